package main

import (
	"embed"
	"fmt"
	"slices"
	"strings"

	"github.com/alecthomas/kong"
)

// The scripts know no command or flag. At each Tab they ask `lapwing complete`,
// which reads the same grammar as the parser, so a saved script never goes stale.
//
//go:embed completion.bash completion.zsh completion.fish
var completionScripts embed.FS

type completionCmd struct {
	Shell string `arg:"" enum:"bash,zsh,fish" help:"bash, zsh or fish."`
}

func (cmd *completionCmd) Run(con *console) error {
	script, err := completionScripts.ReadFile("completion." + cmd.Shell)
	if err == nil {
		_, err = con.out.Write(script)
	}
	return err
}

type completeCmd struct {
	Words []string `arg:"" help:"The words after lapwing, up to the cursor. The last may be empty."`
}

// Run prints a line for each way to finish the last word: the word, a tab and
// its help. When it prints none, the scripts offer file names.
func (cmd *completeCmd) Run(app *kong.Context, con *console) error {
	before, begun := cmd.Words[:len(cmd.Words)-1], cmd.Words[len(cmd.Words)-1]
	for _, c := range choices(app.Model.Node, before, strings.HasPrefix(begun, "-")) {
		if !strings.HasPrefix(c.word, begun) {
			continue
		}
		if _, err := fmt.Fprintf(con.out, "%s\t%s\n", c.word, c.help); err != nil {
			return err
		}
	}
	return nil
}

type choice struct{ word, help string }

// choices returns the flags, or else the other words, that may follow some words.
func choices(node *kong.Node, words []string, wantFlags bool) (found []choice) {
	for _, word := range words {
		if i := slices.IndexFunc(node.Children, func(n *kong.Node) bool { return n.Name == word }); i >= 0 {
			node = node.Children[i]
		}
	}
	if wantFlags {
		for _, flag := range slices.Concat(node.AllFlags(true)...) {
			found = append(found, choice{"--" + flag.Name, flag.Help})
		}
		return found
	}
	for _, child := range node.Children {
		if !child.Hidden {
			found = append(found, choice{child.Name, child.Help})
		}
	}
	if len(node.Positional) > 0 && node.Positional[0].Enum != "" {
		for _, value := range node.Positional[0].EnumSlice() {
			found = append(found, choice{word: value})
		}
	}
	return found
}
