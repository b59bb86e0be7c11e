package infraredsim

import (
	"fmt"
	"math"
	"strconv"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/protocol/arcitimer"
	"github.com/lapwing-timing/lapwing/protocol/erlt"
	"github.com/lapwing-timing/lapwing/protocol/ilap"
)

// transponder is the light that one drone sends, again and again.
type transponder struct {
	id        string
	carrierHz float64
	duty      float64
	lit       []span // when the carrier is on, from the packet's start
	repeat    span   // the least and most time from one start to the next
}

// span is a stretch of time, in seconds.
type span struct{ from, to float64 }

// ilapMakes are the iLap transmitters in use, each with the length of a cell and
// of the part of it that is lit, in periods of the carrier.
var ilapMakes = []struct {
	transponder
	cell, lit float64
}{
	{transponder{carrierHz: ilap.CarrierHz, duty: 0.5, repeat: span{4.5e-3, 5.5e-3}}, 12, 11}, // genuine
	{transponder{carrierHz: 24e6 / 53, duty: 0.5, repeat: span{8e-3, 16e-3}}, 12, 11},         // Betaflight
	{transponder{carrierHz: 16e6 / 36, duty: 0.33, repeat: span{11e-3, 13e-3}}, 11.3, 11.3},   // CoreIR
}

// newTransponder returns a drone's transponder. Its place in the field picks
// the make.
func newTransponder(protocol event.Protocol, id, place int) (transponder, error) {
	switch protocol {
	case event.ILap:
		return ilapTransponder(id, place)
	case event.ARCiTimer:
		p, err := arcitimer.Encode(uint32(id))
		return slowTransponder(id, arcitimer.CarrierHz, p.Runs(), span{15e-3, 17e-3}), err
	case event.ERLT:
		p, err := erlt.Encode(uint32(id))
		return slowTransponder(id, erlt.CarrierHz, p.Runs(), span{22.5e-3, 28e-3}), err
	}
	return transponder{}, fmt.Errorf("%q is not an infrared protocol", protocol)
}

func ilapTransponder(number, place int) (transponder, error) {
	p, err := ilap.Encode(uint32(number))
	m := ilapMakes[place%len(ilapMakes)]
	t := m.transponder
	t.id = fmt.Sprintf("%07d", number)
	for i, lit := range p.Cells() {
		if start := float64(i) * m.cell; lit {
			t.lit = append(t.lit, span{start / t.carrierHz, (start + m.lit) / t.carrierHz})
		}
	}
	return t, err
}

func slowTransponder(id int, carrierHz float64, runs []int, repeat span) transponder {
	t := transponder{id: strconv.Itoa(id), carrierHz: carrierHz, duty: 0.5, repeat: repeat}
	start := 0
	for i, periods := range runs {
		if i%2 == 0 {
			t.lit = append(t.lit, span{float64(start) / carrierHz, float64(start+periods) / carrierHz})
		}
		start += periods
	}
	return t
}

func (t transponder) length() float64 { return t.lit[len(t.lit)-1].to }

// shine adds to dst a packet that starts so many seconds after dst[0]. Each
// sample is the mean light over its own stretch of time. amplitude gives the
// carrier's amplitude at a time after dst[0].
func (t transponder) shine(dst []float32, rate, start float64, amplitude func(at float64) float64) {
	// onFor returns for how many periods the LED has been on, if it never paused.
	onFor := func(at float64) float64 {
		periods := at * t.carrierHz
		whole := math.Floor(periods)
		return whole*t.duty + min(periods-whole, t.duty)
	}
	// The carrier is the square wave's fundamental, less what taking the mean costs it.
	fundamental := 2 * math.Sin(math.Pi*t.duty) / math.Pi * dsp.Sinc(t.carrierHz/rate)
	scale := rate / t.carrierHz / fundamental
	for _, s := range t.lit {
		first, last := max(0, int(math.Round((start+s.from)*rate))), min(len(dst)-1, int(math.Round((start+s.to)*rate)))
		if first > last {
			continue
		}
		gain := scale * amplitude(start+(s.from+s.to)/2)
		before := onFor(max(s.from, (float64(first)-0.5)/rate-start))
		for n := first; n <= last; n++ {
			after := onFor(min(s.to, (float64(n)+0.5)/rate-start))
			dst[n] += float32(gain * (after - before))
			before = after
		}
	}
}
