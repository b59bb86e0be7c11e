package passing

import (
	"cmp"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
)

// sight is a bell curve of light from one drone.
type sight struct {
	id       string
	t, snrDB float64
	widthS   float64 // at half its amplitude; 0 means 0.05
	gainDB   float64 // moves the level and the noise alike
}

func (s sight) hits(everyS float64) (hits []Hit) {
	half := cmp.Or(s.widthS, 0.05) / 2
	for t := s.t - 4*half + everyS/3; t < s.t+4*half; t += everyS {
		if snr := s.snrDB - 6*(t-s.t)*(t-s.t)/(half*half); snr > 9 {
			hits = append(hits, Hit{ID: s.id, T: t, RSSIdB: snr - 67 + s.gainDB, SNRdB: snr})
		}
	}
	return hits
}

// verdicts returns P for each passing and a for each approach.
func verdicts(earlier []event.Passing, sights ...sight) (letters string, passings []event.Passing) {
	g := NewGate(earlier, func(e event.Event) {
		if p, ok := e.(*event.Passing); ok {
			letters, passings = letters+"P", append(passings, *p)
		} else {
			letters += "a"
		}
	})
	for _, s := range sights {
		for _, hit := range s.hits(0.005) {
			g.Add(hit)
		}
		g.Advance(s.t + 4*s.widthS + 0.5)
	}
	return letters, passings
}

// flight returns sights at pairs of a time and an SNR.
func flight(pairs ...float64) (sights []sight) {
	for pair := range slices.Chunk(pairs, 2) {
		sights = append(sights, sight{t: pair[0], snrDB: pair[1]})
	}
	return sights
}

func TestCrossingOrGlimpse(t *testing.T) {
	for _, c := range []struct {
		name   string
		sights []sight
		want   string
	}{
		{"a glimpse in each lap", flight(0, 50, 5, 22, 10, 52, 15, 20, 20, 48, 25, 25), "PaPaPa"},
		{"two in each lap", flight(0, 50, 3, 22, 6, 22, 9, 52, 12, 22, 15, 22, 18, 50), "PaaPaaP"},
		{"one just before the gate", flight(0, 50, 9.2, 22, 10, 50, 19.2, 22, 20, 50, 29.2, 22, 30, 50), "PaPaPaP"},
		{"one before the first crossing", flight(0, 22, 5, 50, 10, 22, 15, 50, 20, 22, 25, 50), "PPaPaP"},
		{"a missed gate", flight(0, 50, 5, 22, 10, 50, 15, 22, 25, 22, 30, 50), "PaPaaP"},
		{"a faint drone with no history", flight(0, 14), "P"},
		{"the near and the far side of the gate", flight(0, 40, 10, 24, 13, 38, 30, 23), "PPPP"},
		{"one flight that grazes the sensor", flight(0, 25, 10, 25, 20, 25, 30, 60, 47, 25), "PPPPP"},
		{"a deep, brief curve at any level", flight(0, 70, 10, 70, 14, 42), "PPP"},
		{"less light from one lap on", flight(0, 50, 10, 50, 20, 22, 30.5, 22, 44, 22), "PPPPP"},
		{"less light after a break", flight(0, 50, 10, 50, 304, 22, 314, 22, 324, 22, 338, 22), "PPaPPP"},
		{"less light, and no lap known", flight(0, 50, 304, 22, 314, 22, 324, 22, 334, 22, 344, 22), "PaaPPP"},
		{"less gain", []sight{{t: 0, snrDB: 30}, {t: 4, snrDB: 30, gainDB: -30}}, "PP"},
		{"more noise from the sun", []sight{{t: 0, snrDB: 50}, {t: 4, snrDB: 20, gainDB: 30}}, "PP"},
		{"a test by hand comes first", []sight{{t: 0, snrDB: 60, widthS: 0.5}, {t: 9, snrDB: 25}, {t: 19, snrDB: 25}, {t: 33, snrDB: 25}}, "PPPP"},
		{"far off when a lap is due", append(flight(0, 70, 10, 70), sight{t: 20, snrDB: 42, widthS: 0.25}), "PPa"},
		{"a dim drone among bright ones", []sight{{id: "a", snrDB: 50}, {id: "b", t: 1, snrDB: 20}}, "PP"},
		{"a slow drone among quick ones", []sight{{id: "a", snrDB: 50}, {id: "b", t: 2, snrDB: 45, widthS: 0.3}}, "PP"},
		{"a new drone, far off", []sight{{id: "a", snrDB: 50}, {id: "b", t: 2, snrDB: 20, widthS: 0.3}}, "Pa"},
	} {
		if got, _ := verdicts(nil, c.sights...); got != c.want {
			t.Errorf("%s: %s, want %s", c.name, got, c.want)
		}
	}
}

