package setupcheck

import "github.com/lapwing-timing/lapwing/internal/input/radio"

// Result is what a check has found so far.
type Result struct {
	Steps []Step `json:"steps"`
	// Prompt says what the user should do while the check runs.
	Prompt string `json:"prompt,omitempty"`
	// Verdict is set once it is over.
	Verdict *Verdict `json:"verdict,omitempty"`
	// AdvisedGain is the change that the verdict names, if it names one.
	AdvisedGain *GainChange `json:"advised_gain,omitempty"`
}

// Step is one thing that is checked.
type Step struct {
	// Name is driver, radio, samples, noise, interference, clipping, transponder or computer.
	Name  string `json:"name"`
	State State  `json:"state"`
	// Detail says what was found.
	Detail string `json:"detail,omitempty"`
}

// State says how a step has turned out.
type State string

// The states of a step.
const (
	Waiting State = "waiting"
	Skipped State = "skipped" // it does not apply, or an earlier step has failed
	Good    State = "good"
	Warning State = "warning" // a race can be timed, but less well
	Bad     State = "bad"
)

// Verdict is the one thing that the user should know first.
type Verdict struct {
	Code Code `json:"code"`
	// Message and Next are whole sentences: what was found, and the next thing to do.
	Message string `json:"message"`
	Next    string `json:"next"`
}

// Code is a short, stable name for a verdict.
type Code string

// The verdicts.
const (
	Ready        Code = "good"
	NoDriver     Code = "no_driver"
	NoRadio      Code = "no_radio"
	LostSamples  Code = "lost_samples"
	Interference Code = "interference"
	TooMuchGain  Code = "too_much_gain"
	Deaf         Code = "deaf"
	NoPassing    Code = "no_passing"
	NextLane     Code = "next_lane"
	Weak         Code = "weak"
)

// finding is a step, with the verdict that it gives if it is the worst.
type finding struct {
	state   State
	detail  string
	verdict *Verdict
}

// Result returns what has been found so far.
func (c *Check) Result() Result {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.result()
}

func (c *Check) result() Result {
	var r Result
	found := map[string]finding{}
	for _, step := range steps {
		f := finding{state: Waiting}
		if step.when(c) {
			f = step.judge(c)
		} else if c.done {
			f.state = Skipped
		}
		found[step.name] = f
		r.Steps = append(r.Steps, Step{step.name, f.state, f.detail})
	}
	switch {
	case c.done:
		r.Verdict = worst(found, c.words())
		r.AdvisedGain = c.advisedGain(r.Verdict.Code)
	case !c.written:
		r.Prompt = "Waiting for the first samples."
	case c.subject.Source.Kind == radio.File:
		r.Prompt = "Playing the recording, and waiting for a transponder in it."
	case !c.listened():
		r.Prompt = c.words().keepAway
	default:
		r.Prompt = c.words().cross
	}
	return r
}

func (c *Check) advisedGain(verdict Code) *GainChange {
	l, known := c.levelsNow()
	switch {
	case verdict == TooMuchGain:
		return l.changeGain(-bigStepDB)
	case (verdict == Weak || verdict == Deaf) && known && l.tooQuiet():
		return l.changeGain(smallStepDB)
	}
	return nil
}

// causesFirst has each step before those whose faults it can bring about.
var causesFirst = []string{"driver", "radio", "interference", "noise", "clipping", "transponder", "samples"}

func worst(found map[string]finding, w words) *Verdict {
	for _, state := range []State{Bad, Warning} {
		for _, name := range causesFirst {
			if f := found[name]; f.state == state && f.verdict != nil {
				return f.verdict
			}
		}
	}
	return &Verdict{Ready, w.ready, w.readyNext}
}
