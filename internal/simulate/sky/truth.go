package sky

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/geo"
)

// Truth returns, in order, the positions that were sent in the stream so far,
// and the passings of the [Task]'s lines.
func (s *Sky) Truth() []event.Event {
	end := float64(s.made) / s.cfg.Rate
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
	slices.SortStableFunc(truth, func(a, b event.Event) int { return cmp.Compare(a.Head().T, b.Head().T) })
	return truth
}

func (s *Sky) header(g *glider, t float64) event.Header {
	micros := math.Round(t * 1e6)
	when := s.cfg.Start.Add(time.Duration(micros) * time.Microsecond).UTC()
	return event.Header{Protocol: event.FLARM, T: micros / 1e6, Time: when, ID: g.header.Address.String()}
}

// positions returns the first whole burst of each fix.
func (s *Sky) positions(end float64) (truth []event.Event) {
	for second := s.cfg.Start.Unix() - 1; s.since(second) < end; second++ {
		told := map[*glider]bool{}
		for _, tx := range s.plan(second) {
			t := float64(tx.first) / s.cfg.Rate
			if told[tx.glider] || t+burstSeconds > end {
				continue
			}
			told[tx.glider] = true
			lat, lon := tx.fix.Degrees()
			truth = append(truth, &event.Position{
				Header: s.header(tx.glider, t), FixTime: second, Lat: lat, Lon: lon, AltM: tx.fix.AltM,
				SpeedMPS: tx.fix.SpeedMPS, ClimbMPS: tx.fix.ClimbMPS, CourseDeg: tx.fix.CourseDeg, TurnDPS: tx.fix.TurnDPS,
				AircraftType: int(tx.fix.AircraftType), AddrType: tx.fix.AddressType, SNRdB: tx.glider.snrDB,
			})
		}
	}
	return truth
}

// passings follows a glider in steps so short that its path is straight between them.
func (s *Sky) passings(g *glider, line string, crossing func(a, b geo.Point) (float64, bool), end float64) (truth []event.Event) {
	const step = 0.125
	for t, from := 0.0, g.point(0); t+step <= end; t += step {
		to := g.point(t + step)
		if share, crossed := crossing(from, to); crossed {
			truth = append(truth, &event.Passing{Header: s.header(g, t+share*step), Line: line, SpeedMPS: g.speedMPS})
		}
		from = to
	}
	return truth
}
