package passing

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/protocols"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

const (
	// remembered passings give a usual level that two jumps in a row do not move.
	remembered = 5
	// farDB under a car's usual crossing is further than any jump takes it.
	farDB = 20
	// One place gives the same level each lap, to within sameLevelDB.
	sameLevelDB = 6
	// A car is due within lapTolerance of one usual lap after its last passing, or of up to mostLapsMissed more.
	lapTolerance, mostLapsMissed = 0.2, 2
	// No lap takes longer than longestLapS. After that, the car has had a pause.
	longestLapS = 120
	// After mostRefusals in a row, what is remembered of a car no longer fits, and would lose it every lap.
	mostRefusals = 3
	// maxCars bounds the cars that are remembered. The one that was heard longest ago goes first.
	maxCars = 1024
)

// sighting is what is remembered of a visit.
type sighting struct {
	// sinceS is the time from the passing before it.
	t, sinceS float64
	// levelDB is over full scale, and snrDB over the noise.
	levelDB, snrDB float64
	lengthS        float64
	// hump says that its shape was not clear, and due that it came when a lap should end.
	hump, due, slow bool
}

func (c *car) sighting(f *features) sighting {
	levelDB := dsp.AmplitudeDB(f.top)
	s := sighting{
		t: f.t, sinceS: math.Inf(1), lengthS: f.end - f.start, slow: f.slow,
		levelDB: levelDB, snrDB: levelDB - dsp.AmplitudeDB(f.noise), hump: shapeOdds(f) < clearOdds,
	}
	if len(c.passings) > 0 {
		s.sinceS = f.t - c.passings[len(c.passings)-1].t
	}
	return s
}

// under returns how much weaker s is than another. Less gain lowers only the level, and
// interference lowers only the ratio to the noise. Distance lowers both.
func (s sighting) under(other sighting) float64 {
	return min(other.levelDB-s.levelDB, other.snrDB-s.snrDB)
}

// sightings are the latest few, oldest first.
type sightings []sighting

func (all *sightings) add(s sighting) {
	if len(*all) == remembered {
		*all = slices.Delete(*all, 0, 1)
	}
	*all = append(*all, s)
}

// usual returns the one with the median level, or the stronger of two. It is a hump only if all are.
func (all sightings) usual() sighting {
	var buffer [remembered]sighting
	sorted := append(buffer[:0], all...)
	slices.SortFunc(sorted, func(a, b sighting) int { return cmp.Compare(a.levelDB, b.levelDB) })
	usual := sorted[len(sorted)/2]
	usual.hump = !slices.ContainsFunc(all, func(s sighting) bool { return !s.hump })
	return usual
}

// lapS returns the median time between them, or the shorter of two. It is NaN if there is none.
func (all sightings) lapS() float64 {
	laps := make([]float64, 0, remembered)
	for i := 1; i < len(all); i++ {
		lapS := all[i].t - all[i-1].t
		if lapS < longestLapS {
			laps = append(laps, lapS)
		}
	}
	if len(laps) == 0 {
		return math.NaN()
	}
	slices.Sort(laps)
	return laps[(len(laps)-1)/2]
}

// average is the mean of about the latest remembered values.
type average struct{ mean, count float64 }

func (a average) with(value float64) average {
	count := min(a.count+1, remembered)
	return average{a.mean + (value-a.mean)/count, count}
}

// car is how one transponder has crossed this line.
type car struct {
	passings  sightings
	plainness average
	// glimpses are the quick visits that were not at the line.
	glimpses sightings
	serial   int64

	// Since its last passing, at passedAt:
	passedAt           float64
	refusals           int
	quietUntil, quietS float64

	carriers carriers
	hallLaps int
}

// history is how cars have crossed this line.
type history struct {
	cars   map[Transponder]*car
	line   sightings // of all cars
	serial int64
}

