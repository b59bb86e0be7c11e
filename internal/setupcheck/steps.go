package setupcheck

import (
	"fmt"
	"math"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/lapwing-timing/lapwing/internal/decoder"
	"github.com/lapwing-timing/lapwing/internal/input/radio"
	"github.com/lapwing-timing/lapwing/internal/protocols"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

const (
	// leastMarginDB over the noise leaves room for a car that is mounted worse than
	// the one that was tried. Passings are missed from about 0 dB.
	leastMarginDB = 10
	// From clippedCarDB a frame's peaks reach full scale. A fast car does that for
	// too little of a second to show in the share of clipped readings.
	clippedCarDB = -1.5
	// leastPolls must name interference, so that a passing spark is none.
	leastPolls = 2
	// Losing badLossShare of the samples will lose laps.
	badLossShare = 0.01
)

// steps are in the order in which they are shown. Each is judged once it can be.
var steps = []struct {
	name  string
	when  func(*Check) bool
	judge func(*Check) finding
}{
	{"driver", (*Check).opened, (*Check).judgeDriver},
	{"radio", (*Check).opened, (*Check).judgeRadio},
	{"samples", (*Check).listened, (*Check).judgeSamples},
	{"noise", (*Check).listened, (*Check).judgeNoise},
	{"interference", (*Check).listened, (*Check).judgeInterference},
	{"clipping", (*Check).waited, (*Check).judgeClipping},
	{"transponder", (*Check).waited, (*Check).judgeTransponder},
	{"computer", (*Check).waited, (*Check).judgeComputer},
}

func (c *Check) opened() bool   { return c.written || c.done }
func (c *Check) listened() bool { return c.written && (c.done || c.nowT-c.startT >= listenS) }
func (c *Check) waited() bool   { return c.written && c.done }

func (c *Check) onLoop() bool { return c.last.Band == string(protocols.Loop) }

func (c *Check) levelsNow() (l Levels, known bool) {
	l = Levels{Encoding: c.signal.Encoding, FixedGain: c.status.FixedGain, Gain: c.status.Gain}
	l.Quiet, known = c.quiet()
	return l, known && c.signal.Encoding != sample.CF32 // floats have no full scale
}

func sentence(text string) string {
	first, size := utf8.DecodeRuneInString(text)
	return string(unicode.ToUpper(first)) + strings.TrimSuffix(text[size:], ".") + "."
}

func (c *Check) judgeDriver() finding {
	switch kind := c.subject.Source.Kind; {
	case c.status.DriverFault:
		return finding{Bad, "missing or too old", &Verdict{NoDriver, "The radio's driver is missing or too old.", sentence(c.status.Problem)}}
	case kind != radio.RTLSDR && kind != radio.HackRF:
		return finding{state: Skipped, detail: "this source needs none"}
	}
	return finding{state: Good, detail: c.status.Library}
}

func (c *Check) judgeRadio() finding {
	ended := c.status.State == radio.Ended
	switch {
	case c.status.DriverFault:
		return finding{state: Skipped}
	case c.status.Problem != "" && (!ended || !c.written): // a recording may be cut off
		return finding{Bad, "sends no samples", &Verdict{NoRadio, "No samples come from the radio.", sentence(c.status.Problem)}}
	case !c.written && ended:
		return finding{Bad, "has ended", &Verdict{NoRadio, "The source has ended.", "Start Lapwing again. With --repeat, a recording plays without end."}}
	case !c.written:
		return finding{Bad, "sends no samples", &Verdict{NoRadio, "No samples come from the source.", "Check the radio, or the program that should send them."}}
	}
	return finding{state: Good, detail: c.status.Device}
}

func (c *Check) judgeSamples() finding {
	if c.lostS == 0 {
		return finding{state: Good, detail: "none lost"}
	}
	elapsedS := c.nowT - c.startT
	f := finding{Warning, fmt.Sprintf("%.3f s of %.1f s lost", c.lostS, elapsedS), &Verdict{
		LostSamples, "Samples are being lost, and a passing can be lost with them.",
		"Plug the radio straight into the computer, use a stronger power supply, and close other programs.",
	}}
	switch c.subject.Source.Kind {
	case radio.RTLTCP:
		f.verdict.Next = "Join the two computers with a network cable. Wi-Fi is seldom fast enough."
	case radio.File:
		f.verdict.Next = "The gaps are in the recording. Check the computer that made it."
	}
	if c.lostS > badLossShare*elapsedS {
		f.state = Bad
	}
	return f
}

func (c *Check) judgeNoise() finding {
	if c.signal.Encoding == sample.UART || c.signal.Encoding == sample.Hex {
		return finding{state: Skipped, detail: "this source has no levels"}
	}
	detail := fmt.Sprintf("%.1f dB", c.last.NoiseDB)
	switch l, known := c.levelsNow(); {
	case known && l.tooLoud():
		return finding{Bad, detail + ", too loud", &Verdict{TooMuchGain, c.tooStrong() + ": the noise alone nearly fills the radio's input.", l.lower(10) + again}}
	case known && l.tooQuiet() && (c.contact < passingHeard || c.weak()): // the transponder's step gives the verdict
		return finding{state: Warning, detail: detail + ", very quiet"}
	}
	return finding{state: Good, detail: detail}
}

const again = " Then check again."

func (c *Check) tooStrong() string {
	if c.status.FixedGain {
		return "The signal is too strong"
	}
	return "There is too much gain"
}

func (c *Check) judgeInterference() finding {
	switch i := c.interference; {
	case !c.onLoop() && i == interference{}:
		return finding{state: Skipped, detail: "not looked for in this band"}
	case i.polls >= leastPolls:
		f := finding{Warning, i.harmful, &Verdict{
			Interference, "There is interference: " + i.harmful + ". Lapwing removes most of it, but weak transponders can be missed.",
			"Switch off chargers, lamps and power supplies nearby, one at a time, and check again after each. " +
				"Keep the cable away from mains cables, and fit a ferrite on it near the radio.",
		}}
		if l, known := c.levelsNow(); c.done && c.contact < passingHeard || known && l.tooLoud() {
			f.state = Bad
		}
		return f
	case i.harmless != "":
		return finding{state: Good, detail: i.harmless + ", removed at no cost"}
	}
	return finding{state: Good, detail: "none"}
}

func (c *Check) judgeClipping() finding {
	l, known := c.levelsNow()
	carClips := c.onLoop() && c.contact >= approachHeard && c.car.RSSIdB >= clippedCarDB
	switch {
	case !known:
		return finding{state: Skipped, detail: "not judged for this kind of samples"}
	case carClips || c.clippedPct >= ClippedPct:
		return finding{Bad, "the input is overloaded", &Verdict{
			TooMuchGain, c.tooStrong() + ": signals overload the radio's input, which blurs their times and hides weaker ones.", l.lower(10) + again,
		}}
	}
	return finding{state: Good, detail: "none that matters"}
}

func (c *Check) marginDB() float64 { return c.car.RSSIdB - c.last.NoiseDB }
func (c *Check) weak() bool        { return c.onLoop() && c.marginDB() < leastMarginDB }

func (c *Check) judgeTransponder() finding {
	w := c.words()
	switch {
	case c.contact == nothingHeard:
		return c.judgeSilence()
	case c.contact < passingHeard && c.carIsNew:
		return finding{Bad, "an RC4 transponder that is not learned", &Verdict{
			NoPassing, "The loop hears an RC4 transponder, which must be learned before it can be timed.",
			"Start the station, open Signal on its page, and press \"Learn an RC4 car\"." + again,
		}}
	case c.contact < passingHeard && c.unreadable != "":
		return finding{Bad, "heard, but not read", &Verdict{NoPassing, sentence(c.unreadable), "Check again with another car."}}
	case c.contact < passingHeard:
		return finding{Bad, "heard, but not timed", &Verdict{NoPassing, "A transponder is heard, but it was not timed.", w.crossAgain}}
	}
	detail := protocols.Of(c.car.Protocol).Title + " " + c.car.ID
	if c.onLoop() {
		detail += fmt.Sprintf(", %d frames, %.0f dB over the noise", c.car.Hits, math.Floor(c.marginDB()))
	}
	if !c.weak() && c.nextLane {
		return finding{Warning, detail, &Verdict{
			NextLane, "The car was timed, but the loop also hears cars that go by outside it. Such a pass can now and then count as a lap.",
			"End the loop 1 m or more from the next lane, or turn the gain down." + again,
		}}
	}
	if !c.weak() {
		return finding{state: Good, detail: detail}
	}
	next := "Mount the transponder low and flat, away from metal and carbon, and check the loop's joints and cable."
	if l, known := c.levelsNow(); known && l.tooQuiet() {
		next = l.raise()
	}
	return finding{Warning, detail, &Verdict{Weak, "The car was timed, but its signal is weak, so laps can be missed.", next + again}}
}

func (c *Check) judgeSilence() finding {
	w := c.words()
	v := &Verdict{Deaf, w.silent, w.silentNext}
	l, known := c.levelsNow()
	if known && l.tooQuiet() {
		v.Message = "The radio is deaf: it hears no transponder, and almost no noise."
		v.Next += " If all that is right, the signal may be too weak. " + l.raise()
	}
	v.Next = strings.TrimSpace(c.status.IfSilent + " " + v.Next)
	return finding{Bad, fmt.Sprintf("none heard in %.0f s", c.nowT-c.startT), v}
}

// judgeComputer gives no verdict, so that a recording gets the same one on any computer.
func (c *Check) judgeComputer() finding {
	if !c.onLoop() {
		return finding{state: Skipped, detail: "not timed for this band"}
	}
	budget, load := c.last.WorkBudget, c.last.BusiestLoad
	room := fmt.Sprintf("%.0f %% of its time is left with the busiest signal", math.Floor(100*(1-load)))
	switch {
	case load > 1:
		return finding{state: Warning, detail: fmt.Sprintf("too slow: the busiest signal would take %.0f %% of its time at --work-budget %d, "+
			"and samples would be lost", math.Ceil(100*load), budget)}
	case budget < decoder.FullWorkBudget:
		return finding{state: Warning, detail: fmt.Sprintf("%s, at --work-budget %d: faint cars in a crowd can be missed", room, budget)}
	}
	return finding{state: Good, detail: room}
}

// words are the sentences that differ from band to band.
type words struct {
	keepAway, cross, crossAgain string
	silent, silentNext          string
	ready, readyNext            string
}

// openView says how to reach a view of the page. A station keeps nothing from a check, so it needs the same settings.
func (c *Check) openView(name string) string {
	if c.subject.AtStation {
		return "open " + name + " on this page."
	}
	flags := "--source"
	if gain := c.subject.Settings.Gain; gain != nil {
		flags += fmt.Sprintf(", --gain %g", *gain)
	}
	return "start `lapwing serve` with the same " + flags + " and other settings as this check, and open " + name + " on its page."
}

// biasTeeAdvice is for a gate that a radio may have to power. It ends with a space.
func (c *Check) biasTeeAdvice() string {
	biasTee := c.subject.Settings.BiasTee
	switch {
	case !c.signal.Encoding.IsIQ():
		return ""
	case biasTee != nil && *biasTee:
		return "The bias tee is on (--bias-tee), so check that about 4.5 V reach the gate through its cable. "
	}
	return "If the gate gets its power through its cable, switch on the radio's bias tee with --bias-tee. "
}

func (c *Check) words() words {
	race := "Run a race: " + c.openView("Race")
	switch protocols.Band(c.last.Band) {
	case protocols.Loop:
		return words{
			keepAway:   "Listening to the empty loop. Keep cars away from it.",
			cross:      "Now switch on a car, and push it over the line and two metres beyond.",
			crossAgain: "Check again, and push the car over the middle of the loop and two metres beyond, without stopping.",
			silent:     "No car was heard. If one crossed the line, the radio is deaf to the loop.",
			silentNext: "Check that the transponder has power, and follow the cable from the loop through the balun to the radio. An amplifier may need --bias-tee.",
			ready:      "The loop is good.", readyNext: race,
		}
	case protocols.Infrared:
		return words{
			keepAway:   "Listening to the empty gate. Keep drones away from it.",
			cross:      "Now switch on a drone, and carry it through the gate and two metres beyond.",
			crossAgain: "Check again, and carry the drone right through the gate, with its LED toward the sensor.",
			silent:     "No drone was heard. If one went through the gate, the sensor does not see it.",
			silentNext: c.biasTeeAdvice() + "Check that the transponder is on and faces the sensor, and that the sensor has power and is shaded from the sun.",
			ready:      "The gate is good.", readyNext: race,
		}
	}
	return words{
		keepAway:   "Listening to the band.",
		cross:      "Now switch on an aircraft's transmitter, 50 m or more from the antenna, where it can see the sky.",
		crossAgain: "Check --position and the computer's clock, and that the aircraft does not ask for privacy." + again,
		silent:     "No aircraft was heard. If one was sending nearby, the radio is deaf.",
		silentNext: "Check the antenna and its cable, and that --freq is right for your region.",
		ready:      "The receiver is good.", readyNext: sentence(c.openView("Radar")),
	}
}
