// Package aprs serves aircraft as the APRS lines of the Open Glider Network.
//
// It stands in for one of that network's servers on a local port, and connects
// to none of them. Lines that start with # are comments.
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
	Heartbeat: 20 * time.Second,
	Open:      open,
}

const receiverName = "Lapwing"

var (
	// prefixes holds the start of the call sign for each type of address.
	prefixes = [4]string{"RND", "ICA", "FLR", "OGN"}
	// symbols holds the table and the symbol for each type of aircraft.
	symbols = [16]string{`/z`, `/'`, `/'`, `/X`, `/g`, `\^`, `/g`, `/g`, `\^`, `/^`, `/z`, `/O`, `/O`, `/'`, `/z`, `\n`}
)

// degreesPerRot is the turn of half a circle a minute, in degrees a second.
const degreesPerRot = 3

func line(site feed.Site, p *event.Position) []byte {
	addrType, aircraftType := p.AddrType&3, p.AircraftType&0xF
	lat, lon := feed.Angles(p.Lat, p.Lon, 3) // the third decimals follow in !W..!
	course := feed.Course(p.CourseDeg)
	if course == 0 { // which would mean unknown
		course = 360
	}
	text := fmt.Appendf(nil, "%s%s>OGFLR,qAS,%s:/%sh", prefixes[addrType], p.ID, receiverName,
		time.Unix(p.FixTime, 0).UTC().Format("150405"))
	text = fmt.Appendf(text, "%02d%02d.%02d%c%c", lat.Degrees, lat.Minutes, lat.Fraction/10, lat.Hemisphere, symbols[aircraftType][0])
	text = fmt.Appendf(text, "%03d%02d.%02d%c%c", lon.Degrees, lon.Minutes, lon.Fraction/10, lon.Hemisphere, symbols[aircraftType][1])
	text = fmt.Appendf(text, "%03d/%03d/A=%06d !W%d%d! id%02X%s %+04dfpm %+.1frot",
		course, feed.Round(p.SpeedMPS*feed.KnotsPerMPS, 0, 999), feed.Round(site.AboveSeaM(p)*feed.FeetPerMetre, -99_999, 999_999),
		lat.Fraction%10, lon.Fraction%10, aircraftType<<2|addrType, p.ID,
		int(math.Round(p.ClimbMPS*feed.FeetPerMinutePerMPS)), p.TurnDPS/degreesPerRot)
	if p.SNRdB != 0 {
		text = fmt.Appendf(text, " %.1fdB %+.1fkHz", p.SNRdB, p.FreqOffsetHz/1000)
	}
	return append(text, "\r\n"...)
}

type session struct{ client *feed.Client }

func open(c *feed.Client) feed.Session {
	c.Sendf("# %s\r\n", receiverName)
	return session{c}
}

func (s session) Send(e event.Event) {
	switch e := e.(type) {
	case *event.Position:
		// Not even the station's own aircraft: a relay could take the line to the public network.
		if !e.Stealth && !e.NoTrack {
			s.client.Send(line(s.client.Site, e))
		}
	case *event.Status:
		s.client.Sendf("# %s %s\r\n", receiverName, e.Time.UTC().Format("2 Jan 2006 15:04:05 GMT"))
	}
}

// Receive answers a login, though it asks for none and applies no filter.
func (s session) Receive(data []byte) (int, error) {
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