// of returns what is known of a car, which is made if need be.
func (h *history) of(who Transponder) *car {
	if h.cars[who] == nil {
		if len(h.cars) == maxCars {
			byAge := func(a, b Transponder) int { return cmp.Compare(h.cars[a].serial, h.cars[b].serial) }
			delete(h.cars, slices.MinFunc(slices.Collect(maps.Keys(h.cars)), byAge))
		}
		h.cars[who] = &car{passedAt: math.Inf(-1)}
	}
	h.serial++
	h.cars[who].serial = h.serial
	return h.cars[who]
}

// expectation is how a visit compares with the crossings before it.
type expectation struct {
	sighting
	carKnown, lineKnown bool
	// dropDB is how far it is under the car's usual crossing or, for a new car, under the line's.
	dropDB float64
	// usual is the car's usual crossing, if it is known.
	usual sighting
	// elsewhere says that it was far weaker, and came too early or from a known second place.
	elsewhere bool
}

func (h *history) expect(c *car, f *features) (e expectation) {
	s := c.sighting(f)
	e.sighting = s
	e.carKnown, e.lineKnown = len(c.passings) > 0, len(h.line) > 0
	if !e.carKnown {
		if e.lineKnown {
			e.dropDB = s.under(h.line.usual())
		}
		return e
	}
	e.usual = c.passings.usual()
	e.dropDB = s.under(e.usual)

	lapS := c.passings.lapS()
	laps := s.sinceS / lapS
	e.due = math.Abs(laps-min(max(math.Round(laps), 1), 1+mostLapsMissed)) < lapTolerance
	knownPlace := false
	for _, glimpse := range c.glimpses {
		if glimpse.under(s) < sameLevelDB {
			// A lane beside the loop may come just before the line in every lap.
			e.due = e.due && math.Abs(s.sinceS-glimpse.sinceS) > lapTolerance*lapS
			knownPlace = knownPlace || !glimpse.hump
		}
	}
	far := min(e.dropDB, s.under(c.passings[len(c.passings)-1])) > farDB
	e.elsewhere = far && !e.due && (laps < 1 || knownPlace)
	return e
}

// learn takes a passing.
func (h *history) learn(c *car, s sighting) {
	c.passedAt, c.refusals, c.quietUntil, c.quietS = s.t, 0, 0, 0
	if s.slow && s.hump {
		return // It may have been carried, or held to the wire.
	}
	// A far weaker passing at the wrong time, just before this one, was not at the line.
	c.passings = slices.DeleteFunc(c.passings, func(earlier sighting) bool {
		second := earlier.under(s) > farDB && !earlier.due && s.t-earlier.t < longestLapS
		if second {
			c.glimpses.add(earlier)
		}
		return second
	})
	c.passings.add(s)
	h.line.add(s)
}

// refuse takes a quick approach. Humps cast no doubt on crossings that showed the wires.
func (c *car) refuse(s sighting) {
	if !s.due {
		c.glimpses.add(s)
	}
	if len(c.passings) == 0 || s.hump && !c.passings.usual().hump {
		return
	}
	c.refusals++
	if c.refusals >= mostRefusals {
		c.passings, c.glimpses = nil, nil
	}
}

// Recall takes passings of this line from before the stream began, oldest first.
// Only their levels are used: the noise and the clock may have changed since.
func (l *Loop) Recall(earlier []event.Passing) {
	for _, p := range earlier {
		number, err := strconv.ParseUint(p.ID, 10, 32)
		measured := (p.RSSIdB != 0 || p.Hits > 0) && math.Abs(p.RSSIdB) < 1000
		if err != nil || !measured || !protocols.Loop.Holds(p.Protocol) {
			continue
		}
		s := sighting{t: math.Inf(-1), levelDB: p.RSSIdB, snrDB: math.Inf(1)}
		l.history.of(transponderOf(p.Protocol, uint32(number))).passings.add(s)
		l.history.line.add(s)
	}
}
