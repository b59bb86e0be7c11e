package passing

import (
	"cmp"
	"math"
	"slices"

	"github.com/lapwing-timing/lapwing/event"
)

// What tells a glimpse from a crossing. Light falls by 12 dB at twice the distance,
// and the sensor's view is twice as wide there. So a glimpse is fainter than the
// same drone's crossings, and never much briefer.
const (
	// faintDB is the least by which a glimpse is under the usual level: three times
	// the distance. Less would lose flights through the gate's far side.
	faintDB = 18
	// widthRatio is more than a drone's speed through the gate varies by.
	widthRatio = 3
	// clearDepthDB is a fall on both flanks that only the beam's edges give.
	clearDepthDB = 24
	// lapTolerance is the share by which a lap that is on time may differ from the usual.
	lapTolerance = 0.12
	// leastLapS is shorter than any lap, and keeps one place seen twice from passing for one.
	leastLapS = 1.5
	// A sighting is like an earlier glimpse if it is this near it, in level and as a
	// share of the lap.
	sameLevelDB  = 8
	sameLapShare = 0.25
)

// What is remembered, so that memory does not grow.
const (
	maxDrones    = 256
	maxSightings = 8 // of each kind, for each drone
)

// sighting is what is remembered of a visit.
type sighting struct {
	t, db, snrDB float64
	shape
}

// under returns by how much s is fainter than another. A change of gain moves only
// the level, and the sun's noise only the SNR, so the lesser of the two counts.
func (s sighting) under(other sighting) float64 { return min(other.db-s.db, other.snrDB-s.snrDB) }

// briefer reports whether s is too brief to have been farther away than another.
func (s sighting) briefer(other sighting) bool {
	return s.depthDB >= halfDB && widthRatio*s.widthS < other.widthS
}

// longer reports whether s lasted far longer than another, whose width is known.
func (s sighting) longer(other sighting) bool { return other.briefer(s) }

// history knows how drones have crossed this gate.
type history struct {
	drones []*drone // the one that was seen longest ago comes first
}

// drone is the latest sightings of one transponder, oldest first.
type drone struct {
	transponder
	crossings []sighting
	// since holds the approaches since the last crossing. glimpses holds those from
	// between two crossings, with t counted from the first of the two.
	since, glimpses []sighting
	// changed says that the last crossing was far fainter than usual.
	changed bool
}

// crossed judges a visit, and remembers it.
func (h *history) crossed(who transponder, s sighting) bool {
	d := h.find(who)
	usual, known := d.usual()
	faint := known && s.under(usual) >= faintDB
	switch {
	case faint && (clearShape(s, usual) || !s.longer(usual) && d.due(s, usual)):
		if d.changed { // twice in a row, so the gain or the transponder is not what it was
			d.crossings, d.glimpses, faint = d.crossings[len(d.crossings)-1:], nil, false
		}
	case faint || !known && h.unlikeOthers(s):
		if known && s.longer(usual) || !d.lapsUncounted(s, usual) {
			d.since = remember(d.since, s)
			return false
		}
		d.crossings, d.glimpses, faint = nil, nil, false
	case known:
		for _, glimpse := range d.since {
			glimpse.t -= d.crossings[len(d.crossings)-1].t
			d.glimpses = remember(d.glimpses, glimpse)
		}
	}
	d.crossings, d.since, d.changed = remember(d.crossings, s), nil, faint
	return true
}

// clearShape reports whether a visit went through the beam, whatever its level.
func clearShape(s, usual sighting) bool {
	return s.briefer(usual) || s.depthDB >= clearDepthDB && !s.longer(usual)
}

// unlikeOthers reports whether a drone's first visit is both far fainter and far
// longer than most drones' crossings. It may just have a dim LED, so both are needed.
func (h *history) unlikeOthers(s sighting) bool {
	votes := 0
	for _, d := range h.drones {
		switch usual, known := d.usual(); {
		case known && s.under(usual) >= faintDB && s.longer(usual):
			votes++
		case known:
			votes--
		}
	}
	return votes > 0
}

// usual returns a crossing that stands for the drone's. It is a bright one, since
// glimpses count until the first real crossing, but not a lone brightest.
func (d *drone) usual() (s sighting, known bool) {
	if len(d.crossings) == 0 {
		return s, false
	}
	sorted := slices.SortedFunc(slices.Values(d.crossings), func(a, b sighting) int { return cmp.Compare(b.db, a.db) })
	if len(sorted) > 3 {
		return sorted[1], true
	}
	return sorted[0], true
}

