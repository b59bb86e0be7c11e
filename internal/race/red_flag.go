package race

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"time"
)

// Suspension is a time under the red flag, in which the race's clock stands still.
type Suspension struct {
	From time.Time `json:"from"`
	// To is zero while the flag is out.
	To time.Time `json:"to,omitzero"`
}

// Suspended reports whether the red flag is out.
func (s *Setup) Suspended() bool {
	n := len(s.RedFlags)
	return n > 0 && s.RedFlags[n-1].To.IsZero()
}

// flagged returns the suspensions after a RedFlag or a Resume.
func (s *Setup) flagged(c Correction) []Suspension {
	flags := slices.Clone(s.RedFlags)
	if c.Action == RedFlag {
		return append(flags, Suspension{From: c.Made})
	}
	if s.Suspended() {
		flags[len(flags)-1].To = c.Made
	}
	return flags
}

// endOf returns when a suspension ended, or zero. One that was never resumed ends with the race.
func (s *Setup) endOf(flag Suspension) time.Time { return cmp.Or(flag.To, s.Stop) }

// clockAt turns the seconds since the signal into a reading of the race's clock.
func (s *Setup) clockAt(elapsedS float64) (clockS float64, suspended bool) {
	clockS = elapsedS
	for _, flag := range s.RedFlags {
		to := s.endOf(flag)
		fromS, toS := flag.From.Sub(s.Start).Seconds(), to.Sub(s.Start).Seconds()
		switch {
		case elapsedS < fromS:
			return clockS, false
		case to.IsZero() || elapsedS < toS:
			return clockS - (elapsedS - fromS), true
		}
		clockS -= toS - fromS
	}
	return clockS, false
}

// ClockS returns what the race's clock reads at a time.
func (s *Setup) ClockS(at time.Time) float64 {
	clockS, _ := s.clockAt(at.Sub(s.Start).Seconds())
	return clockS
}

// TimeAt returns when the race's clock first had a reading.
func (s *Setup) TimeAt(clockS float64) time.Time {
	at := s.Start.Add(time.Duration(math.Round(clockS*1e6)) * time.Microsecond)
	for _, flag := range s.RedFlags {
		to := s.endOf(flag)
		if at.After(flag.From) && !to.IsZero() {
			at = at.Add(to.Sub(flag.From))
		}
	}
	return at
}

// interrupts reports whether the red flag came out between two readings of the clock.
func (s *Setup) interrupts(fromS, toS float64) bool {
	return slices.ContainsFunc(s.RedFlags, func(flag Suspension) bool {
		atS := micro(s.ClockS(flag.From))
		return fromS <= atS && atS <= toS
	})
}

func (r *Race) checkRedFlag(c Correction) error {
	switch {
	case r.State(c.Made) == Finished:
		return errors.New("the race is over")
	case c.Action == RedFlag && r.setup.Suspended():
		return errors.New("the red flag is out already")
	case c.Action == Resume && !r.setup.Suspended():
		return errors.New("the red flag is not out")
	}
	return nil
}

// retime puts all passings on the race's clock again, after that has been stopped or started.
func (r *Race) retime() {
	for _, c := range r.cars {
		for i := range c.crossings {
			if !c.crossings[i].added() {
				c.crossings[i].align(&r.setup)
			}
		}
		c.staleS = math.Inf(-1)
	}
}
