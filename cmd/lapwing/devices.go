package main

import (
	"encoding/json"
	"fmt"
	"text/tabwriter"

	"github.com/dustin/go-humanize/english"

	"github.com/lapwing-timing/lapwing/internal/input/radio"
)

type devicesCmd struct {
	JSON bool `help:"Print JSON Lines in place of the table."`
}

func (cmd *devicesCmd) Run(con *console) error {
	found, drivers, errs := radio.Devices()
	for _, err := range errs {
		con.warnf("%v", err)
	}
	for _, d := range drivers {
		cmd.showDriver(con, d)
	}
	return cmd.show(con, found)
}

func (cmd *devicesCmd) showDriver(con *console, d radio.Driver) {
	w, knows := con.out, ""
	if cmd.JSON {
		w = con.err
	}
	if len(d.Knows) > 0 {
		knows = ", which knows the " + english.WordSeries(d.Knows, "and")
	}
	fmt.Fprintf(w, "Loaded %s from %s%s.\n", d.Name, d.File, knows)
}

func (cmd *devicesCmd) show(con *console, found []radio.Device) error {
	radios := 0
	table := tabwriter.NewWriter(con.out, 0, 0, 2, ' ', 0)
	if len(found) > 0 && !cmd.JSON {
		fmt.Fprintln(table, "SOURCE\tDEVICE")
	}
	for _, d := range found {
		if d.Source.Kind != radio.Serial {
			radios++
		}
		if d.Problem != "" {
			con.warnf("%v: %s", d.Source, d.Problem)
		}
		if !cmd.JSON {
			fmt.Fprintf(table, "%v\t%s\n", d.Source, d.Name)
		} else if err := json.NewEncoder(con.out).Encode(d); err != nil {
			return err
		}
	}
	err := table.Flush()
	if radios == 0 {
		fmt.Fprintln(con.err, "No radio was found. Plug in an RTL-SDR or a HackRF, or try another cable or socket.")
	}
	return err
}
