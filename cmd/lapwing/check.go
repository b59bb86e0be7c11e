package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/lapwing-timing/lapwing/internal/config"
	"github.com/lapwing-timing/lapwing/internal/input/radio"
	"github.com/lapwing-timing/lapwing/internal/setupcheck"
)

type checkCmd struct {
	Source config.Source `placeholder:"SOURCE" help:"rtlsdr[:SERIAL], hackrf[:SERIAL], rtltcp:HOST:PORT, serial:PORT, file:PATH or -. By default, rtlsdr."`
	Config string        `placeholder:"FILE" help:"Check a line of this file of settings. Flags count for more."`
	Name   string        `placeholder:"NAME" help:"Which [[line]] of --config. By default, the first."`
	Wait   time.Duration `default:"1m" help:"How long to wait for a car."`
	Report string        `placeholder:"FILE" help:"Save a small file to send with a question, such as report.sigmf.gz. It holds no names or secrets."`
	JSON   bool          `help:"Print the result as one JSON object."`

	config.Reception `embed:""`
}

func (cmd *checkCmd) Validate() error {
	if cmd.Wait < 0 || cmd.Wait > time.Hour {
		return errors.New("--wait must be from 0s to 1h")
	}
	return nil
}

func (cmd *checkCmd) Run(ctx context.Context, con *console) error {
	line, err := cmd.line(con)
	if errors.As(err, new(*fs.PathError)) {
		return err
	} else if err != nil {
		return wrongCall{err}
	}
	check := setupcheck.New(setupcheck.Subject{Source: line.Source.Radio, Settings: line.Settings, Options: line.Options, Version: versionLine()}, cmd.Wait)
	shown := checkProgress{steps: con.out, prompts: con.err}
	if cmd.JSON {
		shown.steps = io.Discard
	}
	line.History = new(0.0) // the check keeps its own
	source, err := radio.New(line.Source.Radio, line.Settings, line.Protocols, con.in)
	if err == nil {
		err = check.Run(ctx, source, shown.show)
	}
	if errors.As(err, new(radio.DriverError)) {
		check.Changed(radio.Status{State: radio.Waiting, Problem: err.Error(), DriverFault: true})
	} else if err != nil {
		return err
	}

	result := check.Result()
	if shown.show(result); cmd.JSON {
		err = json.NewEncoder(con.out).Encode(result)
	} else {
		_, err = fmt.Fprintf(con.out, "\nVerdict: %s\nNext:    %s\n", result.Verdict.Message, result.Verdict.Next)
	}
	if cmd.Report != "" {
		err = errors.Join(err, saveReport(con, check, cmd.Report))
	}
	if err != nil || result.Verdict.Code == setupcheck.Ready {
		return err
	}
	if cmd.Report == "" {
		fmt.Fprintf(con.err, "\nTo ask for help, add --report report%s and send that file.\n", setupcheck.ReportExt)
	}
	return fmt.Errorf("the check found a problem (%s)", result.Verdict.Code)
}

// line returns the line to check, as serve would set it up.
func (cmd *checkCmd) line(con *console) (config.Line, error) {
	flags := config.Flags{File: cmd.Config, Reception: cmd.Reception}
	if cmd.Source != (config.Source{}) {
		flags.Sources = []config.NamedSource{{Name: cmd.Name, Source: cmd.Source}}
	} else if cmd.Config == "" {
		flags.Sources = []config.NamedSource{{Name: cmd.Name, Source: config.Source{Radio: radio.Source{Kind: radio.RTLSDR}}}}
	}
	cfg, err := flags.Load()
	if err != nil {
		return config.Line{}, err
	}
	if cfg.Warning != "" {
		con.warnf("%s", cfg.Warning)
	}
	i := slices.IndexFunc(cfg.Lines, func(l config.Line) bool { return cmd.Name == "" || l.Name == cmd.Name })
	switch {
	case i < 0:
		return config.Line{}, fmt.Errorf("%s has no [[line]] named %q", cmd.Config, cmd.Name)
	case !cfg.Lines[i].Source.Decoder.IsZero():
		return config.Line{}, errors.New("this line is a decoder, so it has no samples to check: `lapwing serve` tells what is wrong with it. To check the radio of an OpenStint decoder, stop that program, and give --source rtlsdr or hackrf")
	}
	return cfg.Lines[i], nil
}

// checkProgress prints each step when its outcome is known or changes, and each prompt once.
type checkProgress struct {
	steps, prompts io.Writer
	last           setupcheck.Result
}

func (p *checkProgress) show(r setupcheck.Result) {
	marks := map[setupcheck.State]string{setupcheck.Good: "ok", setupcheck.Warning: "WARNING", setupcheck.Bad: "PROBLEM", setupcheck.Skipped: "-"}
	for i, step := range r.Steps {
		if step.State != setupcheck.Waiting && (p.last.Steps == nil || p.last.Steps[i].State != step.State) {
			fmt.Fprintln(p.steps, strings.TrimRight(fmt.Sprintf("%-8s %-13s %s", marks[step.State], step.Name, step.Detail), " "))
		}
	}
	if r.Prompt != "" && r.Prompt != p.last.Prompt && r.Steps[0].State != setupcheck.Waiting {
		fmt.Fprintln(p.prompts, ">>> "+r.Prompt)
	}
	p.last = r
}

// saveReport never replaces a file, which might be the recording that was checked.
func saveReport(con *console, check *setupcheck.Check, path string) error {
	stem := strings.TrimSuffix(path, setupcheck.ReportExt)
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	for n := 2; errors.Is(err, fs.ErrExist) && n < 1000; n++ {
		path = fmt.Sprintf("%s-%d%s", stem, n, setupcheck.ReportExt)
		file, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	}
	if err != nil {
		return fmt.Errorf("cannot save the report: %w", err)
	}
	err = check.WriteReport(file)
	size, _ := file.Seek(0, io.SeekCurrent) // only to be shown
	if err = errors.Join(err, file.Close()); err != nil {
		return fmt.Errorf("the report %s is incomplete: %w", path, err)
	}
	fmt.Fprintf(con.err, "Saved the report as %s (%s).\n", path, humanize.Bytes(uint64(size)))
	return nil
}

// describeReport tells what the check that saved a capture found. It reports whether there was one.
func describeReport(w io.Writer, text json.RawMessage) bool {
	var r struct { // only what is shown
		Version string
		Verdict *setupcheck.Verdict
	}
	if json.Unmarshal(text, &r) != nil || r.Verdict == nil {
		return false
	}
	// Quoted, since the file is from somebody else, and must not steer the terminal.
	fmt.Fprintf(w, "This is a report from a set-up check, by %.200q.\nIts verdict: %.1000q\nIts advice: %.1000q\n", r.Version, r.Verdict.Message, r.Verdict.Next)
	return true
}
