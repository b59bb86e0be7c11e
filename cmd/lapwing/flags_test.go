package main

import (
	"fmt"
	"testing"

	"github.com/alecthomas/kong"

	"github.com/lapwing-timing/lapwing/internal/testsupport/promise"
)

func TestTheCommandLineIsWhatWasPromised(t *testing.T) {
	var offered []string
	for name, grammar := range map[string]any{"lapwing": &commands{}, "openstint_rtlsdr": &openStintRTLSDR{}, "openstint_hackrf": &openStintHackRF{}} {
		offered = append(offered, describeCommand(newParser(name, grammar, kong.NoDefaultHelp()).Model.Node)...)
	}
	promise.Check(t, "testdata/flags.txt", offered)
}

// describeCommand returns a line for a command, for each of its flags, and for all that lies below it.
func describeCommand(command *kong.Node) []string {
	lines := []string{command.FullPath()}
	for _, argument := range command.Positional {
		lines[0] += " " + argument.Summary()
	}
	for _, flag := range command.Flags {
		line := command.FullPath() + " --" + flag.Name
		if flag.Short != 0 {
			line += fmt.Sprintf(" -%c", flag.Short)
		}
		if !flag.IsBool() {
			line += " VALUE"
		}
		if flag.HasDefault {
			line += ", by default " + flag.Default
		}
		if flag.Required {
			line += ", required"
		}
		for _, variable := range flag.Envs {
			line += ", or $" + variable
		}
		lines = append(lines, line)
	}
	for _, child := range command.Children {
		lines = append(lines, describeCommand(child)...)
	}
	return lines
}
