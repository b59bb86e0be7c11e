package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/loop"
	"github.com/lapwing-timing/lapwing/internal/band/loop/loopsim"
	"github.com/lapwing-timing/lapwing/internal/decoder"
)

// Every car crosses the centre line at the same time and speed.
const crossingS, speedMPS = 0.5, 4

// passing is one way to mount a coil, and what the decoder made of it.
type passing struct {
	name                        string
	heightM, tiltRad, peakSNRdB float64

	frames []event.Frame
	chosen event.Passing
}

func drivePassings() ([]passing, error) {
	passings := []passing{
		{name: "Flat and low", heightM: 0.02, peakSNRdB: 30},
		{name: "Flat and high", heightM: 0.18, tiltRad: 0.08, peakSNRdB: 22},
		{name: "Upright", heightM: 0.02, tiltRad: math.Pi / 2, peakSNRdB: 22},
	}
	for i := range passings {
		p := &passings[i]
		car := loopsim.NewCar(event.OpenStint, 1234567)
		car.HeightM, car.TiltRad, car.PeakSNRdB = p.heightM, p.tiltRad, p.peakSNRdB
		schedule := loopsim.List(loopsim.Crossing{Car: car, T: crossingS, SpeedMPS: speedMPS})
		frames, heard, err := decode(loopsim.New(loopsim.Config{Schedule: schedule, Seconds: 2 * crossingS, Seed: uint64(i)}),
			decoder.Options{Protocols: []event.Protocol{event.OpenStint}})
		if err != nil {
			return nil, err
		}
		if len(heard) != 1 {
			return nil, fmt.Errorf("%s: one car gave %d passings", p.name, len(heard))
		}
		p.frames, p.chosen = frames, heard[0]
	}
	return passings, nil
}

func drawPassings(passings []passing) []byte {
	c := newCanvas(800, 468, "The level of each frame as a car crosses the loop, for three ways to mount its coil")
	c.text("title", point{24, 34}, "Three shapes of a passing")
	c.text("muted small", point{24, 54}, fmt.Sprintf(
		"Each dot is the level of one frame, as decoded from a simulated car at %d m/s. The wires are %g m apart.", speedMPS, decoder.DefaultLoopWidthM))
	for i, pass := range passings {
		p := plot{corner: point{76 + 240*float64(i), 184}, width: 220, height: 170, x: axis{-125, 125, 50}, y: axis{-50, -5, 10}}
		c.grid(p, "ms from the true crossing")
		if i == 0 {
			c.scale(p, "dB")
		}
		c.text("bold middle", point{p.at(0, 0).x, 88}, pass.name)
		pass.drawMounting(c, p)
		pass.drawFrames(c, p)
	}
	return c.finish()
}

// drawMounting draws the track from the side, to scale, above the plot.
func (pass passing) drawMounting(c *canvas, p plot) {
	const wireMS = 1e3 * decoder.DefaultLoopWidthM / 2 / speedMPS
	ground := func(ms float64) point { return point{p.at(ms, 0).x, p.corner.y - 22} }
	c.line("edge", ground(p.x.from), ground(p.x.to))
	for _, ms := range []float64{-wireMS, wireMS} {
		c.line("edge dashed", ground(ms), p.at(ms, p.y.from))
		c.dots("big muted", ground(ms))
	}
	c.text("muted small end", ground(-wireMS).plus(-6, 14), "wire")
	c.text("muted small", ground(wireMS).plus(6, 14), "wire")

	pixelsPerM := ground(1e3/speedMPS).x - ground(0).x
	sin, cos := math.Sincos(pass.tiltRad)
	coil := ground(-100).plus(0, -pass.heightM*pixelsPerM-8*sin)
	c.line("dots c1", coil.plus(-8*cos, -8*sin), coil.plus(8*cos, 8*sin))
	c.text("c1 small", coil.plus(8*cos+7, 8*sin-3), "coil →")
}

func (pass passing) drawFrames(c *canvas, p plot) {
	ms := func(t float64) float64 { return 1e3 * (t - crossingS) }
	middle := func(f event.Frame) float64 { return ms(f.T + loop.FrameS/2) }
	var dots []point
	for _, f := range pass.frames {
		if t := middle(f); p.x.from <= t && t <= p.x.to {
			dots = append(dots, p.at(t, f.RSSIdB))
		}
	}
	chosen := ms(pass.chosen.T)
	strongest := slices.MaxFunc(pass.frames, func(a, b event.Frame) int { return cmp.Compare(a.RSSIdB, b.RSSIdB) })
	c.line("thick c0", p.at(chosen, p.y.from), p.at(chosen, p.y.to))
	c.dots("c1", dots...)
	c.ring("c2", p.at(middle(strongest), strongest.RSSIdB), 5.5)

	key := p.corner.plus(12, p.height+66)
	c.line("thick c0", key.plus(0, -10), key.plus(0, 2))
	c.text("c0", key.plus(14, 0), "Chosen time")
	c.text("c0 bold end", key.plus(p.width-18, 0), typeset("%.2f ms", chosen))
	key = key.plus(0, 22)
	c.ring("c2", key.plus(0, -4), 5.5)
	c.text("c2", key.plus(14, 0), "Strongest frame")
	c.text("c2 bold end", key.plus(p.width-18, 0), typeset("%.1f ms", middle(strongest)))
}
