package main

import (
	"encoding/json"
	"fmt"
	"text/tabwriter"
)

// encode, inspect and simulate each have a subcommand for every protocol. Those
// of one band share a file: loop.go, infrared.go or air.go.
type (
	encodeCmd struct {
		Loop     encodeLoopCmds     `embed:""`
		Infrared encodeInfraredCmds `embed:""`
	}
	inspectCmd struct {
		Loop     inspectLoopCmds     `embed:""`
		Infrared inspectInfraredCmds `embed:""`
		Air      inspectAirCmds      `embed:""`
	}
	simulateCmd struct {
		Loop     simulateLoopCmds     `embed:""`
		Infrared simulateInfraredCmds `embed:""`
		Air      simulateAirCmds      `embed:""`
	}
)

// field is one named part of a packet.
type field struct {
	name  string // as in JSON
	value any
	note  string // for people: a unit, a meaning or a use
}

// fieldsFlag gives a command that shows fields the choice of JSON.
type fieldsFlag struct {
	JSON bool `help:"Print one JSON object."`
}

// show prints fields in order, as a table or as one JSON object.
func (f fieldsFlag) show(con *console, fields ...field) error {
	if f.JSON {
		object := []byte{'{'}
		for i, item := range fields {
			value, err := json.Marshal(item.value)
			if err != nil {
				return err
			}
			if i > 0 {
				object = append(object, ',')
			}
			object = fmt.Appendf(object, "%q:%s", item.name, value)
		}
		_, err := fmt.Fprintf(con.out, "%s}\n", object)
		return err
	}
	table := tabwriter.NewWriter(con.out, 0, 0, 2, ' ', 0)
	for _, item := range fields {
		fmt.Fprintf(table, "%s\t%v", item.name, item.value)
		if item.note != "" {
			fmt.Fprintf(table, "  (%s)", item.note)
		}
		fmt.Fprintln(table)
	}
	return table.Flush()
}
