package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/alecthomas/kong"
	"github.com/dustin/go-humanize/english"
)

// explainUsage says what is wrong with a command line that kong has refused, and what to try.
func explainUsage(name string, args []string, err error) string {
	refusal, ok := errors.AsType[*kong.ParseError](err)
	if !ok || refusal.Context == nil || refusal.Context.Selected() == nil {
		return fmt.Sprintf("%v\nSee `%s --help`.", err, name)
	}
	command := refusal.Context.Selected()
	if len(command.Children) == 0 {
		return fmt.Sprintf("%v\nUsage: %s %s\nAdd --help to see what it takes.", err, name, command.Summary())
	}

	// Kong would blame the first flag or argument, when it is the word before them that is missing.
	var words []string
	for _, child := range command.Children {
		words = append(words, child.Name)
	}
	problem := fmt.Sprintf("`%s` must be followed by %s", command.Name, english.WordSeries(words, "or"))
	if next := slices.Index(args, command.Name) + 1; next < len(args) {
		problem += fmt.Sprintf(", and not by %q", args[next])
	}
	return fmt.Sprintf("%s\nSee `%s --help`.", problem, command.FullPath())
}
