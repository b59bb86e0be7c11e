package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/lapwing-timing/lapwing/event"
)

// transponder is one sender.
type transponder struct {
	protocol event.Protocol
	id       string
}

// eventTable prints events for people. Its columns are fixed, so that each row
// can be printed as it comes.
type eventTable struct {
	begun bool
	// crossed is when each transponder last crossed each line.
	crossed map[crossing]float64
}

type crossing struct {
	transponder
	line string
}

func (t *eventTable) print(w io.Writer, e event.Event) {
	h := e.Head()
	row := func(seconds, clock, kind, protocol, id, details string) {
		if !h.Time.IsZero() {
			seconds += fmt.Sprintf("  %-12s", clock)
		}
		fmt.Fprintln(w, strings.TrimRight(fmt.Sprintf("%s  %-8s  %-9s  %7s  %s", seconds, kind, protocol, id, details), " "))
	}
	if !t.begun {
		t.begun, t.crossed = true, map[crossing]float64{}
		row("    SECONDS", "UTC", "EVENT", "PROTOCOL", "ID", "DETAILS")
	}
	kind, details := t.describe(e)
	row(fmt.Sprintf("%11.6f", h.T), h.Time.Format("15:04:05.000"), kind, string(h.Protocol), h.ID, details)
}

func (t *eventTable) describe(e event.Event) (kind, details string) {
	switch e := e.(type) {
	case *event.Passing:
		return "passing", t.describePassing(e)
	case *event.Approach:
		why := string(e.Why)
		if e.Cause != "" {
			why += ", " + string(e.Cause)
		}
		return "approach", fmt.Sprintf("%5.1f dB  hits %3d  not counted: %s", e.RSSIdB, e.Hits, strings.ReplaceAll(why, "_", " "))
	case *event.Frame:
		if e.RSSIdB == 0 && e.SNRdB == 0 { // from a UART or a log, which have no levels
			return "frame", ""
		}
		return "frame", fmt.Sprintf("%5.1f dB  SNR %4.1f dB  offset %+.0f Hz", e.RSSIdB, e.SNRdB, e.FreqOffsetHz)
	case *event.TimeSync:
		return "timesync", fmt.Sprintf("time code %d", e.Timecode)
	case *event.Position:
		return "position", strings.TrimSpace(fmt.Sprintf("%.5f,%.5f  %4d m  %4.1f m/s  course %3.0f  climb %+.1f m/s  %s %s",
			e.Lat, e.Lon, e.AltM, e.SpeedMPS, e.CourseDeg, e.ClimbMPS, e.Registration, e.CompetitionNumber))
	case *event.Status:
		return "status", fmt.Sprintf("noise %.1f dB  clipped %.2f %%  decoded %d of %d", e.NoiseDB, e.ClippedPct, e.Decoded, e.Detected)
	case *event.Notice:
		return "notice", e.Code
	case *event.Learning:
		return "learning", string(e.State)
	}
	return "other", ""
}

func (t *eventTable) describePassing(p *event.Passing) string {
	var level, lap, speed string
	key := crossing{transponder{p.Protocol, p.ID}, p.Line}
	if before, ok := t.crossed[key]; ok {
		lap = fmt.Sprintf("lap %.3f s", p.T-before)
	}
	t.crossed[key] = p.T
	if p.RSSIdB != 0 {
		level = fmt.Sprintf("%.1f dB", p.RSSIdB)
	}
	if p.SpeedMPS != 0 {
		speed = fmt.Sprintf("%4.1f m/s", p.SpeedMPS)
	}
	return fmt.Sprintf("%8s  hits %3d  %8s  %-13s  %s", level, p.Hits, speed, lap, p.Line)
}
