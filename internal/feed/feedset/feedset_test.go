package feedset

import (
	"fmt"
	"net"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/feed"
	"github.com/lapwing-timing/lapwing/internal/feed/feedtest"
)

func TestSpecs(t *testing.T) {
	for text, want := range map[string]string{
		"p3=127.0.0.1:5403":                   "p3 tcp 127.0.0.1:5403",
		"P3 = 5403 , ID=7, line=Pit lane":     "p3 tcp 127.0.0.1:5403 Pit lane",
		"zeromq=tcp://*:5556":                 "zeromq tcp :5556",
		"zround=[::1]:5001":                   "zround tcp [::1]:5001",
		"gdl90=tablet.local:4000":             "gdl90 udp tablet.local:4000",
		"gdl90=tcp::4000":                     "gdl90 tcp :4000",
		"ambrc=serial:COM3,baud=115200":       "ambrc serial COM3 115200",
		"cano=com12":                          "cano serial com12 115200",
		"ilap=/dev/serial/by-path/pci-0:1.0":  "ilap serial /dev/serial/by-path/pci-0:1.0 9600",
		"sbs=localhost:30003,addresses=plain": "sbs tcp localhost:30003",
	} {
		var s Spec
		if err := s.UnmarshalText([]byte(text)); err != nil {
			t.Errorf("%s: %v", text, err)
			continue
		}
		got := fmt.Sprint(s.protocol.Name, " ", s.transport, " ", s.address, " ", s.line)
		if s.transport == overSerial {
			got += fmt.Sprint(s.baud)
		}
		feedtest.Equal(t, strings.TrimSpace(got), want)
	}
}

func TestBadSpecsNameTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"mylaps=:5403":           "NAME is one of zeromq, p3, zround",
		"p3":                     "like p3=127.0.0.1:5403",
		"cano=ttyUSB0":           "like cano=serial:COM3",
		"p3=localhost":           `"localhost" is not an address`,
		"p3=:70000":              "is not an address",
		"gdl90=0":                "is not an address",
		"p3=udp::5403":           "does not run over UDP",
		"sbs=COM1":               "does not run over a serial port",
		"cano=serial:":           "needs a name",
		"cano=5100,baud=9600":    `no setting "baud" here; it has line`,
		"cano=COM1,baud=fast":    "baud is a whole number",
		"ilap=COM1,id=12":        "from 100 to 999",
		"aprs=4353,line=finish":  "it has none",
		"p3=5403,line=":          "needs the name",
		"p3=5403,time=summer":    "local or utc",
		"nmea=4353,aircraft=0":   "from 1 to 1000",
		"sbs=30003,addresses=no": "marked or plain",
	} {
		if err := new(Spec).UnmarshalText([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func FuzzSpec(f *testing.F) {
	for _, seed := range []string{"p3=[::1]:5403,id=7,line=a", "ambrc=serial:COM3,baud=9600", "sbs=1,addresses=plain"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		var s Spec
		if s.UnmarshalText(text) == nil && (s.address == "" || (s.transport == overSerial && s.baud < feed.MinBaud)) {
			t.Errorf("%q gave %+v", text, s)
		}
	})
}

var began = time.Date(2026, 5, 1, 10, 0, 0, 0, time.UTC)

// start opens feeds for a station whose clock stands still.
func start(t *testing.T, log *feedtest.Buffer, texts ...string) (*Set, error) {
	cfg := Config{Feeds: make([]Spec, len(texts))}
	for i, text := range texts {
		if err := cfg.Feeds[i].UnmarshalText([]byte(text)); err != nil {
			t.Fatal(err)
		}
	}
	lines := Lines{Names: []string{"finish", "pit"}, EndsLap: func(line string) bool { return line == "finish" }}
	set, err := Start(cfg, feed.Station{Now: func() time.Time { return began }}, lines, log.Logger())
	if err == nil {
		t.Cleanup(set.Close)
	}
	return set, err
}

func pass(set *Set, line, id string) {
	p := feedtest.Car(id)
	p.Line, p.Time = line, began.Add(2*time.Second)
	set.Publish(line, 1, &p)
}

func addresses(log *feedtest.Buffer) []string {
	return regexp.MustCompile(`127\.0\.0\.1:\d+`).FindAllString(log.String(), -1)
}

func TestEachFeedCarriesItsLine(t *testing.T) {
	var log feedtest.Buffer
	set, err := start(t, &log, "ilap=0", "ilap=0,line=pit,id=210")
	if err != nil {
		t.Fatal(err)
	}
	finish, pit := feedtest.Dial(t, addresses(&log)[0]), feedtest.Dial(t, addresses(&log)[1])
	feedtest.Exchange(t, finish, "\x01%\r\n", "\x01%\t204\t0\t0\r\n")
	feedtest.Exchange(t, pit, "\x01%\r\n", "\x01%\t210\t0\t0\r\n")
	pass(set, "split", "1")
	pass(set, "pit", "2")
	pass(set, "finish", "3")
	feedtest.Exchange(t, finish, "", "\x01@\t204\t0000003\t2.000\r\n")
	feedtest.Exchange(t, pit, "", "\x01@\t210\t0000002\t2.000\r\n")
}

func TestFailedStartNamesTheCause(t *testing.T) {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer taken.Close()
	if _, err := start(t, new(feedtest.Buffer), "zround=0", "p3="+taken.Addr().String()); err == nil || !strings.Contains(err.Error(), "feed p3: cannot use "+taken.Addr().String()) {
		t.Errorf("got %v", err)
	}
}

func TestUnknownSiteIsWarnedOf(t *testing.T) {
	for text, want := range map[string]string{"p3=0": "", "sbs=0": "--geoid-height", "nmea=0": "--geoid-height --position --elevation"} {
		var log feedtest.Buffer
		if _, err := start(t, &log, text); err != nil {
			t.Fatal(err)
		}
		feedtest.Equal(t, strings.Join(regexp.MustCompile(`--[a-z-]+`).FindAllString(log.String(), -1), " "), want)
	}
}

func TestHeightsAndLinesAreChecked(t *testing.T) {
	onLine := func(name string) Config { return Config{Feeds: []Spec{{protocol: protocols[0], line: name}}} }
	for _, c := range []struct {
		cfg  Config
		good bool
	}{
		{Config{ElevationM: new(-400.0), GeoidM: new(-105.0)}, true},
		{Config{GeoidM: new(470.0)}, false},
		{Config{ElevationM: new(1e6)}, false},
		{onLine("finish"), true},
		{onLine("north/split"), true},
		{onLine("finnish"), false},
	} {
		if err := c.cfg.Check(Lines{Names: []string{"finish"}}); (err == nil) != c.good {
			t.Errorf("%+v: got %v", c.cfg, err)
		}
	}
}
