package decoder

import (
	"fmt"

	"github.com/lapwing-timing/lapwing/event"
)

// Escapes overrule a line's own judgement of what has crossed it.
type Escapes struct {
	LeastLevelDB    float64 `name:"least-level" toml:"least_level" placeholder:"DB" help:"Count no passing that is weaker than this, such as --least-level=-30. Weaker ones are kept as approaches. By default there is no least level."`
	CountApproaches bool    `name:"count-approaches" toml:"count_approaches" help:"Count a transponder that comes near the line as a passing, also when it does not seem to cross. --least-level still holds."`
}

func (x Escapes) checkEscapes() error {
	if !(x.LeastLevelDB <= 0 && x.LeastLevelDB >= -200) {
		return fmt.Errorf("--least-level is in dB below full scale, from -200 to 0, and %g is not: write it like --least-level=-30", x.LeastLevelDB)
	}
	return nil
}

// apply turns a passing into an approach, or the other way round, where an escape says so.
func (x Escapes) apply(e event.Event) event.Event {
	switch e := e.(type) {
	case *event.Passing:
		if x.tooWeak(e) {
			return &event.Approach{Passing: *e, Why: event.BelowLeastLevel}
		}
	case *event.Approach:
		if x.CountApproaches && e.Cause != event.SamePassing { // which has been counted already
			return x.apply(&e.Passing)
		}
	}
	return e
}

// tooWeak is never true of a source without levels, which reports 0 dB.
func (x Escapes) tooWeak(p *event.Passing) bool {
	return x.LeastLevelDB != 0 && p.RSSIdB < x.LeastLevelDB
}
