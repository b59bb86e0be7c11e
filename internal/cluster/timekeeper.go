package cluster

import (
	"cmp"
	"context"
	"log/slog"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/clocksync"
	"github.com/lapwing-timing/lapwing/internal/station"
	"github.com/lapwing-timing/lapwing/internal/station/status"
	"github.com/lapwing-timing/lapwing/internal/store"
	"github.com/lapwing-timing/lapwing/internal/wake"
)

const (
	// updateEvery is how soon a new code or a new run changes the corrections.
	updateEvery = time.Second
	// restFactor is how many times as long as an update took the next one waits,
	// so that with very many stations they come less often and take no more CPU.
	restFactor = 10
	// horizonS is how far back corrections are mended when records come late.
	horizonS = 12 * 3600.0
	// codeSpacingS is the least mean time between the kept codes of one run. It
	// bounds their memory, and leaves more than the estimate would use.
	codeSpacingS = 2.0
	// tailRecords is how many records are read from the log at once.
	tailRecords = 5000
)

// timekeeper keeps the corrections of all runs' clocks up to date in the store.
type timekeeper struct {
	st      *station.Station
	trouble complaint
	// epoch is the zero of the seconds that clocksync is given.
	epoch time.Time

	// mu guards what the stations' reports change.
	mu       sync.Mutex
	networks map[int64]*networkTime
	// live holds the lines that have been reported since the last update, by run.
	live map[int64]lineReport
	// aheadS is how far this station's clock is ahead of each other one's.
	aheadS map[string]float64

	// Only the goroutine that updates uses the rest.
	runs map[int64]*runClock
	// read is the last record taken from the log.
	read int64
	// loaded is the time from which all codes are in memory, and stale the time
	// from which the corrections must be made anew.
	loaded, stale float64
}

// runClock is what the timekeeper knows of one run.
type runClock struct {
	store.Run
	codes  []clocksync.Code
	losses []float64
	// end is the latest reading that needs a correction.
	end float64
	// earlier holds the corrections that were stored before this process began.
	earlier clocksync.Curve
}

func newTimekeeper(st *station.Station, log *slog.Logger) *timekeeper {
	return &timekeeper{
		st: st, epoch: st.Clock.Now(), read: st.Recorder.LastN(), loaded: math.Inf(1), stale: math.Inf(1),
		networks: map[int64]*networkTime{}, live: map[int64]lineReport{}, aheadS: map[string]float64{}, runs: map[int64]*runClock{},
		trouble: complaint{log: log, began: "the clocks cannot be aligned for now", over: "the clocks are being aligned again"},
	}
}

func (k *timekeeper) run(ctx context.Context) {
	for pause := retryEvery; wake.Sleep(ctx, pause); {
		begun := time.Now()
		if err := k.update(ctx, k.seconds(k.st.Clock.Now())); ctx.Err() == nil {
			k.trouble.set(err)
		}
		pause = max(updateEvery, restFactor*time.Since(begun))
	}
}

// observeStation takes the report of a station whose clock is aheadS behind this one's.
func (k *timekeeper) observeStation(r report, aheadS, tripS float64) {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.aheadS[r.Station] = aheadS
	for _, l := range r.Lines {
		if k.networks[l.Run] == nil {
			k.networks[l.Run] = &networkTime{}
		}
		k.networks[l.Run].measure(l, aheadS, tripS)
		k.live[l.Run] = l
	}
}

// describe fills in a row of the page for one line.
func (k *timekeeper) describe(p status.Peer, l lineReport) status.Peer {
	knot := k.st.Recorder.Knots(l.Run).At(l.T)
	p.Line, p.NoiseDB, p.ClockBasis, p.ClockErrorS = l.Line, l.NoiseDB, string(knot.Basis), knot.ErrorS
	if !l.Up {
		p.Problem = cmp.Or(p.Problem, "its source is not delivering")
	}
	return p
}

// ownLines returns rows for this station's lines, if there are clocks to compare.
func (k *timekeeper) ownLines(isHub bool) (rows []status.Peer) {
	if live := k.st.Lines.Live(); isHub || len(live) > 1 {
		for _, l := range live {
			rows = append(rows, k.describe(status.Peer{Station: k.st.Name, Online: true}, reportLine(l)))
		}
	}
	return rows
}

// update takes in what is new, and stores the corrections that it changes.
func (k *timekeeper) update(ctx context.Context, now float64) error {
	own := report{sender: sender{Station: k.st.Name}}
	lapLine := ""
	for _, l := range k.st.Lines.Live() {
		own.Lines = append(own.Lines, reportLine(l))
		if l.LapLine {
			lapLine = l.Run.Line
		}
	}
	k.observeStation(own, 0, 0)
	if err := k.tail(ctx); err != nil {
		return err
	}
	k.followLive(now)
	if math.IsInf(k.stale, 1) {
		return nil
	}
	from := min(max(k.stale, now-horizonS), now)
	if err := k.load(ctx, from-clocksync.ReachS); err != nil {
		return err
	}
	k.forget(now - horizonS - clocksync.ReachS)
	if knots := k.correct(lapLine, from, now); len(knots) > 0 {
		if err := k.st.Recorder.SetKnots(knots); err != nil {
			return err
		}
	}
	k.stale = math.Inf(1)
	return nil
}

