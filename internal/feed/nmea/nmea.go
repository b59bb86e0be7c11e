// Package nmea speaks as the data port of a FLARM does, for XCSoar and its kin.
//
// Every second it sends the station's own fix (GPRMC, GPGGA), a summary (PFLAU)
// and each aircraft's place relative to the station (PFLAA). It raises no alarms.
//
// It follows FLARM's "Data Port Interface Control Document" FTD-012, as
// https://github.com/XCSoar/XCSoar reads it.
package nmea

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/feed"
	"github.com/lapwing-timing/lapwing/internal/geo"
)

// Protocol is the feed "nmea".
var Protocol = feed.Protocol{
	Name:      "nmea",
	Port:      4353,
	Baud:      19200,
	Traffic:   true,
	Ownship:   true,
	Choices:   []string{"aircraft"},
	Heartbeat: time.Second,
	Open:      func(c *feed.Client) feed.Session { return session{c} },
}

// question matches a request to read something, such as the version.
var question = regexp.MustCompile(`^\$PFLA[A-Z],R\b`)

// maxHeard is the most aircraft that PFLAU can count.
const maxHeard = 99

// sentence adds the frame and the checksum to a body.
func sentence(format string, args ...any) string {
	body := fmt.Sprintf(format, args...)
	var sum byte
	for _, b := range []byte(body) {
		sum ^= b
	}
	return fmt.Sprintf("$%s*%02X\r\n", body, sum)
}

// fix returns the sentences of a receiver that stands still at site. The
// satellites and the dilution are those of any good fix.
func fix(site feed.Site, now time.Time) string {
	lat, lon := feed.Angles(site.Position.Lat, site.Position.Lon, 4)
	place := fmt.Sprintf("%02d%02d.%04d,%c,%03d%02d.%04d,%c",
		lat.Degrees, lat.Minutes, lat.Fraction, lat.Hemisphere, lon.Degrees, lon.Minutes, lon.Fraction, lon.Hemisphere)
	clock, date := now.UTC().Format("150405.00"), now.UTC().Format("020106")
	return sentence("GPRMC,%s,A,%s,0.0,0.0,%s,,,A", clock, place, date) +
		sentence("GPGGA,%s,%s,1,08,1.0,%.1f,M,%.1f,M,,", clock, place, site.ElevationM, site.GeoidM)
}

// noFix returns the sentences of a receiver that does not know where it is.
func noFix(heard int) string {
	return sentence("GPRMC,,V,,,,,,,,,,N") + sentence("GPGGA,,,,,,0,00,,,M,,M,,") + sentence("PFLAU,%d,0,0,1,0,,0,,,", min(heard, maxHeard))
}

// target is an aircraft with its offset from the station, in metres.
type target struct {
	*event.Position
	north, east, up float64
}

func locate(site feed.Site, p *event.Position) target {
	north, east := site.Position.Offset(geo.Point{Lat: p.Lat, Lon: p.Lon})
	return target{p, north, east, site.AboveSeaM(p) - site.ElevationM}
}

func (t target) distance() float64 { return math.Hypot(t.north, t.east) }

func metres(x float64) int { return int(math.Round(x)) }

// summary returns PFLAU, which names the first of the targets. It admits that there
// is no transmitter.
func summary(targets []target) string {
	if len(targets) == 0 {
		return sentence("PFLAU,0,0,1,1,0,,0,,,")
	}
	nearest := targets[0]
	bearing := feed.Round(math.Atan2(nearest.east, nearest.north)*180/math.Pi, -180, 180)
	return sentence("PFLAU,%d,0,1,1,0,%d,0,%d,%d,%s",
		min(len(targets), maxHeard), bearing, metres(nearest.up), metres(nearest.distance()), nearest.ID)
}

// report returns PFLAA.
func (t target) report() string {
	idType := t.AddrType
	if idType > 2 { // the port knows only random, ICAO and FLARM
		idType = 0
	}
	speed := 0 // which tells a display that it is on the ground
	if feed.Airborne(t.Position) {
		speed = max(1, metres(t.SpeedMPS))
	}
	climb := float64(feed.Round(10*t.ClimbMPS, -327, 327)) / 10
	noTrack := 0 // XCTrack is reported to misread the type unless this field follows it
	if t.NoTrack {
		noTrack = 1
	}
	return sentence("PFLAA,0,%d,%d,%d,%d,%s,%d,,%d,%.1f,%X,%d", metres(t.north), metres(t.east), metres(t.up),
		idType, t.ID, feed.Course(t.CourseDeg), speed, climb, t.AircraftType, noTrack)
}

type session struct{ client *feed.Client }

func (s session) Send(e event.Event) {
	aircraft, due := s.client.Sweep(e)
	if !due {
		return
	}
	if s.client.Site.Position == nil {
		s.client.Send([]byte(noFix(len(aircraft))))
		return
	}
	var targets []target
	for _, p := range aircraft {
		targets = append(targets, locate(s.client.Site, p))
	}
	// A display with too few places keeps the first that it is told of.
	slices.SortStableFunc(targets, func(a, b target) int { return cmp.Compare(a.distance(), b.distance()) })
	s.client.Send([]byte(fix(s.client.Site, e.Head().Time) + summary(targets)))
	for _, t := range targets[:min(len(targets), cmp.Or(s.client.MostAircraft, len(targets)))] {
		s.client.Send([]byte(t.report()))
	}
}

// Receive answers nothing: there is nothing to configure. Displays greet with
// questions that they can do without, and pass on their own sentences unasked. Neither is a fault.
func (s session) Receive(data []byte) (int, error) {
	text, used := feed.Line(data)
	if strings.HasPrefix(text, "$") && (!strings.HasPrefix(text, "$PFLA") || question.MatchString(text)) {
		return used, nil
	}
	return used, feed.Unanswered(text)
}
