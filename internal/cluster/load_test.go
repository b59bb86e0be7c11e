package cluster

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/station/control"
	"github.com/lapwing-timing/lapwing/internal/station/lines"
	"github.com/lapwing-timing/lapwing/internal/station/recorder"
	"github.com/lapwing-timing/lapwing/internal/store"
)

const (
	loadStations = 100
	loadCars     = 1000
	// loadPerSecond is the passings of all stations together.
	loadPerSecond = 5000
	loadSeconds   = 30
)

// source stands in for a station and its database, so that a hundred of them
// leave the machine to the hub. Its forwarder and its connection are real.
type source struct {
	run store.Run

	mu      sync.Mutex
	log     []store.Record
	changed chan struct{}
}

func (s *source) Live() []lines.Live {
	now := time.Now()
	return []lines.Live{{Run: s.run, Up: true, T: now.Sub(s.run.Start).Seconds(), At: now}}
}

func (s *source) Changed() <-chan struct{} {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.changed
}

func (s *source) LastN() int64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	return int64(len(s.log))
}

func (s *source) Records(_ context.Context, after int64, limit int) ([]store.Record, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	rest := s.log[min(max(int(after), 0), len(s.log)):]
	return slices.Clone(rest[:min(limit, len(rest))]), nil
}

// hear logs a car's passing, and perhaps its time code.
func (s *source) hear(car int, withCode bool) {
	now := time.Now()
	head := event.Header{Protocol: event.OpenStint, ID: strconv.Itoa(car), T: now.Sub(s.run.Start).Seconds(), Time: now}
	events := []event.Event{&event.Passing{Header: head, Hits: 40, RSSIdB: -21.5, SpeedMPS: 12.25}}
	if withCode {
		events = append(events, &event.TimeSync{Header: head, Timecode: uint32((now.UnixMicro()/100 + int64(car)*7919) % (1 << 20))})
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, e := range events {
		n := int64(len(s.log)) + 1
		s.log = append(s.log, store.Record{N: n, Origin: n, Run: s.run, Event: e})
	}
	close(s.changed)
	s.changed = make(chan struct{})
}

// load is a hub with a race running and its stations joined.
type load struct {
	hub     *rig
	sources []*source
	heard   int
}

func startLoad(b *testing.B, hub, join Config) *load {
	l := &load{hub: startRig(b, "tower", filepath.Join(b.TempDir(), "hub.db"), hub)}
	rules := l.hub.Control.Rules()
	rules.Finish = []string{"station0/loop"}
	for i := 1; i < loadStations; i++ {
		rules.Splits = append(rules.Splits, fmt.Sprintf("station%d/loop", i))
	}
	_, err := control.NewRace(rules).Commit(context.Background(), l.hub.Control)
	check(b, err)
	_, err = control.StartRace(0).Commit(context.Background(), l.hub.Control)
	check(b, err)

	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	b.Cleanup(func() { cancel(); running.Wait() })
	for i := range loadStations {
		s := &source{run: store.NewRun(fmt.Sprint("station", i), "loop", time.Now()), changed: make(chan struct{})}
		link, err := connect(join, s.run.Station, quiet)
		check(b, err)
		f := newForwarder(origin{s.run.Station, time.Now, s.Live, s.Changed}, s, link, quiet)
		running.Go(func() { f.run(ctx); _ = link.close() })
		await(b, s.run.Station+" to join", func() bool { return f.state().allowed })
		l.sources = append(l.sources, s)
	}
	return l
}

// hearUpTo brings the count of passings up to total. Each car goes from station
// to station, and sends a time code in about one passing of ten.
func (l *load) hearUpTo(total int) {
	for ; l.heard < total; l.heard++ {
		car, step := l.heard%loadCars, l.heard/loadCars
		l.sources[(car+step)%loadStations].hear(car+1, uint32(l.heard)*2654435761>>16%10 == 0)
	}
}

// finish waits for the hub, and checks that it has no passing twice.
func (l *load) finish(b *testing.B) {
	await(b, "the last passing", func() bool { return l.hub.Recorder.LastSeq() >= int64(l.heard) })
	var records int64
	for _, s := range l.sources {
		records += s.LastN()
	}
	await(b, "the last code", func() bool { return l.hub.Recorder.LastN() >= records })
	if l.hub.Recorder.LastSeq() != int64(l.heard) || l.hub.Recorder.LastN() != records {
		b.Fatalf("the hub has %d passings of %d, and %d records of %d", l.hub.Recorder.LastSeq(), l.heard, l.hub.Recorder.LastN(), records)
	}
}

// steady offers the load in real time, calls halfway in the middle of it, and
// reports how long passings took from their stations to the hub's disk.
func (l *load) steady(b *testing.B, halfway func()) {
	var delays []time.Duration
	var count atomic.Int64
	l.hub.Recorder.Subscribe(b.Context(), func(u recorder.Update) {
		if u.Seq > 0 {
			delays = append(delays, time.Since(u.Event.Head().Time))
			count.Add(1)
		}
	})
	halfway = sync.OnceFunc(halfway)
	for b.Loop() {
		before, begun := l.heard, time.Now()
		for l.heard-before < loadPerSecond*loadSeconds {
			time.Sleep(2 * time.Millisecond)
			passed := min(time.Since(begun).Seconds(), loadSeconds)
			if l.hearUpTo(before + int(passed*loadPerSecond)); passed > loadSeconds/2 {
				halfway()
			}
		}
		l.finish(b)
	}
	await(b, "the last announcement", func() bool { return count.Load() == int64(l.heard) })
	slices.Sort(delays)
	b.ReportMetric(float64(l.heard)/b.Elapsed().Seconds(), "passings/s")
	for unit, share := range map[string]float64{"median-ms": 0.5, "p99-ms": 0.99, "worst-ms": 1} {
		b.ReportMetric(delays[int(share*float64(len(delays)-1))].Seconds()*1e3, unit)
	}
}

// flood gives all stations a backlog at once, to find the most that the hub can take.
func (l *load) flood(b *testing.B) {
	for b.Loop() {
		l.hearUpTo(l.heard + 2*loadPerSecond*loadSeconds)
		l.finish(b)
	}
	b.ReportMetric(float64(l.heard)/b.Elapsed().Seconds(), "passings/s")
}

func BenchmarkHub(b *testing.B) {
	embedded := func(b *testing.B) *load {
		addr := freeAddress(b)
		return startLoad(b, Config{Hub: addr, Secret: secret}, Config{Join: addr, Secret: secret})
	}
	clustered := func(b *testing.B) (*load, *natsCluster) {
		nats := startNATS(b)
		return startLoad(b, Config{HubVia: nats.urls, Secret: secret}, Config{Join: nats.urls, Secret: secret}), nats
	}
	b.Run("embedded/steady", func(b *testing.B) { embedded(b).steady(b, func() {}) })
	b.Run("embedded/flood", func(b *testing.B) { embedded(b).flood(b) })
	b.Run("three nodes/steady, the leader killed", func(b *testing.B) {
		l, nats := clustered(b)
		l.steady(b, nats.leader().kill)
	})
	b.Run("three nodes/flood", func(b *testing.B) {
		l, _ := clustered(b)
		l.flood(b)
	})
}
