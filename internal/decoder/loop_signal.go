package decoder

import (
	"fmt"
	"math"
	"slices"

	"github.com/dustin/go-humanize/english"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/loop"
)

// The codes of the notices about a transponder that is at the loop but cannot be read.
const (
	noticeLoopOffFrequency = "loop_off_frequency"
	noticeLoopUnreadable   = "loop_unreadable"
)

// leastOverloadS of skipped work is worth a remark.
const leastOverloadS = 0.05

// unreadableLog tells of the transponders that could not be read.
type unreadableLog struct {
	emit    func(event.Event)
	visits  int
	latest  string            // the reason
	noticed []loop.Unreadable // within remindEveryS
}

// note counts a visit, and gives a notice unless the same transponder has just had one.
func (l *unreadableLog) note(u loop.Unreadable, protocol event.Protocol) {
	code, reason := noticeLoopUnreadable, "its signal is strong and on the right frequency, but its frames are damaged or of a kind that "+
		"Lapwing does not know. Check its make and its firmware"
	if math.Abs(u.FreqOffsetHz) > 0.9*loop.ReachHz {
		side := "above"
		if u.FreqOffsetHz < 0 {
			side = "below"
		}
		code, reason = noticeLoopOffFrequency, fmt.Sprintf("its signal is %.0f kHz %s 5 MHz, which is too far off. Repair or replace "+
			"the transponder. If this happens with every car, check --freq and --ppm", math.Abs(u.FreqOffsetHz)/1e3, side)
	}
	l.visits, l.latest = l.visits+1, reason
	l.noticed = slices.DeleteFunc(l.noticed, func(old loop.Unreadable) bool { return u.T-old.T > remindEveryS })
	if !slices.ContainsFunc(l.noticed, u.SameCarrier) {
		l.noticed = append(l.noticed, u)
		l.emit(&event.Notice{
			Header: event.Header{Protocol: protocol, T: max(u.T, 0)}, Code: code,
			Message: "a transponder was at the loop but could not be read, so its laps are not counted: " + reason,
		})
	}
}

// describeSignal adds to a report what stands between the transponders and the receiver.
func (r *loopReceiver) describeSignal(report *Report) {
	if l := &r.unreadable; l.visits > 0 {
		report.Unreadable = true
		report.Remarks = append(report.Remarks, fmt.Sprintf("Visits by transponders that could not be read: %d. The latest: %s.", l.visits, l.latest))
	}
	if found := r.frames.Interference(); len(found.Tones) > 0 {
		report.Interference, report.InterferenceHarmless = nameInterference(found), found.Steady && found.SpacingHz == 0
		advice := "Weak transponders are harder to hear, so keep chargers, lamps and their cables away from the loop and its cable."
		if report.InterferenceHarmless {
			advice = "It does no harm."
		}
		report.Remarks = append(report.Remarks, fmt.Sprintf("Interference is being removed: %s. %s", report.Interference, advice))
	}
	if seconds := r.frames.OverloadedS(); seconds >= leastOverloadS {
		report.Remarks = append(report.Remarks, fmt.Sprintf("For %.2f s the loop had too many signals at once to try them all, "+
			"so frames may have been missed. Move parked cars away from the loop, and look in the spectrum for interference.", seconds))
	}
	if r.budget < FullWorkBudget {
		report.Remarks = append(report.Remarks, fmt.Sprintf("The loop works with %d %% of the usual budget (--work-budget), "+
			"as on a slow or busy computer. Faint cars in a crowd can be missed.", r.budget))
	}
}

// nameInterference returns a phrase that says what the tones most likely are.
func nameInterference(found loop.Interference) string {
	const listed, timeSignalHz = 3, 5e6
	if found.SpacingHz > 0 {
		return fmt.Sprintf("%d tones %.0f kHz apart, from a charger, a lamp or another switching power supply", len(found.Tones), found.SpacingHz/1e3)
	}
	var places []string
	for _, hz := range found.Tones[:min(listed, len(found.Tones))] {
		place := fmt.Sprintf("%.3f MHz", hz/1e6)
		if math.Abs(hz-timeSignalHz) < 2.5e3 {
			place = "5 MHz (a time signal)"
		}
		places = append(places, place)
	}
	if more := len(found.Tones) - listed; more > 0 {
		places = append(places, fmt.Sprintf("%d more", more))
	}
	kind := english.PluralWord(len(found.Tones), "a radio station or a wandering tone", "radio stations or wandering tones")
	if found.Steady {
		kind = english.PluralWord(len(found.Tones), "a steady tone", "steady tones")
	}
	return kind + " at " + english.WordSeries(places, "and")
}
