package decoder

import (
	"fmt"
	"math"
	"slices"

	"github.com/dustin/go-humanize/english"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/loop"
	"github.com/lapwing-timing/lapwing/internal/message"
)

// leastOverloadS of skipped work is worth a remark.
const leastOverloadS = 0.05

// unreadableLog tells of the transponders that could not be read.
type unreadableLog struct {
	emit    func(event.Event)
	visits  int
	latest  message.Message
	noticed []loop.Unreadable // within remindEveryS
}

// note counts a visit, and gives a notice unless the same transponder has just had one.
func (l *unreadableLog) note(u loop.Unreadable, protocol event.Protocol) {
	switch offKHz := math.Abs(u.FreqOffsetHz) / 1e3; {
	case u.FreqOffsetHz > 0.9*loop.ReachHz:
		l.latest = message.LoopAbove.With(offKHz)
	case u.FreqOffsetHz < -0.9*loop.ReachHz:
		l.latest = message.LoopBelow.With(offKHz)
	default:
		l.latest = message.LoopUnreadable.With()
	}
	l.visits++
	l.noticed = slices.DeleteFunc(l.noticed, func(old loop.Unreadable) bool { return u.T-old.T > remindEveryS })
	if !slices.ContainsFunc(l.noticed, u.SameCarrier) {
		l.noticed = append(l.noticed, u)
		l.emit(l.latest.Notice(event.Header{Protocol: protocol, T: max(u.T, 0)}))
	}
}

// describeSignal adds to a report what stands between the transponders and the receiver.
func (r *loopReceiver) describeSignal(report *Report) {
	report.Unreadable = r.unreadable.visits > 0
	report.Remarks.AddIf(report.Unreadable, message.LoopUnreadVisits, r.unreadable.visits, r.unreadable.latest)
	if found := r.frames.Interference(); len(found.Tones) > 0 {
		report.Interference, report.InterferenceHarmless = nameInterference(found), found.Steady && found.SpacingHz == 0
		report.Remarks.AddIf(report.InterferenceHarmless, message.LoopHarmlessTones, report.Interference)
		report.Remarks.AddIf(!report.InterferenceHarmless, message.LoopJammed, report.Interference)
	}
	overloadedS := r.frames.OverloadedS()
	report.Remarks.AddIf(overloadedS >= leastOverloadS, message.LoopOverloaded, overloadedS)
	report.Remarks.AddIf(r.budget < FullWorkBudget, message.LoopLowBudget, r.budget)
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
