// Lapwing turns a cheap radio or a photodiode into a race timer and traffic receiver.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"reflect"
	"slices"
	"time"

	"github.com/alecthomas/kong"
	"github.com/inconshreveable/mousetrap"

	"github.com/lapwing-timing/lapwing/internal/input/capture"
)

// Exit codes, besides 0.
const (
	exitFailure   = 1
	exitWrongCall = 2
)

// commands is the command line. Each command has a file, and a method
// Run(*console) error that may also ask for a context.Context.
type commands struct {
	Version kong.VersionFlag `help:"Show the version and the commit."`

	Start    startCmd    `cmd:"" help:"Run a station, and open the page on which it is set up. Begin here."`
	Serve    serveCmd    `cmd:"" help:"Run a station that is set by flags or a file."`
	Check    checkCmd    `cmd:"" help:"Check the radio and the loop, and say what to do next."`
	Demo     demoCmd     `cmd:"" help:"Run a simulated race meeting through the real receivers, and show it on the web page."`
	Decode   decodeCmd   `cmd:"" help:"Decode a capture to passings and positions."`
	Learn    learnCmd    `cmd:"" help:"Learn an RC4 transponder from a capture of one parked car."`
	Export   exportCmd   `cmd:"" help:"Write passings, results, laps or flights from the record."`
	Task     taskCmd     `cmd:"" help:"Score IGC flights on a gliding task."`
	Flights  flightsCmd  `cmd:"" help:"List the take-offs, launches and landings in IGC files."`
	Restore  restoreCmd  `cmd:"" help:"Check a backup, and put it in the place of the record."`
	Password passwordCmd `cmd:"" help:"Set the password by which a browser takes race control."`
	Align    alignCmd    `cmd:"" help:"Put the events of one station on the clock of another."`
	Devices  devicesCmd  `cmd:"" help:"List the radios and serial ports that are plugged in."`
	Encode   encodeCmd   `cmd:"" help:"Show what a transponder with a given number sends."`
	Inspect  inspectCmd  `cmd:"" help:"Show one packet, field by field."`
	Simulate simulateCmd `cmd:"" help:"Write a simulated capture, with its truth beside it."`

	Completion completionCmd `cmd:"" help:"Print the script that lets a shell complete commands and flags."`
	Complete   completeCmd   `cmd:"" hidden:"" help:"Answer the completion scripts."`
}

// console is where a command reads and writes: results go to out, progress and
// warnings to err.
type console struct {
	in       io.Reader
	out, err io.Writer
}

// warnf tells the user of something that does not stop the command.
func (c *console) warnf(format string, args ...any) {
	fmt.Fprintf(c.err, "warning: "+format+"\n", args...)
}

// wrongCall marks an error that other flags or arguments would mend.
type wrongCall struct{ error }

func (w wrongCall) Unwrap() error { return w.error }

func main() {
	os.Exit(runAs(stopAtSignals(), os.Args[0], os.Args[1:], &console{os.Stdin, os.Stdout, os.Stderr}))
}

// run carries out one command line and returns the exit code.
func run(ctx context.Context, args []string, con *console) int {
	if len(args) == 0 && mousetrap.StartedByExplorer() { // a double click on Windows
		args = []string{"start", "--keep-window"}
	}
	if len(args) == 0 {
		run(ctx, []string{"--help"}, &console{con.in, con.err, con.err})
		return exitWrongCall
	}
	if args[0] == "help" || args[0] == "version" {
		args = slices.Concat(args[1:], []string{"--" + args[0]})
	}
	return execute(ctx, "lapwing", grammarFor(args[0]), args, con)
}

// grammarFor returns the part of commands that a line beginning with word can
// use. Kong takes milliseconds to read the whole, which a short decode would feel.
func grammarFor(word string) any {
	if word != "decode" {
		return &commands{}
	}
	fields := slices.DeleteFunc(slices.Collect(reflect.TypeFor[commands]().Fields()), func(f reflect.StructField) bool {
		return f.Name != "Version" && f.Name != "Decode"
	})
	return reflect.New(reflect.StructOf(fields)).Interface()
}

func newParser(name string, grammar any, options ...kong.Option) *kong.Kong {
	return kong.Must(grammar, append(options,
		kong.Name(name),
		kong.Description("A race timer and traffic receiver for cheap radios and photodiodes."),
		kong.Vars{"version": versionLine()},
		kong.KindMapper(reflect.Float64, kong.MapperFunc(decodeNumberFlag)),
		kong.KindMapper(reflect.Int, kong.MapperFunc(decodeNumberFlag)),
		kong.KindMapper(reflect.Int64, kong.MapperFunc(decodeNumberFlag)),
		kong.TypeMapper(reflect.TypeFor[time.Duration](), kong.MapperFunc(decodeDurationFlag)),
		kong.WithHyphenPrefixedParameters(true), // for a southern --position
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, NoExpandSubcommands: true}),
	)...)
}

// execute parses args by a kong grammar, runs the command that they name, and
// returns the exit code.
func execute(ctx context.Context, name string, grammar any, args []string, con *console) int {
	answered := false // by --help or the like
	parser := newParser(name, grammar,
		kong.Writers(con.out, con.err), kong.Exit(func(int) { answered = true }),
		kong.BindToProvider(func() (context.Context, error) {
			takesContext.Store(true)
			return ctx, nil
		}))
	command, err := parser.Parse(args)
	if answered {
		return 0
	}
	if err != nil {
		fmt.Fprintf(con.err, "%s: %s\n", name, explainUsage(name, args, err))
		return exitWrongCall
	}
	if err = command.Run(con); err == nil {
		return 0
	}
	fmt.Fprintf(con.err, "%s: %v\n", name, err)
	if errors.As(err, new(wrongCall)) || errors.As(err, new(capture.OptionError)) {
		return exitWrongCall
	}
	return exitFailure
}
