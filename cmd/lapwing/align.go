package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/lapwing-timing/lapwing/internal/clocksync"
	"github.com/lapwing-timing/lapwing/internal/clocksync/align"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

// fewCodes is too few for the others to show up a wrong one.
const fewCodes = 4

type alignCmd struct {
	Ref   string `arg:"" help:"The events of the station whose clock counts, from decode --json."`
	Other string `arg:"" help:"The events to put on that clock, or - for standard input."`
}

func (c *alignCmd) Run(con *console) error {
	if c.Ref == "-" && c.Other == "-" {
		return wrongCall{errors.New("only one of the two files can be standard input")}
	}
	reference, _, err := surveyEvents(con, c.Ref)
	if err != nil {
		return err
	}
	other, reopen, err := surveyEvents(con, c.Other)
	if err != nil {
		return err
	}
	alignment, err := align.New(reference, other)
	if err != nil {
		return err
	}
	events, err := reopen()
	if err != nil {
		return err
	}
	defer events.Close()
	parts, err := alignment.Rewrite(con.out, events)
	for i, p := range parts {
		if i > 0 {
			fmt.Fprintf(con.err, "The station restarted at line %d.\n", p.FirstLine)
		}
		reportAlignment(con, p)
	}
	return err
}

// surveyEvents scans an event file, and returns a way to read it once more.
// Only what cannot be opened twice, such as a pipe, is kept in memory.
func surveyEvents(con *console, path string) (*align.Survey, func() (io.ReadCloser, error), error) {
	var kept bytes.Buffer
	in := io.TeeReader(con.in, &kept)
	reopen := func() (io.ReadCloser, error) { return io.NopCloser(&kept), nil }
	if path != "-" {
		f, err := os.Open(path)
		if err != nil {
			return nil, nil, err
		}
		defer f.Close()
		in = io.TeeReader(f, &kept)
		if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
			in, reopen = f, func() (io.ReadCloser, error) { return os.Open(path) }
		}
	}
	survey, err := align.Scan(in)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", path, err)
	}
	if n := len(survey.Strange); n > 0 {
		con.warnf(`%s: line %d is not a JSON object with a number "t", and is left as it is (such lines: %d)`, path, survey.Strange[0], n)
	}
	if n := len(survey.BadCodes); n > 0 {
		con.warnf(`%s: the timesync on line %d lacks an "id" or a 20-bit "timecode", and is not used (such lines: %d)`, path, survey.BadCodes[0], n)
	}
	return survey, reopen, nil
}

func reportAlignment(con *console, p align.Part) {
	if p.Uncoded < p.Events {
		fmt.Fprintf(con.err, "Aligned by time codes. Events: %d, codes: %d, transponders: %d.\n", p.Events-p.Uncoded, p.SharedCodes, p.Transponders)
		fmt.Fprintf(con.err, "Against the reference, the clock began at %+.6f s and ran at %+.1f ppm.\n", dsp.Round(p.AheadS, 6), dsp.Round(p.RatePPM, 1))
		fmt.Fprintf(con.err, "The error is within %.3f ms for a typical event, and %.3f ms for the worst (95 %% bounds).\n",
			p.TypicalErrorS*1e3, p.WorstErrorS*1e3)
		if p.SharedCodes < fewCodes {
			con.warnf("with so few time codes, a wrong one would go unnoticed")
		}
	}
	if p.Uncoded > 0 {
		con.warnf("no time codes relate %d of the %d events to the reference: those rest on the wall clocks, and may be seconds off", p.Uncoded, p.Events)
	}
	if p.WallOffS != 0 {
		con.warnf(`the time codes show that the "time" fields of the two files disagree by about %.0f s`, p.WallOffS)
	}
	if p.WrapsGuessed {
		con.warnf("the result may be off by a multiple of %.4f s, unless the two captures began within %.0f s of each other: "+
			"decode both with --time to settle it", clocksync.WrapS, clocksync.WrapS/2)
	}
}
