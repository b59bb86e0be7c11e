package config

import (
	"encoding"
	"os"
	"reflect"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/cluster"
	"github.com/lapwing-timing/lapwing/internal/feed/feedset"
	"github.com/lapwing-timing/lapwing/internal/feed/zeromq"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/gliding/task"
	"github.com/lapwing-timing/lapwing/internal/input/capture"
	"github.com/lapwing-timing/lapwing/internal/input/follow"
	"github.com/lapwing-timing/lapwing/internal/input/radio"
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/store"
	"github.com/lapwing-timing/lapwing/protocol/flarm"
)

// typed returns settings as they are read from the command line.
func typed[T any, P interface {
	*T
	encoding.TextUnmarshaler
}](t *testing.T, texts ...string) []T {
	values := make([]T, len(texts))
	for i, text := range texts {
		if err := P(&values[i]).UnmarshalText([]byte(text)); err != nil {
			t.Fatal(err)
		}
	}
	return values
}

func TestAFileOfTheFirstReleaseKeepsItsMeaning(t *testing.T) {
	var want Config
	want.DB, want.Listen, want.Hosts, want.Station = "club.db", ":8421", []string{"timing.club.lan"}, "tower"
	want.Feeds = typed[feedset.Spec](t, "p3=:5403,line=hairpin,id=2", "ambrc=serial:COM3,baud=115200", "sbs=30003,addresses=plain")
	want.ElevationM, want.GeoidM = new(530.0), new(47.5)
	want.Race = race.Rules{Name: "Club night", Kind: race.Laps, Rank: race.ByBest3, DurationS: 300, Laps: 20,
		CountdownS: 4, MinLapS: 7.5, GraceS: 45, Finish: []string{"finish"}, Splits: []string{"hairpin", "hill/loop"}}
	want.Cluster = cluster.Config{Hub: ":4222", HubVia: "nats://a:4222", Join: "tower:4222", Track: "oval",
		Secret: "choose your own", Cert: "hub.crt", Key: "hub.key", CA: "ca.crt"}

	l := Line{Name: "finish", Source: Source{Radio: radio.Source{Kind: radio.HackRF, Target: "a1"}}}
	l.Protocols, l.Freq, l.Rate = []event.Protocol{event.OpenStint, event.RC3}, new(capture.Hertz(5e6)), 2.5e6
	l.Gain, l.LNA, l.VGA, l.Amp, l.BiasTee, l.PPM, l.Direct, l.History = new(21.0), new(24), new(20), true, new(true), new(-1.5), "q", new(10.0)
	l.Format, l.Time.Time, l.Channel = "cs8", time.Date(2026, 5, 2, 12, 0, 0, 0, time.UTC), "D0"
	l.LoopWidthM, l.RC4Dir, l.AutoLearn = 0.4, "rc4", true
	l.Position, l.Show, l.Ignore = &geo.Point{Lat: 47.9, Lon: 12.2}, typed[flarm.Address](t, "DD1234"), typed[flarm.Address](t, "DD5678")
	l.Lines, l.Circles = typed[geo.Line](t, "start=47.90,12.20/47.91,12.21"), typed[geo.Circle](t, "church=47.95,12.30/500")
	want.Lines = []Line{l, {Name: "hairpin", Source: Source{Decoder: follow.Source{Protocol: &zeromq.Decoder, Address: "pits:5557"}}}}

	checkFile(t, "testdata/release1.toml", want)
}

func TestAFileOfTheSecondReleaseKeepsItsMeaning(t *testing.T) {
	var want Config
	want.DB, want.Backups = "club.db", store.Backups{Folder: "/mnt/stick", Keep: 20}
	want.Race = race.Rules{FirstCrossing: race.OpensLap, RandomDelayS: 3, StaggerS: 1.5}
	l := Line{Source: Source{Radio: radio.Source{Kind: radio.File, Target: "a.cu8"}}}
	l.Repeat, l.LeastLevelDB, l.CountApproaches = true, -30, true
	l.Protocols, l.DeviceDB = []event.Protocol{event.ADSL, event.OGN}, "ddb.csv"
	want.Lines = []Line{l}
	want.Task = Task{"day1.cup", task.Settings{Number: 2, Racing: true, UTCOffsetH: new(9.5),
		MaxStartHeightM: 1500, MaxStartSpeedKMH: 170, Handicaps: []task.Handicap{{Glider: "X7", Index: 1.08}}}}
	checkFile(t, "testdata/release2.toml", want)
}

func TestAFileOfTheThirdReleaseKeepsItsMeaning(t *testing.T) {
	var want Config
	want.Sport = Drones
	want.KeepPositions = 30
	want.Lines = []Line{{Source: Source{Radio: radio.Source{Kind: radio.Simulator, Target: "drones"}}}}
	want.Lines[0].WorkBudget = 40
	want.Race.InARow = 5
	checkFile(t, "testdata/release3.toml", want)
}

func checkFile(t *testing.T, path string, want Config) {
	t.Helper()
	file, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	var got Config
	if err := got.parse(string(file)); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %v and\n%+v, want\n%+v", err, got, want)
	}
}
