package station_test

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/url"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/cluster"
	"github.com/lapwing-timing/lapwing/internal/feed"
	"github.com/lapwing-timing/lapwing/internal/feed/feedset"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/input/capture"
	"github.com/lapwing-timing/lapwing/internal/input/radio"
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
	"github.com/lapwing-timing/lapwing/internal/station"
	"github.com/lapwing-timing/lapwing/internal/station/lines"
	"github.com/lapwing-timing/lapwing/internal/station/recorder"
	"github.com/lapwing-timing/lapwing/internal/station/stationtest"
	"github.com/lapwing-timing/lapwing/internal/store"
	"github.com/lapwing-timing/lapwing/internal/web"
)

var feedNames = []string{"cano", "zeromq", "p3", "zround", "ambrc", "ilap", "nmea", "gdl90", "sbs", "aprs"}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// venue is two stations on a made-up computer's clock, joined as `serve` joins
// their parts. The tower is the hub, with the finish line, aircraft, the page and
// every feed. The hill has a split.
type venue struct {
	*station.Computer
	b           *testing.B
	tower, hill *station.Station
	samples     io.Writer
	sky, split  func(event.Event)
	page        *url.URL
	backups     string   // the tower's folder
	feeds       []string // their addresses, in the order of feedNames
}

func openVenue(b *testing.B, signal sample.Signal) *venue {
	v := &venue{Computer: station.NewComputer(), b: b, backups: b.TempDir()}
	free := must(net.Listen("tcp", "127.0.0.1:0"))
	hub, secret := free.Addr().String(), "only for the soak"
	free.Close()

	input, samples := io.Pipe()
	settings := radio.Settings{Options: capture.Options{
		Format: capture.Format(signal.Encoding), Rate: capture.Hertz(signal.Rate), Freq: new(capture.Hertz(signal.FreqHz))}}
	finish := lines.Line{Name: "finish", Source: must(radio.New(radio.Source{Kind: radio.Stdin}, settings, nil, input))}
	finish.Options.RC4Dir = b.TempDir()
	sky, skyReady := stationtest.Line("sky")
	split, splitReady := stationtest.Line("loop")
	v.tower = v.run(cluster.Config{Hub: hub, Secret: secret},
		station.Config{Name: "tower", Backups: store.Backups{Folder: v.backups, Keep: soakBackups},
			Lines: []lines.Line{finish, sky}, Rules: race.Rules{Splits: []string{"hill/loop"}}})
	v.hill = v.run(cluster.Config{Join: hub, Secret: secret}, station.Config{Name: "hill", Lines: []lines.Line{split}})
	v.samples, v.sky, v.split = samples, <-skyReady, <-splitReady

	page := must(web.Listen("127.0.0.1:0", v.tower, web.Options{}))
	v.page = must(url.Parse(page.URL()))
	v.keep(page.Serve)
	v.openFeeds()
	return v
}

// keep runs a part until the benchmark ends.
func (v *venue) keep(part func(context.Context) error) {
	var running sync.WaitGroup
	running.Go(func() { must(0, part(v.b.Context())) })
	v.b.Cleanup(running.Wait)
}

func (v *venue) run(part cluster.Config, cfg station.Config) *station.Station {
	cfg.DB = filepath.Join(v.b.TempDir(), "day.db")
	st := must(v.Open(cfg))
	node := must(cluster.Start(v.b.Context(), part, st, slog.New(slog.DiscardHandler)))
	v.b.Cleanup(func() { must(0, node.Close()); must(0, st.Close()) })
	v.keep(st.Run)
	return st
}

func (v *venue) openFeeds() {
	cfg, st := feedset.Config{Feeds: make([]feedset.Spec, len(feedNames))}, v.tower
	for i, name := range feedNames {
		must(0, cfg.Feeds[i].UnmarshalText([]byte(name+"=tcp:127.0.0.1:0")))
	}
	log := slog.New(slog.NewTextHandler(io.Discard, &slog.HandlerOptions{ReplaceAttr: func(_ []string, a slog.Attr) slog.Attr {
		if a.Key == "tcp" { // a feed tells where it listens
			v.feeds = append(v.feeds, a.Value.String())
		}
		return a
	}}))
	set := must(feedset.Start(cfg, feed.Station{Now: st.Clock.Now, LastSeq: st.Recorder.LastSeq, Site: feed.Site{Position: &geo.Point{Lat: 48, Lon: 12}}},
		feedset.Lines{Names: st.Lines.Names(), EndsLap: st.Control.Rules().EndsLap}, log))
	st.Recorder.Subscribe(v.b.Context(), func(u recorder.Update) { set.Publish(u.Line, u.Seq, u.Event) })
	v.b.Cleanup(set.Close)
}

// ask makes a request of the page's API, as race control, and returns the answer's body.
func (v *venue) ask(method, route, body string) io.ReadCloser {
	request := must(http.NewRequest(method, fmt.Sprint("http://", v.page.Host, "/api/v1/", route), strings.NewReader(body)))
	request.Close = true
	request.Header.Set("Authorization", "Bearer "+v.tower.Recorder.Token())
	request.Header.Set("Content-Type", "application/json")
	answer := must(http.DefaultClient.Do(request)) //nolint:bodyclose // the caller does
	if answer.StatusCode >= 300 {
		v.b.Fatalf("%s %s gives %s", method, route, must(io.ReadAll(answer.Body)))
	}
	return answer.Body
}

func (v *venue) call(method, route, body string) []byte {
	answer := v.ask(method, route, body)
	defer answer.Close()
	return must(io.ReadAll(answer))
}

// visit connects three watchers of the page, and a client to each feed. Unless
// they are stalled, they read all that comes. leave returns how many bytes that was.
func (v *venue) visit(stalled bool) (leave func() int64) {
	var visitors []io.ReadCloser
	for _, topics := range []string{"standings,alarms", "standings,drivers,heard,recent", "health,spectra,sky,task"} {
		visitors = append(visitors, v.ask("GET", "events?topics="+topics, ""))
	}
	for _, address := range v.feeds {
		visitors = append(visitors, must(net.Dial("tcp", address)))
	}
	counts := make(chan int64, len(visitors))
	for _, visitor := range visitors {
		go func() {
			var n int64
			if !stalled {
				n, _ = io.Copy(io.Discard, visitor) // until it is closed
			}
			counts <- n
		}()
	}
	return func() (read int64) {
		for _, visitor := range visitors {
			visitor.Close()
		}
		for range visitors {
			read += <-counts
		}
		return read
	}
}

func (v *venue) await(what string, holds func() bool) {
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(100 * time.Microsecond) {
		if time.Now().After(deadline) {
			v.b.Fatalf("waited in vain for %s", what)
		}
	}
}
