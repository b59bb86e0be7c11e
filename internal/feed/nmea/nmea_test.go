package nmea

import (
	"encoding/json"
	"math"
	"os/exec"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/feed"
	"github.com/lapwing-timing/lapwing/internal/feed/feedtest"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/testsupport/testenv"
)

var noon = time.Date(2023, 2, 5, 13, 40, 38, 0, time.UTC)

func glider() *event.Position {
	place := feedtest.Site.Position.Move(-1234, 1234)
	return &event.Position{
		Header: event.Header{ID: "DD8F12", Time: time.Now()}, AddrType: 2, AircraftType: 1,
		Lat: place.Lat, Lon: place.Lon, AltM: 60 + 47 + 220, CourseDeg: 180, SpeedMPS: 30, ClimbMPS: -1.4,
	}
}

func TestWorkedExamples(t *testing.T) {
	feedtest.Equal(t, fix(feedtest.Site, noon), "$GPRMC,134038.00,A,5054.4994,N,00100.8683,W,0.0,0.0,050223,,,A*47\r\n"+
		"$GPGGA,134038.00,5054.4994,N,00100.8683,W,1,08,1.0,60.0,M,47.0,M,,*4F\r\n")
	near := locate(feedtest.Site, glider())
	feedtest.Equal(t, summary([]target{near}), "$PFLAU,1,0,1,1,0,135,0,220,1745,DD8F12*32\r\n")
	feedtest.Equal(t, near.report(), "$PFLAA,0,-1234,1234,220,2,DD8F12,180,,30,-1.4,1,0*05\r\n")
}

func TestFieldsStayInTheirRanges(t *testing.T) {
	balloon := glider()
	balloon.AddrType, balloon.AircraftType, balloon.CourseDeg, balloon.SpeedMPS, balloon.ClimbMPS = 3, 11, 359.7, 0, 40
	feedtest.Equal(t, locate(feedtest.Site, balloon).report(), sentence("PFLAA,0,-1234,1234,220,0,DD8F12,0,,1,32.7,B,0"))
	parked := glider()
	parked.SpeedMPS, parked.ClimbMPS = 0.1, -0.01
	feedtest.Equal(t, locate(feedtest.Site, parked).report(), sentence("PFLAA,0,-1234,1234,220,2,DD8F12,180,,0,0.0,1,0"))
}

func TestAircraftAreRepeatedUntilTheyFallSilent(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := feedtest.New(t, Protocol)
		b.Publish("", 0, feedtest.TowPlane())
		b.Publish("", 0, glider())
		client := b.Connect()
		time.Sleep(15 * time.Second)
		heard := client.Heard()
		for text, want := range map[string]int{"$GPRMC": 15, "$PFLAA": 20, "$PFLAU,2,0,1,1,0,135,0,220,1745,DD8F12": 10, "$PFLAU,0,": 5} {
			if got := strings.Count(heard, text); got != want {
				t.Errorf("%s came %d times, want %d", text, got, want)
			}
		}
	})
}

func TestADisplayWithFewPlacesGetsTheNearest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := feedtest.New(t, Protocol, func(s *feed.Settings) { s.MostAircraft = 2 })
		for id, northM := range map[string]float64{"000001": 71_000, "000002": 5000, "000003": 1300} {
			p, place := glider(), feedtest.Site.Position.Move(northM, 0)
			p.ID, p.Lat, p.Lon = id, place.Lat, place.Lon
			b.Publish("", 0, p)
		}
		client := b.Connect()
		time.Sleep(time.Second)
		sent := strings.Split(client.Heard(), "$PFLAA,0,")
		if len(sent) != 3 || !strings.HasPrefix(sent[1], "1300,") || !strings.HasPrefix(sent[2], "5000,") || !strings.Contains(sent[0], "$PFLAU,3,") {
			t.Errorf("it is sent %q", sent)
		}
	})
}

func TestXCSoarsGreetingIsNoFault(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := feedtest.New(t, Protocol)
		client := b.Connect()
		if client.Ask("$PFLAE,R*20\r\n$PFLAV,R*33\r\n$PFLAC,R,RADIOID*56\r\n"); strings.Contains(b.Log.String(), "WARN") {
			t.Errorf("the log has %s", &b.Log)
		}
		if client.Ask("$PFLAC,S,RANGE,3000*00\r\n"); !strings.Contains(b.Log.String(), "unknown request") {
			t.Error("an order that is not carried out is not logged")
		}
	})
}

func TestStationWithoutAPositionClaimsNoFix(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := feedtest.New(t, Protocol, func(s *feed.Settings) { s.Site.Position = nil })
		b.Publish("", 0, glider())
		client := b.Connect()
		time.Sleep(time.Second)
		feedtest.Equal(t, client.Heard(), "$GPRMC,,V,,,,,,,,,,N*53\r\n$GPGGA,,,,,,0,00,,,M,,M,,*66\r\n"+sentence("PFLAU,1,0,0,1,0,,0,,,"))
	})
}

func TestGPSDReadsTheFix(t *testing.T) {
	decoder := exec.Command(testenv.Program(t, "gpsdecode"))
	site := feed.Site{Position: &geo.Point{Lat: -33.865143, Lon: 151.2099}, ElevationM: 58, GeoidM: 22.5}
	var stream strings.Builder
	for second := range 4 {
		near := locate(site, glider())
		stream.WriteString(fix(site, noon.Add(time.Duration(second)*time.Second)) + summary([]target{near}) + near.report())
	}
	decoder.Stdin = strings.NewReader(stream.String())
	output, err := decoder.Output()
	if err != nil {
		t.Fatal(err)
	}
	var got struct {
		Time                     time.Time
		Lat, Lon, AltMSL, AltHAE float64
	}
	for line := range strings.Lines(string(output)) {
		if err := json.Unmarshal([]byte(line), &got); err != nil {
			t.Fatal(err)
		}
	}
	if site.Position.Distance(geo.Point{Lat: got.Lat, Lon: got.Lon}) > 0.5 || math.Abs(got.AltMSL-58) > 0.01 || math.Abs(got.AltHAE-80.5) > 0.01 ||
		!got.Time.Equal(noon.Add(3*time.Second)) {
		t.Errorf("gpsdecode read:\n%s", output)
	}
}

func FuzzRequests(f *testing.F) { feedtest.Fuzz(f, Protocol, "$PFLAC,R,ID*00\r\n$GPRMC\n") }