func (k *timekeeper) seconds(t time.Time) float64 { return t.Sub(k.epoch).Seconds() }

// tail reads the log up to where it ends now.
func (k *timekeeper) tail(ctx context.Context) error {
	for last := k.st.Recorder.LastN(); k.read < last; {
		records, err := k.st.Recorder.Records(ctx, k.read, tailRecords)
		if err != nil || len(records) == 0 {
			return err
		}
		for _, r := range records {
			c, t := k.clock(r.Run), r.Event.Head().T
			c.end = max(c.end, t)
			if c.keep(r.Event) {
				k.invalidateFrom(c, t-clocksync.SwayS)
			} else if knots := k.st.Recorder.Knots(c.UID); len(knots) == 0 || t < knots[0].T || t > knots[len(knots)-1].T {
				k.invalidateFrom(c, t)
			}
		}
		k.read = records[len(records)-1].N
	}
	return nil
}

// followLive sees to it that the running clocks have corrections for what they
// are about to hear, and that none goes long without a look at network time.
func (k *timekeeper) followLive(now float64) {
	k.mu.Lock()
	live := k.live
	k.live = map[int64]lineReport{}
	k.mu.Unlock()
	for _, run := range k.st.Recorder.Runs() {
		if !live[run.UID].Up {
			continue
		}
		c := k.clock(run)
		clock := k.coarse(c)
		reading := clock.Reading(now)
		c.end = max(c.end, reading+leadS)
		if knots := k.st.Recorder.Knots(c.UID); len(knots) > 0 {
			reading = min(reading, knots[len(knots)-1].T)
		}
		if lostT := live[run.UID].LostT; lostT > 0 && !slices.Contains(c.losses, lostT) {
			c.losses, reading = append(c.losses, lostT), min(reading, lostT)
		}
		k.invalidateFrom(c, reading)
	}
}

// invalidateFrom notes that the corrections must be made anew from a run's reading on.
func (k *timekeeper) invalidateFrom(c *runClock, t float64) {
	k.stale = min(k.stale, k.seconds(c.Start)+t+k.roughShift(c, t))
}

func (k *timekeeper) clock(run store.Run) *runClock {
	if k.runs[run.UID] == nil {
		c := &runClock{Run: run, earlier: k.st.Recorder.Knots(run.UID)}
		if len(c.earlier) > 0 {
			c.end = c.earlier[len(c.earlier)-1].T
		}
		k.runs[run.UID] = c
	}
	return k.runs[run.UID]
}

// keep adds an event to the run's codes if it is one, and not one too many.
func (c *runClock) keep(e event.Event) bool {
	const burst = 16
	code, ok := e.(*event.TimeSync)
	if !ok {
		return false
	}
	i, known := slices.BinarySearchFunc(c.codes, code.T, func(c clocksync.Code, t float64) int { return cmp.Compare(c.T, t) })
	if known || i >= burst && code.T-c.codes[i-burst].T < burst*codeSpacingS {
		return false
	}
	c.codes = slices.Insert(c.codes, i, clocksync.Code{Transponder: code.ID, T: code.T, Timecode: code.Timecode})
	return true
}

// load fetches the stored codes from a time on, unless they are in memory.
func (k *timekeeper) load(ctx context.Context, from float64) error {
	if from >= k.loaded {
		return nil
	}
	from -= clocksync.SwayS // or the next new code would call for more
	records, err := k.st.Recorder.TimeSyncs(ctx, k.epoch.Add(time.Duration(from*float64(time.Second))))
	if err != nil {
		return err
	}
	for _, r := range records {
		k.clock(r.Run).keep(r.Event)
	}
	k.loaded = from
	return nil
}

// forget drops the codes and the runs from before a time, once they have corrections.
func (k *timekeeper) forget(before float64) {
	for uid, c := range k.runs {
		oldest := before - k.seconds(c.Start) - k.roughShift(c, c.end)
		for len(c.codes) > 0 && c.codes[0].T < oldest {
			c.codes = c.codes[1:]
		}
		c.losses = slices.DeleteFunc(c.losses, func(t float64) bool { return t < oldest })
		if c.end < oldest && len(k.st.Recorder.Knots(uid)) > 0 {
			delete(k.runs, uid)
			k.mu.Lock()
			delete(k.networks, uid)
			k.mu.Unlock()
		}
	}
}
