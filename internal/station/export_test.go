package station

import "time"

// The soak lies outside the package, so that it can import the page, the feeds
// and the cluster. These let it run faster than real time.

type Computer = computer

func NewComputer() *Computer                          { return newComputer() }
func (c *computer) Pass(d time.Duration)              { c.pass(d) }
func (c *computer) Open(cfg Config) (*Station, error) { return open(cfg, c.machine()) }
