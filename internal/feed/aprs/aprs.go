// Package aprs serves aircraft as the APRS lines of the Open Glider Network.
//
// It stands in for one of that network's servers on a local port, and connects
// to none of them. Lines that start with # are comments.
//
// It follows https://github.com/glidernet/ogn-aprs-protocol, as
// https://github.com/glidernet/python-ogn-client reads it.
package aprs

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/feed"
)

// Protocol is the feed "aprs".
var Protocol = feed.Protocol{
	Name:      "aprs",
	Port:      14580,
	Traffic:   true,
	Heartbeat: 3 * time.Second, // python-ogn-client gives up after 5 s of silence
	Open:      open,
}

const (
	receiverName = "Lapwing"
	// beaconEvery is how often the station says where it is, as the network's receivers do.
	beaconEvery = 5 * time.Minute
)

var (
	// prefixes holds the start of the call sign for each type of address.
	prefixes = [4]string{"RND", "ICA", "FLR", "OGN"}
	// symbols holds the table and the symbol for each type of aircraft.
	symbols = [16]string{`/z`, `/'`, `/'`, `/X`, `/g`, `\^`, `/g`, `/g`, `\^`, `/^`, `/z`, `/O`, `/O`, `/'`, `/z`, `\n`}
)

// destination returns the call by which the network tells what protocol a fix came in.
func destination(protocol event.Protocol) string {
	switch protocol {
	case event.OGN:
		return "OGNTRK"
	case event.ADSL:
		return "OGADSL"
	default:
		return "OGFLR"
	}
}

// degreesPerRot is the turn of half a circle a minute, in degrees a second.
const degreesPerRot = 3

func line(site feed.Site, p *event.Position) []byte {
	addrType, aircraftType := p.AddrType&3, p.AircraftType&0xF
	lat, lon := feed.Angles(p.Lat, p.Lon, 3) // the third decimals follow in !W..!
	course := feed.Course(p.CourseDeg)
	if course == 0 { // which would mean unknown
		course = 360
	}
	text := fmt.Appendf(nil, "%s%s>%s,qAS,%s:/%sh", prefixes[addrType], p.ID, destination(p.Protocol), receiverName,
		time.Unix(p.FixTime, 0).UTC().Format("150405"))
	text = fmt.Appendf(text, "%02d%02d.%02d%c%c", lat.Degrees, lat.Minutes, lat.Fraction/10, lat.Hemisphere, symbols[aircraftType][0])
	text = fmt.Appendf(text, "%03d%02d.%02d%c%c", lon.Degrees, lon.Minutes, lon.Fraction/10, lon.Hemisphere, symbols[aircraftType][1])
	text = fmt.Appendf(text, "%03d/%03d/A=%06d !W%d%d! id%02X%s %+04dfpm %+.1frot",
		course, feed.Round(p.SpeedMPS*feed.KnotsPerMPS, 0, 999), feed.Round(site.AboveSeaM(p)*feed.FeetPerMetre, -99_999, 999_999),
		lat.Fraction%10, lon.Fraction%10, aircraftType<<2|addrType, p.ID,
		int(math.Round(p.ClimbMPS*feed.FeetPerMinutePerMPS)), p.TurnDPS/degreesPerRot)
	if p.SNRdB != 0 {
		text = fmt.Appendf(text, " %.1fdB %+.1fkHz", p.SNRdB, p.FreqOffsetHz/1000)
	} else {
		text = append(text, " 0e"...) // no bits corrected: python-ogn-client reads a turn rate only before another field
	}
	return append(text, "\r\n"...)
}

// beacon returns the station's own place, from which clients work out distances.
func beacon(site feed.Site, now time.Time) []byte {
	lat, lon := feed.Angles(site.Position.Lat, site.Position.Lon, 2)
	return fmt.Appendf(nil, "%s>OGNSDR,TCPIP*,qAC,%[1]s:/%sh%02d%02d.%02d%cI%03d%02d.%02d%c&/A=%06d\r\n", receiverName, now.UTC().Format("150405"),
		lat.Degrees, lat.Minutes, lat.Fraction, lat.Hemisphere, lon.Degrees, lon.Minutes, lon.Fraction, lon.Hemisphere,
		int(math.Round(site.ElevationM*feed.FeetPerMetre)))
}

type session struct {
	client    *feed.Client
	beaconDue time.Time
}

func open(c *feed.Client) feed.Session {
	c.Sendf("# %s\r\n", receiverName)
	s := &session{client: c}
	s.sendBeacon()
	return s
}

// sendBeacon sends one if it is due, and the station knows where it is.
func (s *session) sendBeacon() {
	if now := s.client.Now(); s.client.Site.Position != nil && !now.Before(s.beaconDue) {
		s.beaconDue = now.Add(beaconEvery)
		s.client.Send(beacon(s.client.Site, now))
	}
}

func (s *session) Send(e event.Event) {
	switch e := e.(type) {
	case *event.Position:
		// Not even the station's own aircraft: a relay could take the line to the public network.
		if !e.Stealth && !e.NoTrack {
			s.client.Send(line(s.client.Site, e))
		}
	case *event.Status:
		s.client.Sendf("# %s %s\r\n", receiverName, e.Time.UTC().Format("2 Jan 2006 15:04:05 GMT"))
		s.sendBeacon()
	}
}

// Receive answers a login, though it asks for none and applies no filter.
func (s *session) Receive(data []byte) (int, error) {
	text, used := feed.Line(data)
	fault := feed.Unanswered(text)
	switch words := strings.Fields(text); {
	case errors.Is(fault, feed.ErrRubbish):
	case len(words) >= 2 && strings.EqualFold(words[0], "user"):
		s.client.Sendf("# logresp %s unverified, server %s\r\n", words[1], receiverName)
		return used, nil
	case strings.HasPrefix(text, "#"):
		return used, nil
	}
	return used, fault
}
