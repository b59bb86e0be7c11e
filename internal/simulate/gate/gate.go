// Package gate simulates the photodiode of an infrared gate while drones fly
// laps through its beam, in daylight and under flickering lamps.
package gate

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/sample"
)

// The sample rates that can be simulated.
const (
	MinRate = 1.2e6
	MaxRate = 100e6
)

const blockLen = 4096

// Config describes a race. The same Config always gives the same samples.
type Config struct {
	// Rate is in samples a second.
	Rate float64
	// Seconds is the stream's length. With 0 it never ends.
	Seconds float64
	Seed    uint64
	Drones  []Drone
}

// Gate is a stream of 16-bit real samples.
type Gate struct {
	cfg     Config
	flights []*flight
	room    *room
	made    int64 // samples
	light   []float32
	bytes   []byte
	unread  []byte
}

// New returns the stream of a race.
func New(cfg Config) (*Gate, error) {
	if !(cfg.Rate >= MinRate && cfg.Rate <= MaxRate) {
		return nil, fmt.Errorf("a photodiode's sample rate must be %gM to %gM", MinRate/1e6, MaxRate/1e6)
	}
	if !(cfg.Seconds >= 0) || math.IsInf(cfg.Seconds, 0) {
		return nil, errors.New("the length must be a positive number of seconds")
	}
	g := &Gate{
		cfg:   cfg,
		room:  newRoom(cfg.Rate, cfg.Seed),
		light: make([]float32, blockLen),
		bytes: make([]byte, 2*blockLen),
	}
	for place := range cfg.Drones {
		f, err := newFlight(cfg, place)
		if err != nil {
			return nil, err
		}
		g.flights = append(g.flights, f)
	}
	return g, nil
}

// Signal describes the samples.
func (g *Gate) Signal() sample.Signal { return sample.Signal{Encoding: sample.S16, Rate: g.cfg.Rate} }

// Truth returns the passings in the samples made so far, in the order of time.
func (g *Gate) Truth() []event.Event { return crossings(g.flights, float64(g.made)/g.cfg.Rate) }

// Read implements [io.Reader].
func (g *Gate) Read(p []byte) (int, error) {
	if len(g.unread) == 0 {
		n := float64(blockLen)
		if g.cfg.Seconds > 0 {
			n = min(n, math.Round(g.cfg.Seconds*g.cfg.Rate)-float64(g.made))
		}
		if n == 0 {
			return 0, io.EOF
		}
		g.unread = g.render(int(n))
	}
	n := copy(p, g.unread)
	g.unread = g.unread[n:]
	return n, nil
}

// render makes the next n samples, at most a block.
func (g *Gate) render(n int) []byte {
	g.room.fill(g.light)
	light := g.light[:n]
	for _, f := range g.flights {
		f.shine(light, g.cfg.Rate, float64(g.made)/g.cfg.Rate)
	}
	g.made += int64(len(light))
	raw := g.bytes[:2*len(light)]
	for i, counts := range light {
		binary.LittleEndian.PutUint16(raw[2*i:], uint16(min(int32(counts), math.MaxInt16)))
	}
	return raw
}