// lapS returns the usual time between the drone's crossings, or 0.
func (d *drone) lapS(usual sighting) float64 {
	var laps []float64
	before := math.NaN()
	for _, c := range d.crossings {
		if c.under(usual) < faintDB {
			if c.t-before >= leastLapS {
				laps = append(laps, c.t-before)
			}
			before = c.t
		}
	}
	if len(laps) == 0 {
		return 0
	}
	slices.Sort(laps)
	return laps[(len(laps)-1)/2]
}

// lapAfter reports whether s comes one lap after a time.
func (s sighting) lapAfter(t, lapS float64) bool {
	return lapS >= leastLapS && math.Abs(s.t-t-lapS) <= lapTolerance*lapS
}

// due reports whether a faint visit comes just when the drone should cross, where
// it has not been glimpsed before. The gate then sees less light than it did.
func (d *drone) due(s, usual sighting) bool {
	lapS, last := d.lapS(usual), d.crossings[len(d.crossings)-1].t
	return s.lapAfter(last, lapS) && !slices.ContainsFunc(d.glimpses, func(g sighting) bool {
		return math.Abs(g.db-s.db) < sameLevelDB && math.Abs(s.t-last-g.t) < sameLapShare*lapS
	})
}

// lapsUncounted reports whether a drone is flying laps that do not count: its crossing
// is overdue, and its brightest approaches come a lap apart, or three of them evenly.
// Its history then no longer fits, and would lose it every lap.
func (d *drone) lapsUncounted(s, usual sighting) bool {
	lapS, last := d.lapS(usual), math.Inf(-1)
	if n := len(d.crossings); n > 0 {
		last = d.crossings[n-1].t
	}
	var times []float64
	for _, a := range d.since {
		switch {
		case a.t-last < (1-lapTolerance)*lapS:
		case a.db > s.db+sameLevelDB:
			return false
		case a.db > s.db-sameLevelDB:
			times = append(times, a.t)
		}
	}
	n := len(times)
	return slices.ContainsFunc(times, func(t float64) bool { return s.lapAfter(t, lapS) }) || n >= 2 && s.lapAfter(times[n-1], times[n-1]-times[n-2])
}

// find returns a transponder's history, and makes it the last to be forgotten.
func (h *history) find(who transponder) *drone {
	d := &drone{transponder: who}
	if i := slices.IndexFunc(h.drones, func(d *drone) bool { return d.transponder == who }); i >= 0 {
		d = h.drones[i]
		h.drones = slices.Delete(h.drones, i, i+1)
	} else if len(h.drones) == maxDrones {
		h.drones = slices.Delete(h.drones, 0, 1)
	}
	h.drones = append(h.drones, d)
	return d
}

func remember(list []sighting, s sighting) []sighting {
	if len(list) == maxSightings {
		list = slices.Delete(list, 0, 1)
	}
	return append(list, s)
}

// What stands in for the things that a stored passing lacks.
const (
	// longAgoS is how long before the stream the last of them is taken to be.
	longAgoS = 1e6
	// faintestSNRdB is that of the faintest frame among noisePassings in a row.
	faintestSNRdB = 8
	noisePassings = 16
)

// recall learns from the passings before a restart.
func (h *history) recall(earlier []event.Passing) {
	for i, p := range earlier {
		s := sighting{t: -longAgoS, db: p.RSSIdB, snrDB: math.Inf(1)}
		if latest := earlier[len(earlier)-1].Time; !p.Time.IsZero() && !latest.IsZero() {
			s.t += p.Time.Sub(latest).Seconds()
		}
		if points := curvePoints(p.Curve); len(points) > 0 {
			s.shape = shapeOf(humpOf(points))
			from := max(0, min(i-noisePassings/2, len(earlier)-noisePassings))
			if faintest := faintestDB(earlier[from:min(from+noisePassings, len(earlier))]); s.db-faintest >= faintDB {
				s.snrDB = s.db - faintest + faintestSNRdB
			}
		}
		d := h.find(transponder{p.Protocol, p.ID})
		d.crossings = remember(d.crossings, s)
	}
}

func curvePoints(curve []event.CurvePoint) (points []point) {
	for _, c := range curve {
		if p := (point{t: float64(c.OffsetS), db: float64(c.RSSIdB)}); math.Abs(p.t)+math.Abs(p.db) < math.Inf(1) {
			points = append(points, p)
		}
	}
	return points
}

func faintestDB(passings []event.Passing) float64 {
	faintest := float32(math.Inf(1))
	for _, p := range passings {
		for _, c := range p.Curve {
			faintest = min(faintest, c.RSSIdB)
		}
	}
	return float64(faintest)
}
