package infrared

import (
	"slices"
	"strconv"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/protocol/arcitimer"
	"github.com/lapwing-timing/lapwing/protocol/erlt"
)

// microsecond is in samples of the slow lanes.
const microsecond = slowRate / 1e6

// How far a packet may be from its code. These stand in for a checksum: looser
// ones hear weaker and worse transmitters, and come closer to TV remotes.
const (
	clockTolerance   = 0.1               // an ATtiny's oscillator
	stretchTolerance = 140 * microsecond // of each pulse, by a receiver chip
	edgeTolerance    = 70 * microsecond  // of each edge, beyond those two
	// shortRun is a run that a receiver chip or our own filter may swallow.
	shortRun = 130 * microsecond
)

// minEdges is the fewest edges of any code.
const minEdges = 10

// code is one packet of aRCiTimer or ERLT. There are so few that all are tried.
type code struct {
	protocol  event.Protocol
	id        string
	carrierHz float64
	// edges rise and fall in turn. They are in samples from the first.
	edges []float32
	// quiet is the darkness that must be on both sides, in samples. It is half as
	// long again as the code's longest run, since other data made of such runs, like
	// a weather sensor's, holds the code somewhere by chance.
	quiet int
	fault *Fault // nil for a valid code
}

func pulseCodes(protocols []event.Protocol) []code {
	var codes []code
	add := func(c code, runs []int) {
		length := func(periods int) float32 { return float32(float64(periods) / c.carrierHz * slowRate) }
		c.edges, c.quiet = []float32{0}, max(quietLen, int(1.5*length(slices.Max(runs))))
		for i, periods := range runs {
			c.edges = append(c.edges, c.edges[i]+length(periods))
		}
		if slices.Contains(protocols, c.protocol) {
			codes = append(codes, c)
		}
	}
	for number := range uint32(erlt.MaxNumber + 1) { // which covers aRCiTimer's too
		id := strconv.Itoa(int(number))
		if p, err := arcitimer.Encode(number); err == nil {
			add(code{protocol: event.ARCiTimer, id: id, carrierHz: arcitimer.CarrierHz}, p.Runs())
		}
		if p, err := erlt.Encode(number); err == nil {
			add(code{protocol: event.ERLT, id: id, carrierHz: erlt.CarrierHz}, p.Runs())
			// Some firmware gets the parity wrong for half of the numbers.
			p ^= 1
			_, err = erlt.Decode(p)
			add(code{protocol: event.ERLT, id: p.String(), carrierHz: erlt.CarrierHz, fault: &Fault{id, err}}, p.Runs())
		}
	}
	return codes
}

// matches reports whether a burst's edges are the code's, given a clock that is a
// little off and pulses that are all a little too long or short.
func (c *code) matches(edges []float32) bool {
	last, ownLast := len(edges)-1, len(c.edges)-1
	if len(edges) < minEdges || last > ownLast {
		return false
	}
	// The middles of pulses do not move when they stretch.
	middle := func(e []float32, i int) float32 { return (e[i] + e[i+1]) / 2 }
	scale := (middle(edges, last-1) - middle(edges, 0)) / (middle(c.edges, ownLast-1) - middle(c.edges, 0))
	stretch := (edges[1] - edges[0] + edges[last] - edges[last-1] - scale*(c.edges[1]+c.edges[ownLast]-c.edges[ownLast-1])) / 2
	if abs(scale-1) > clockTolerance || abs(stretch) > stretchTolerance {
		return false
	}
	start := middle(edges, 0) - scale*middle(c.edges, 0)
	seen := 0
	for i, edge := range c.edges {
		want := start + scale*edge + stretch*(float32(i%2)-0.5)
		if seen <= last && seen%2 == i%2 && abs(edges[seen]-want) <= edgeTolerance {
			seen++
		} else if !c.mayVanish(i) {
			return false
		}
	}
	return seen == len(edges)
}

// mayVanish reports whether an edge bounds a short run.
func (c *code) mayVanish(i int) bool {
	return i > 0 && i+1 < len(c.edges) && min(c.edges[i]-c.edges[i-1], c.edges[i+1]-c.edges[i]) < shortRun
}
