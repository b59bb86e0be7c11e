package airsim

import (
	"iter"
	"math"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/signal/simulate"
)

// Truth returns, in order, the positions that were sent in the stream so far,
// and the passings of the [Task]'s lines.
func (s *Sky) Truth() []event.Event { return s.truth(s.Seconds()) }

func (s *Sky) truth(end float64) []event.Event {
	truth := s.positions(end)
	lines, circles := Task(s.cfg.Site)
	for i := range s.gliders {
		for _, l := range lines {
			truth = append(truth, s.passings(&s.gliders[i], l.Name, l.Crossing, end)...)
		}
		for _, c := range circles {
			truth = append(truth, s.passings(&s.gliders[i], c.Name, c.Crossing, end)...)
		}
	}
	return simulate.InOrder(truth)
}

// Frames returns, in order, every whole burst in the stream so far.
func (s *Sky) Frames() (frames []event.Frame) {
	for t, tx := range s.bursts(s.Seconds()) {
		frames = append(frames, event.Frame{Header: s.header(tx.protocol, tx.glider, t), SNRdB: tx.snrDB})
	}
	return frames
}

// bursts yields those that are over by end, each with its start.
func (s *Sky) bursts(end float64) iter.Seq2[float64, transmission] {
	return func(yield func(float64, transmission) bool) {
		for second := s.cfg.Start.Unix() - 1; s.since(second) < end; second++ {
			for _, tx := range s.plan(second) {
				if t := float64(tx.first) / s.cfg.Rate; t+burstSeconds > end || !yield(t, tx) {
					return
				}
			}
		}
	}
}

func (s *Sky) header(protocol event.Protocol, g *glider, t float64) event.Header {
	h := simulate.Header(protocol, g.header.Address.String(), t)
	h.Time = s.cfg.Start.Add(time.Duration(math.Round(t*1e6)) * time.Microsecond).UTC()
	return h
}

// positions returns the first whole burst of each fix.
func (s *Sky) positions(end float64) (truth []event.Event) {
	told := map[*glider]int64{}
	for t, tx := range s.bursts(end) {
		if told[tx.glider] == tx.fix.Time {
			continue
		}
		told[tx.glider] = tx.fix.Time
		lat, lon := tx.fix.Degrees()
		truth = append(truth, &event.Position{
			Header: s.header(tx.protocol, tx.glider, t), FixTime: tx.fix.Time, Lat: lat, Lon: lon, AltM: tx.fix.AltM,
			SpeedMPS: tx.fix.SpeedMPS, ClimbMPS: tx.fix.ClimbMPS, CourseDeg: tx.fix.CourseDeg, TurnDPS: tx.fix.TurnDPS,
			AircraftType: int(tx.fix.AircraftType), AddrType: tx.fix.AddressType, SNRdB: tx.snrDB,
		})
	}
	return truth
}

// passings follows a glider in steps so short that its path is straight between them.
func (s *Sky) passings(g *glider, line string, crossing func(a, b geo.Point) (float64, bool), end float64) (truth []event.Event) {
	const step = 0.125
	for t, from := 0.0, g.point(0); t+step <= end; t += step {
		to := g.point(t + step)
		if share, crossed := crossing(from, to); crossed {
			truth = append(truth, &event.Passing{Header: s.header(s.cfg.Protocols[0], g, t+share*step), Line: line, SpeedMPS: g.at(t).SpeedMPS})
		}
		from = to
	}
	return truth
}
