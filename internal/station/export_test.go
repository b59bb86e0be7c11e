package station

import (
	"time"

	"github.com/lapwing-timing/lapwing/event"
)

// The soak lies outside the package, so that it can import the page, the feeds
// and the cluster. These let it run faster than real time.

type Computer = computer

func NewComputer() *Computer                          { return newComputer() }
func (c *computer) Pass(d time.Duration)              { c.pass(d) }
func (c *computer) Open(cfg Config) (*Station, error) { return open(cfg, c.machine()) }

// SkipSamples and HearOnFirstLine go round the first line's radio and its receivers.
func (s *Station) SkipSamples(n int64) error     { return s.lines[0].decoding.Skip(n) }
func (s *Station) HearOnFirstLine(e event.Event) { s.lines[0].hear(e) }
