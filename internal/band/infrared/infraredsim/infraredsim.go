// Package infraredsim simulates the photodiode of an infrared gate while drones fly
// laps through its beam, in daylight and under flickering lamps.
package infraredsim

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
	"github.com/lapwing-timing/lapwing/internal/signal/simulate"
)

// The sample rates that can be simulated.
const (
	MinRate = 1.2e6
	MaxRate = 100e6
)

// Config describes a race. The same Config always gives the same samples.
type Config struct {
	// Rate is in samples a second.
	Rate float64
	// Seconds is the stream's length. With 0 it never ends.
	Seconds float64
	Seed    uint64
	Drones  []Drone
	// Packets are sent besides those of the drones, and are no part of the truth.
	// They must be in the order of time.
	Packets []Packet
}

// Gate is a stream of 16-bit real samples.
type Gate struct {
	*simulate.Reader
	flights []*flight
	flashes []flash // those that are not over
	room    *room
	light   []float32
}

// New returns the stream of a race.
func New(cfg Config) (*Gate, error) {
	if !(cfg.Rate >= MinRate && cfg.Rate <= MaxRate) {
		return nil, fmt.Errorf("a photodiode's sample rate must be %gM to %gM", MinRate/1e6, MaxRate/1e6)
	}
	if !(cfg.Seconds >= 0) || math.IsInf(cfg.Seconds, 0) {
		return nil, errors.New("the length must be a positive number of seconds")
	}
	g := &Gate{room: newRoom(cfg.Rate, cfg.Seed), light: make([]float32, simulate.BlockLen)}
	g.Reader = simulate.NewReader(sample.Signal{Encoding: sample.S16, Rate: cfg.Rate}, cfg.Seconds, g.render)
	for place := range cfg.Drones {
		f, err := newFlight(cfg, place)
		if err != nil {
			return nil, err
		}
		g.flights = append(g.flights, f)
	}
	for place, p := range cfg.Packets {
		t, err := newTransponder(p.Protocol, p.ID, place)
		if err != nil {
			return nil, err
		}
		g.flashes = append(g.flashes, flash{t, p.T, amplitude(p.SNRdB, cfg.Rate)})
	}
	return g, nil
}

// Truth returns the passings in the stream so far, in the order of time.
func (g *Gate) Truth() []event.Event { return crossings(g.flights, g.Seconds()) }

func (g *Gate) render(dst []byte, first int64) error {
	rate := g.Signal().Rate
	now := float64(first) / rate
	g.room.fill(g.light)
	for _, f := range g.flights {
		f.shine(g.light, rate, now)
	}
	g.flashes = shineFlashes(g.light, rate, now, g.flashes)
	for i, counts := range g.light {
		binary.LittleEndian.PutUint16(dst[2*i:], uint16(min(int32(counts), math.MaxInt16)))
	}
	return nil
}