func TestHistoryOutlastsARestart(t *testing.T) {
	_, earlier := verdicts(nil, flight(0, 50, 10, 50)...)
	bare := slices.Clone(earlier)
	for i := range earlier {
		earlier[i].Time, bare[i].Curve = time.Unix(int64(10*i), 0), nil
	}
	for _, c := range []struct {
		name    string
		earlier []event.Passing
		sights  []sight
		want    string
	}{
		{"a glimpse comes first", earlier, flight(1, 22, 6, 50), "aP"},
		{"no curves were kept", bare, flight(1, 22, 6, 50), "aP"},
		{"less gain", earlier, []sight{{t: 1, snrDB: 50, gainDB: -30, widthS: 0.3}}, "P"},
		{"less light", earlier, flight(1, 22, 11, 22, 21, 22), "aPP"},
	} {
		if got, _ := verdicts(c.earlier, c.sights...); got != c.want {
			t.Errorf("%s: %s, want %s", c.name, got, c.want)
		}
	}
}

// hall returns the frames of two drones whose reflections are heard all the time,
// and which cross every 3 s, the first at 1 s and the second 20 ms later.
func hall(everyS float64) (hits []Hit) {
	random := rand.New(rand.NewPCG(1, 2))
	for t := 0.0; t < 14; t += everyS * (0.4 + 0.2*random.Float64()) {
		drone := len(hits) % 2
		x := math.Remainder(t-1-0.02*float64(drone), 3) / 0.03
		snr := 20*math.Log10(200*math.Exp2(-x*x)+8+3*math.Sin(7*t)) + 0.2*random.NormFloat64()
		hits = append(hits, Hit{ID: strconv.Itoa(drone), T: t, RSSIdB: snr - 67, SNRdB: snr})
	}
	return hits
}

func TestCrossingsNeedNoSilence(t *testing.T) {
	for _, everyS := range []float64{0.005, 0.012, 0.025} {
		var now float64
		passings := 0
		g := NewGate(nil, func(e event.Event) {
			p, ok := e.(*event.Passing)
			if !ok {
				return
			}
			drone, _ := strconv.Atoi(p.ID)
			// The receiver takes up to 40 ms of the 200.
			if passings++; math.Abs(math.Remainder(p.T-1-0.02*float64(drone), 3)) > 0.002 || now-p.T > 0.16 {
				t.Errorf("with frames every %v s, %s crosses at %.4f s and is out at %.3f", everyS, p.ID, p.T, now)
			}
		})
		for _, hit := range hall(everyS) {
			now = hit.T
			g.Add(hit)
			g.Advance(now)
		}
		if g.Flush(); passings != 10 {
			t.Errorf("with frames every %v s, %d passings", everyS, passings)
		}
	}
}

func TestEventsDoNotDependOnHowTimeAdvances(t *testing.T) {
	run := func(every int) (events []event.Event) {
		g := NewGate(nil, func(e event.Event) { events = append(events, e) })
		for i, hit := range hall(0.012) {
			if g.Add(hit); i%every == 0 {
				g.Advance(hit.T)
			}
		}
		g.Flush()
		return events
	}
	if often, seldom := run(1), run(1000); len(often) < 10 || !reflect.DeepEqual(often, seldom) {
		t.Errorf("%d events, and %d or other ones", len(often), len(seldom))
	}
}

func TestHistoryIsBounded(t *testing.T) {
	g := NewGate(nil, func(event.Event) {})
	for i := range 3 * maxDrones {
		g.Add(Hit{ID: strconv.Itoa(i), T: float64(i)})
		g.Add(Hit{ID: "every lap", T: float64(i)})
		g.Advance(float64(i))
	}
	if d := g.history.find(transponder{id: "every lap"}); len(g.history.drones) != maxDrones || len(d.crossings) != maxSightings || len(g.visits) > 2 {
		t.Errorf("%d drones, %d crossings, %d visits", len(g.history.drones), len(d.crossings), len(g.visits))
	}
}
