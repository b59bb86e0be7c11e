package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/lapwing-timing/lapwing/internal/feed/igc"
	"github.com/lapwing-timing/lapwing/internal/store"
	"github.com/lapwing-timing/lapwing/protocol/flarm"
)

// maxFlightsNamed is the number of flights that a refusal lists.
const maxFlightsNamed = 20

var errNoFlight = errors.New("no flight of that description is stored")

type exportIGCCmd struct {
	DB       string         `default:"lapwing.db" placeholder:"FILE" help:"The record. A station may be using it."`
	Aircraft *flarm.Address `name:"id" placeholder:"ADDRESS" help:"Only this aircraft."`
	Date     time.Time      `format:"2006-01-02" placeholder:"YYYY-MM-DD" help:"Only flights that began on this day, in UTC."`
	Out      string         `short:"o" xor:"form" placeholder:"FOLDER" help:"Write a file for each flight into this folder. Without it, one flight goes to standard output."`
	JSON     bool           `xor:"form" help:"List the flights as JSON Lines."`
}

func (c *exportIGCCmd) Run(ctx context.Context, con *console) (err error) {
	db, err := store.OpenReadOnly(c.DB)
	if err != nil {
		return err
	}
	defer db.Close()
	defer func() { err = db.Explain(err) }()
	var id string
	if c.Aircraft != nil {
		id = c.Aircraft.String()
	}
	flights, err := namedFlights(ctx, db, id)
	if err != nil {
		return err
	}
	switch {
	case c.JSON:
		_, err = c.each(flights, func(f *igc.Flight) error { return json.NewEncoder(con.out).Encode(f) })
		return err
	case c.Out != "":
		return c.saveAll(con, flights)
	}
	return c.printOne(con, flights)
}

// namedFlights adds to each track what `lapwing task` needs, to score it as the station did.
func namedFlights(ctx context.Context, db *store.Store, id string) (iter.Seq2[*igc.Flight, error], error) {
	known, err := db.Aircraft()
	if err != nil {
		return nil, err
	}
	geoidM, err := db.GeoidM(ctx)
	return func(yield func(*igc.Flight, error) bool) {
		for f, err := range igc.Flights(db.Positions(ctx, id)) {
			for _, a := range known {
				if err == nil && a.Address == f.ID {
					f.Track.Registration, f.Track.CompetitionNumber, f.Track.Model = a.Registration, a.CompetitionNumber, a.Model
					f.Track.GeoidM = geoidM
				}
			}
			if !yield(f, err) {
				return
			}
		}
	}, err
}

// each calls take for the flights of the wanted day, and counts them.
func (c *exportIGCCmd) each(flights iter.Seq2[*igc.Flight, error], take func(*igc.Flight) error) (count int, err error) {
	for f, err := range flights {
		if err == nil && (c.Date.IsZero() || f.First.Truncate(24*time.Hour).Equal(c.Date)) {
			count++
			err = take(f)
		}
		if err != nil {
			return count, err
		}
	}
	return count, nil
}

func (c *exportIGCCmd) saveAll(con *console, flights iter.Seq2[*igc.Flight, error]) error {
	count, err := c.each(flights, func(f *igc.Flight) error {
		path := filepath.Join(c.Out, f.Track.FileName()+".igc")
		if err := errors.Join(os.MkdirAll(c.Out, 0o777), os.WriteFile(path, f.Track.Encode(), 0o666)); err != nil {
			return err
		}
		_, err := fmt.Fprintln(con.out, path)
		return err
	})
	if err == nil && count == 0 {
		return errNoFlight
	}
	return err
}

func (c *exportIGCCmd) printOne(con *console, flights iter.Seq2[*igc.Flight, error]) error {
	var last *igc.Flight
	var names []string
	count, err := c.each(flights, func(f *igc.Flight) error {
		if last = f; len(names) < maxFlightsNamed {
			names = append(names, fmt.Sprintf("--id %s --date %s  (%d fixes)", f.ID, f.First.Format(time.DateOnly), f.Fixes))
		}
		return nil
	})
	switch {
	case err != nil:
		return err
	case count == 0:
		return errNoFlight
	case count > 1:
		return wrongCall{fmt.Errorf("an IGC file holds one flight, and there are %d: give --out FOLDER for all, or choose one such as\n  %s",
			count, strings.Join(names, "\n  "))}
	}
	_, err = con.out.Write(last.Track.Encode())
	return err
}
