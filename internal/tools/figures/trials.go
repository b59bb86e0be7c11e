package main

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/air/airsim"
	"github.com/lapwing-timing/lapwing/internal/band/infrared/infraredsim"
	"github.com/lapwing-timing/lapwing/internal/band/loop/loopsim"
	"github.com/lapwing-timing/lapwing/internal/decoder"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/signal/simulate"
)

const (
	// strongDB is the level of frames that prepare a receiver. No curve reaches it.
	strongDB = 25
	// quietS of noise comes before and after the lone frames.
	quietS = 0.05
)

// measureBands returns the loop's band, the infrared one and FLARM's.
func measureBands(frames int) (bands []band, err error) {
	rc4Dir, err := os.MkdirTemp("", "lapwing-figures-")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(rc4Dir)) }()
	if err := teachRC4(rc4Dir, frames); err != nil {
		return nil, err
	}
	bands = []band{
		{name: "Timing loop", snr: "Es/N0", levels: append(steps(-9, 9), 12), curves: []curve{
			{name: "OpenStint, just heard", class: "c0 dashed", trial: loopTrial{protocol: event.OpenStint, cued: true}.build},
			{name: "OpenStint", class: "c0", trial: loopTrial{protocol: event.OpenStint}.build},
			{name: "RC3", class: "c1", trial: loopTrial{protocol: event.RC3}.build},
			{name: "RC4, learned", class: "c2", trial: loopTrial{protocol: event.RC4, rc4Dir: rc4Dir}.build},
		}},
		{name: "Infrared gate", snr: "E/N0 of a lit cell", levels: steps(5, 15), curves: []curve{{name: "iLap", class: "c3", trial: ilapTrial}}},
		{name: "Aircraft", snr: "Eb/N0", levels: steps(2, 12), curves: []curve{{name: "FLARM", class: "c3", trial: flarmTrial}}},
	}
	return bands, measure(bands, frames)
}

func steps(fromDB, toDB float64) (levels []float64) {
	for level := fromDB; level <= toDB; level++ {
		levels = append(levels, level)
	}
	return levels
}

// number returns the i-th of a scattered series of seven-digit numbers. The
// step is prime to their count, so none comes twice.
func number(i int) int { return int(1_000_000 + int64(i)*5_562_307%9_000_000) }

// loopTrial sends lone frames to an RTL-SDR, each with a new number.
type loopTrial struct {
	protocol event.Protocol
	// cued puts one strong frame with the same number before each.
	cued   bool
	rc4Dir string
}

func (l loopTrial) build(levelDB float64, frames int, seed uint64) (trial, error) {
	// A coil's pulse is dear to work out, so the frames share a few.
	const coils, slotS = 100, 1e-3
	random := rand.New(rand.NewPCG(seed, 0))
	cfg := loopsim.Config{Seed: seed, Seconds: quietS}
	var sent []event.Frame
	send := func(car loopsim.Car, snrDB float64) {
		car.PeakSNRdB = snrDB
		t := cfg.Seconds + slotS*random.Float64()/4
		cfg.Frames = append(cfg.Frames, loopsim.Frame{Car: car, T: t})
		sent = append(sent, event.Frame{Header: simulate.Header(l.protocol, car.ID(), t), SNRdB: snrDB})
		cfg.Seconds += slotS
	}
	for i := range frames {
		car := loopsim.NewCar(l.protocol, uint32(i%coils))
		car.Number = uint32(number(i))
		if l.cued {
			// Each pair is a new car to be timed. Hundreds a second would measure the receiver's bound on work.
			cfg.Seconds += 6 * slotS
			send(car, strongDB)
		}
		send(car, levelDB)
	}
	cfg.Seconds += quietS
	// Without a folder of its own, RC4 would be looked up in the current one.
	options := decoder.Options{Protocols: []event.Protocol{event.OpenStint, event.RC3}}
	if l.rc4Dir != "" {
		options.Protocols, options.RC4Dir = append(options.Protocols, event.RC4), l.rc4Dir
	}
	return trial{loopsim.New(cfg), options, func() []event.Frame { return sent }}, nil
}

// teachRC4 writes, for each car of a loopTrial, the one payload that it will send.
func teachRC4(dir string, cars int) error {
	for i := range cars {
		car := loopsim.Car{Number: uint32(number(i))}
		if err := os.WriteFile(filepath.Join(dir, car.ID()+".rc4"), fmt.Appendf(nil, "%016X\n", uint64(car.RC4Payloads()[0])), 0o666); err != nil {
			return err
		}
	}
	return nil
}

// ilapTrial sends lone packets to a photodiode, each with a new number, from each make in turn.
func ilapTrial(levelDB float64, frames int, seed uint64) (trial, error) {
	const slotS = 4e-3
	random := rand.New(rand.NewPCG(seed, 0))
	cfg := infraredsim.Config{Rate: 2e6, Seed: seed, Seconds: 2*quietS + slotS*float64(frames)}
	sent := make([]event.Frame, frames)
	for i := range sent {
		t := quietS + slotS*(float64(i)+random.Float64()/4)
		cfg.Packets = append(cfg.Packets, infraredsim.Packet{Protocol: event.ILap, ID: number(i), T: t, SNRdB: levelDB})
		sent[i] = event.Frame{Header: simulate.Header(event.ILap, fmt.Sprint(number(i)), t), SNRdB: levelDB}
	}
	g, err := infraredsim.New(cfg)
	return trial{g, decoder.Options{Protocols: []event.Protocol{event.ILap}}, func() []event.Frame { return sent }}, err
}

// flarmTrial has gliders that are strong at first, as when they fly away from the field.
func flarmTrial(levelDB float64, frames int, seed uint64) (trial, error) {
	// Each sends twice a second, from 0.4 s to 1.2 s after the whole second.
	const gliders, strongS = 25, 2
	site := geo.Point{Lat: 47.9, Lon: 12.2}
	s, err := airsim.New(airsim.Config{
		Rate: 1e6, Site: site, Gliders: gliders, Seed: seed,
		Start:   time.Date(2026, 6, 21, 12, 0, 0, 3e8, time.UTC),
		Seconds: strongS + math.Ceil(float64(frames)/(2*gliders)),
		SNRAt: func(seconds float64) float64 {
			if seconds < strongS {
				return strongDB
			}
			return levelDB
		},
	})
	return trial{s, decoder.Options{AirOptions: decoder.AirOptions{Position: &site}}, s.Frames}, err
}
