package clocksync

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
)

// crystal is a simulated clock: off by a rate that swings slowly, and perhaps
// jumping once.
type crystal struct {
	zero, rate           float64
	swing, period, angle float64
	jumpAt, jumpS        float64
}

func (c crystal) read(now float64) float64 {
	t := (now-c.zero)*(1+c.rate) + c.swing*c.period/(2*math.Pi)*math.Sin(2*math.Pi*now/c.period+c.angle)
	if now > c.jumpAt {
		t += c.jumpS
	}
	return t
}

// track is a simulated race. Station 0 is the reference.
type track struct {
	stations, cars int
	seconds, lapS  float64
	codeShare      float64
	// swing is the amplitude of every crystal's drift, over 20 to 60 minutes.
	swing float64
	// wrongShare of the codes are another car's, or have one bit wrong.
	wrongShare float64
	// restarts makes every transponder restart once.
	restarts bool
	// secondBoards is how many cars carry OpenStint's second board.
	secondBoards int
	// hears, if set, says whether a station hears a car at some time.
	hears func(station, car int, now float64) bool
	// adjust, if set, changes the stations' crystals.
	adjust func(stations []crystal, rng *rand.Rand)
}

// club is the track that the accuracy is promised for.
var club = track{stations: 3, cars: 10, seconds: 1200, lapS: 20, codeShare: 0.1}

// crossing is a passing, by its station's clock and in truth.
type crossing struct {
	station int
	t, now  float64
}

type raced struct {
	clocks    []Clock
	crystals  []crystal
	crossings []crossing
}

func (k track) race(seed uint64) raced {
	rng := rand.New(rand.NewPCG(seed, 7))
	within := func(size float64) float64 { return size * (2*rng.Float64() - 1) }
	newCrystal := func(age float64) crystal {
		return crystal{zero: -age * rng.Float64(), rate: within(40e-6), swing: k.swing, period: 2400 + within(1200), angle: within(math.Pi)}
	}
	var r raced
	for range k.stations {
		r.crystals = append(r.crystals, newCrystal(5000))
	}
	if k.adjust != nil {
		k.adjust(r.crystals, rng)
	}
	for i, c := range r.crystals {
		r.clocks = append(r.clocks, Clock{Start: c.zero + within(5), Coarse: Curve{{ErrorS: 5, Basis: Wall}}, Reference: i == 0})
	}
	timers := make([]crystal, k.cars)
	for i := range timers {
		if timers[i] = newCrystal(1000); k.restarts {
			timers[i].jumpAt, timers[i].jumpS = k.seconds*rng.Float64(), 1000*rng.Float64()
		}
	}
	for car := range timers {
		sector := (1 + within(0.15)) * k.lapS / float64(k.stations)
		for n, now := 0, k.lapS*rng.Float64(); now < k.seconds; n, now = n+1, now+sector*(1+within(0.1)) {
			station := n % k.stations
			if k.hears != nil && !k.hears(station, car, now) {
				continue
			}
			t := math.Round(r.crystals[station].read(now)*1e6) / 1e6
			r.crossings = append(r.crossings, crossing{station, t, now})
			if rng.Float64() >= k.codeShare {
				continue
			}
			sender, flip := car, uint32(0)
			if luck := rng.Float64(); luck < k.wrongShare/2 {
				sender = (car + 1 + rng.IntN(k.cars-1)) % k.cars
			} else if luck < k.wrongShare {
				flip = 1 << rng.IntN(20)
			}
			read := now
			if car < k.secondBoards {
				// It waits 8 to 22 ticks between frames, and takes over 13 to make a time code's.
				if wait := 8 + rng.IntN(15); wait < 13 {
					read -= (float64(13-wait) + rng.Float64()) * tickS
				}
			}
			code := uint32(int64(timers[sender].read(read)/tickS)%(1<<20)) ^ flip
			r.clocks[station].Codes = append(r.clocks[station].Codes, Code{strconv.Itoa(car), t, code})
		}
	}
	for _, c := range r.clocks {
		slices.SortFunc(c.Codes, func(a, b Code) int { return cmp.Compare(a.T, b.T) })
	}
	return r
}

// score collects the errors of corrected passings.
type score struct {
	errors, bounds []float64
	covered        int
}

func (s *score) add(k Knot, trueShift float64) {
	miss := math.Abs(k.ShiftS - trueShift)
	s.errors, s.bounds = append(s.errors, miss), append(s.bounds, k.ErrorS)
	if miss <= k.ErrorS {
		s.covered++
	}
}

// addAll scores every passing that is not on the reference, as correct places it.
func (s *score) addAll(r raced, correct func(clock int, t float64) Knot) {
	for _, c := range r.crossings {
		if c.station != 0 {
			s.add(correct(c.station, c.t), r.trueShift(c))
		}
	}
}

func (r raced) trueShift(c crossing) float64 {
	return r.clocks[0].Start + r.crystals[0].read(c.now) - r.clocks[c.station].Start - c.t
}

func (s *score) coverage() float64 { return float64(s.covered) / float64(len(s.errors)) }

func percentile(values []float64, share float64) float64 {
	slices.Sort(values)
	return values[int(share*float64(len(values)-1))]
}

func solveAll(clocks []Clock) *Estimate { return Solve(clocks, math.Inf(-1), math.Inf(1)) }
