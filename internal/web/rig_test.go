package web

import (
	"bufio"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/station"
	"github.com/lapwing-timing/lapwing/internal/station/lines"
)

const deadline = time.Minute

// rig is a station with its server on loopback.
type rig struct {
	*station.Station
	tb      testing.TB
	server  *Server
	addr    string
	hangUp  func() // stops the server, but not the station
	origin  time.Time
	lines   map[string]chan event.Event
	failing atomic.Pointer[station.Health] // shown in place of the station's health
}

// newRig starts a station whose lines "finish" and "split" take ready-made events.
func newRig(tb testing.TB, more ...lines.Line) *rig {
	r := &rig{tb: tb, lines: map[string]chan event.Event{}}
	cfg := station.Config{DB: filepath.Join(tb.TempDir(), "test.db"), Name: "tower", Rules: race.Rules{MinLapS: 2}}
	cfg.Zone = time.FixedZone("noon", (12-time.Now().UTC().Hour())*3600) // so that no day of practice ends within a test
	for _, name := range []string{"finish", "split"} {
		events := make(chan event.Event)
		r.lines[name] = events
		cfg.Lines = append(cfg.Lines, lines.Line{Name: name, Events: relay(events)})
	}
	cfg.Lines = append(cfg.Lines, more...)
	var err error
	if r.Station, err = station.Open(cfg); err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { r.check(r.Close()) })
	r.origin = r.Now().Truncate(time.Microsecond)
	r.background(r.Run)
	r.serve("127.0.0.1:0")
	return r
}

func relay(events <-chan event.Event) func(context.Context, func(event.Event)) error {
	return func(ctx context.Context, emit func(event.Event)) error {
		for {
			select {
			case e := <-events:
				emit(e)
			case <-ctx.Done():
				return nil
			}
		}
	}
}

// background runs a task until the test ends, or stop is called.
func (r *rig) background(task func(context.Context) error) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan error)
	go func() { done <- task(ctx) }()
	stop = sync.OnceFunc(func() {
		cancel()
		r.check(<-done)
	})
	r.tb.Cleanup(stop)
	return stop
}

func (r *rig) serve(addr string) {
	var err error
	r.server, err = Listen(addr, r.Station, Options{Hosts: []string{"Timing.Example"}})
	r.check(err)
	r.server.health = func() station.Health {
		if h := r.failing.Load(); h != nil {
			return *h
		}
		return r.Health()
	}
	r.addr = new(r.server.port.Addr()).String()
	r.hangUp = r.background(r.server.Serve)
}

func (r *rig) check(err error) {
	r.tb.Helper()
	if err != nil {
		r.tb.Fatal(err)
	}
}

func (r *rig) header(protocol event.Protocol, id string, at time.Time) event.Header {
	return event.Header{Protocol: protocol, ID: id, Time: at, T: at.Sub(r.origin).Seconds()}
}

// pass has a car cross a line, and waits until that is stored.
func (r *rig) pass(line, car string, at time.Time) {
	r.tb.Helper()
	seq := r.LastSeq()
	r.lines[line] <- &event.Passing{
		Header: r.header(event.OpenStint, car, at), Hits: 3, RSSIdB: -20,
		Curve: []event.CurvePoint{{OffsetS: -0.01, RSSIdB: -30}, {RSSIdB: -20}, {OffsetS: 0.01, RSSIdB: -31}},
	}
	r.await("the passing to be stored", func() bool { return r.LastSeq() > seq })
}

// cross has a car cross a line at each of these seconds of the current race.
func (r *rig) cross(line, car string, seconds ...float64) {
	r.tb.Helper()
	races := r.Races()
	for _, s := range seconds {
		r.pass(line, car, races[len(races)-1].Start.Add(time.Duration(s*float64(time.Second))))
	}
}

func (r *rig) start(rules string) {
	r.tb.Helper()
	r.must(http.StatusOK, "POST races", rules)
	r.must(http.StatusNoContent, "POST races/current/start", "")
}

func (r *rig) await(what string, done func() bool) {
	r.tb.Helper()
	for began := time.Now(); !done(); time.Sleep(2 * time.Millisecond) {
		if time.Since(began) > deadline {
			r.tb.Fatalf("gave up waiting for %s", what)
		}
	}
}

// request makes one with the token, from a route such as "GET races" or "GET /healthz".
func (r *rig) request(route, body string) *http.Request {
	method, path, _ := strings.Cut(route, " ")
	if !strings.HasPrefix(path, "/") {
		path = "/api/v1/" + path
	}
	request, err := http.NewRequest(method, "http://"+r.addr+path, strings.NewReader(body))
	r.check(err)
	request.Header.Set("Authorization", "Bearer "+r.Token())
	return request
}

type reply struct {
	status int
	header http.Header
	body   string
}

func (r *rig) send(request *http.Request) reply {
	r.tb.Helper()
	response, err := (&http.Client{Timeout: deadline}).Do(request)
	r.check(err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	r.check(err)
	return reply{response.StatusCode, response.Header, string(body)}
}

// must returns the body of an answer that has the given status and holds all that is wanted.
func (r *rig) must(status int, route, body string, wanted ...string) string {
	r.tb.Helper()
	got := r.send(r.request(route, body))
	if got.status != status {
		r.tb.Fatalf("%s answers %d, not %d: %.300s", route, got.status, status, got.body)
	}
	for _, want := range wanted {
		if !strings.Contains(got.body, want) {
			r.tb.Errorf("%s lacks %s: %.2000s", route, want, got.body)
		}
	}
	return got.body
}

func decode[T any](tb testing.TB, body string) (value T) {
	tb.Helper()
	if err := json.Unmarshal([]byte(body), &value); err != nil {
		tb.Fatalf("%v in %.300s", err, body)
	}
	return value
}

// watcher reads a stream of events.
type watcher struct {
	io.Closer
	lines *bufio.Reader
}

func (r *rig) watch(topics string) watcher {
	r.tb.Helper()
	response, err := http.DefaultClient.Do(r.request("GET events?topics="+topics, ""))
	r.check(err)
	r.tb.Cleanup(func() { response.Body.Close() })
	if kind := response.Header.Get("Content-Type"); kind != "text/event-stream" {
		r.tb.Fatalf("the stream answers %s with %s", response.Status, kind)
	}
	return watcher{response.Body, bufio.NewReader(response.Body)}
}

// next returns the next event's name and data.
func (w watcher) next() (name, data string, err error) {
	var lines [3]string
	for i := range lines {
		if lines[i], err = w.lines.ReadString('\n'); err != nil {
			return "", "", err
		}
	}
	return strings.TrimSpace(strings.TrimPrefix(lines[0], "event:")), strings.TrimSpace(strings.TrimPrefix(lines[1], "data:")), nil
}

// expect returns the first message of a topic that holds want. The heartbeat keeps it from blocking.
func (r *rig) expect(w watcher, topic, want string) (found string) {
	r.tb.Helper()
	r.await(topic+" with "+want, func() bool {
		name, data, err := w.next()
		r.check(err)
		found = data
		return name == topic && strings.Contains(data, want)
	})
	return found
}

// The station's parts, by the short names that tests use.

func (r *rig) Now() time.Time      { return r.Clock.Now() }
func (r *rig) Token() string       { return r.Recorder.Token() }
func (r *rig) Races() []race.Setup { return r.Control.Settled().Setups() }

// LastSeq returns the number of the latest passing, once race control has it too.
func (r *rig) LastSeq() int64 {
	seq := r.Recorder.LastSeq()
	r.Recorder.Flush()
	r.Control.Settled()
	return seq
}
