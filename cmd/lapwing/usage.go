package main

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/alecthomas/kong"
	"github.com/dustin/go-humanize/english"
)

var unknownLetter = regexp.MustCompile(`^unknown flag -[^-]`)

// explainUsage says what is wrong with a command line that kong has refused, and what to try.
func explainUsage(name string, args []string, err error) string {
	refusal, ok := errors.AsType[*kong.ParseError](err)
	if !ok || refusal.Context == nil || refusal.Context.Selected() == nil {
		return fmt.Sprintf("%v\nSee `%s --help`.", err, name)
	}
	command := refusal.Context.Selected()
	if len(command.Children) > 0 {
		return fmt.Sprintf("%s\nSee `%s --help`.", missingWord(command, args), command.FullPath())
	}
	problem := err.Error()
	if unknown := unknownLetter.FindString(problem); unknown != "" {
		problem = unknown // without kong's guess, since any one letter is like any other
		for _, flag := range command.Flags {
			if slices.ContainsFunc(args, func(arg string) bool { return strings.HasPrefix(arg+"=", "-"+flag.Name+"=") }) {
				problem = fmt.Sprintf("write --%s with two dashes", flag.Name)
			}
		}
	}
	return fmt.Sprintf("%s\nUsage: %s %s\nAdd --help to see what it takes.", problem, name, command.Summary())
}

// missingWord names what must follow a command. Kong would blame the flag or argument that is there instead.
func missingWord(command *kong.Node, args []string) string {
	var words []string
	for _, child := range command.Children {
		words = append(words, child.Name)
	}
	problem := fmt.Sprintf("`%s` must be followed by %s", command.Name, english.WordSeries(words, "or"))
	if next := slices.Index(args, command.Name) + 1; next < len(args) {
		problem += fmt.Sprintf(", and not by %q", args[next])
	}
	return problem
}
