package main

import (
	"cmp"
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
	return fmt.Sprintf("%s\nUsage: %s %s\nAdd --help to see what it takes.", slip(command, args, err.Error()), name, command.Summary())
}

// slip names the usual mistakes behind a problem that kong has with a command's flags.
func slip(command *kong.Node, args []string, problem string) string {
	stray, isStray := strings.CutPrefix(problem, "unexpected argument ")
	unknown := unknownLetter.FindString(problem)
	if !isStray && unknown == "" {
		return problem
	}
	for _, flag := range command.Flags {
		for _, dash := range []string{"-", "–", "—"} { // the long ones come from word processors
			if slices.ContainsFunc(args, func(arg string) bool { return strings.HasPrefix(arg+"=", dash+flag.Name+"=") }) {
				return fmt.Sprintf("write --%s with two plain dashes", flag.Name)
			}
		}
	}
	if command.Name == "serve" && strings.HasSuffix(stray, ".toml") {
		return "write --config " + stray
	}
	return cmp.Or(unknown, problem) // without kong's guess, since any one letter is like any other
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
