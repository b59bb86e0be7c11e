package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/dustin/go-humanize/english"

	"github.com/lapwing-timing/lapwing/internal/config"
	"github.com/lapwing-timing/lapwing/internal/store"
)

type restoreCmd struct {
	File    string `arg:"" optional:"" help:"A backup, or a record that was downloaded from the page. By default, the newest good backup."`
	DB      string `placeholder:"FILE" help:"The record to replace, which is kept under another name. By default, lapwing.db."`
	Backups string `placeholder:"FOLDER" help:"Where to look for backups, besides the folder beside the record."`
	Config  string `placeholder:"FILE" help:"Take the record and the folder from a station's file of settings."`
}

func (cmd *restoreCmd) Run(ctx context.Context, con *console) error {
	cfg, err := config.Read(cmd.Config)
	if err != nil {
		return err
	}
	record, backup := cmp.Or(cmd.DB, cfg.DB), cmd.File
	if backup == "" {
		var found bool
		backup, found = store.Backups{Folder: cmp.Or(cmd.Backups, cfg.Backups.Folder)}.NewestGood(ctx, record)
		if !found {
			return cmp.Or(ctx.Err(), errors.New("no good backup of "+record+" was found: name the backup's file, or its folder with --backups"))
		}
	}
	restored, err := store.Restore(ctx, backup, record)
	if err != nil {
		return err
	}
	fmt.Fprintf(con.out, "Restored %s from %s, with %s and %s.\n",
		record, backup, english.Plural(restored.Races, "race", ""), english.Plural(restored.Passings, "passing", ""))
	if restored.Aside != "" {
		fmt.Fprintf(con.out, "The file that was there is now %s.\n", restored.Aside)
	}
	return nil
}
