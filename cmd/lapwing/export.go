package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/dustin/go-humanize/english"

	"github.com/lapwing-timing/lapwing/internal/export"
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/store"
)

type exportCmd struct {
	Passings exportPassingsCmd `cmd:"" help:"Write every passing, as it was heard."`
	Results  exportResultsCmd  `cmd:"" help:"Write the standings of races."`
	Laps     exportLapsCmd     `cmd:"" help:"Write every lap of races, with its sectors."`
	IGC      exportIGCCmd      `cmd:"" name:"igc" help:"Write the stored flights as IGC files."`
}

type exportFlags struct {
	DB   string `default:"lapwing.db" placeholder:"FILE" help:"The record. A station may be using it."`
	JSON bool   `help:"Write JSON Lines in place of CSV."`
}

func (f exportFlags) format() export.Format {
	if f.JSON {
		return export.JSON
	}
	return export.CSV
}

func openRecord(con *console, path string) (*store.Store, error) {
	db, err := store.OpenReadOnly(path)
	if err == nil && db.Unsaved() > 0 {
		con.warnf("this lacks the latest %s, which the disk has refused: if the station still runs, make room for them, or download from its page",
			english.Plural(int(db.Unsaved()), "passing", ""))
	}
	return db, err
}

type exportPassingsCmd struct{ exportFlags }

func (cmd *exportPassingsCmd) Run(ctx context.Context, con *console) error {
	db, err := openRecord(con, cmd.DB)
	if err != nil {
		return err
	}
	return errors.Join(db.Explain(export.Passings(ctx, con.out, db, db.Decided(), cmd.format())), db.Close())
}

type exportRacesFlags struct {
	exportFlags
	Race []int64 `placeholder:"NUMBER" help:"Only these races, as the first column numbers them. By default, all that were started."`
}

type (
	exportResultsCmd struct{ exportRacesFlags }
	exportLapsCmd    struct{ exportRacesFlags }
)

func (cmd *exportResultsCmd) Run(ctx context.Context, con *console) error {
	return cmd.write(ctx, con, export.Races.WriteResults)
}

func (cmd *exportLapsCmd) Run(ctx context.Context, con *console) error {
	return cmd.write(ctx, con, export.Races.WriteLaps)
}

func (f exportRacesFlags) write(ctx context.Context, con *console, write func(export.Races, io.Writer, export.Format) error) error {
	db, err := openRecord(con, f.DB)
	if err != nil {
		return err
	}
	defer db.Close()
	var heats []race.Setup
	for _, r := range db.Decided().Races {
		if !r.Start.IsZero() {
			heats = append(heats, r.Setup)
		}
	}
	if len(heats) == 0 {
		con.warnf("no race has been run on this record; `export passings` writes what was heard")
	}
	for _, id := range f.Race {
		if !slices.ContainsFunc(heats, func(h race.Setup) bool { return h.ID == id }) {
			return wrongCall{fmt.Errorf("race %d has not been run on this record: `export results` without --race numbers those that have", id)}
		}
	}
	if len(f.Race) > 0 {
		heats = slices.DeleteFunc(heats, func(h race.Setup) bool { return !slices.Contains(f.Race, h.ID) })
	}
	return db.Explain(write(export.Stored(ctx, db, heats), con.out, f.format()))
}
