// Package sbs speaks the BaseStation format of the SBS-1, which map programs read.
//
// A line has 22 fields. Each fix becomes one line of kind 3, with the place and
// the feet above sea level, and one of kind 4, with the motion.
//
// It follows published lines of the SBS-1, as https://github.com/wiedehopf/readsb reads them.
package sbs

import (
	"fmt"
	"math"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/feed"
)

// Protocol is the feed "sbs".
var Protocol = feed.Protocol{
	Name:    "sbs",
	Port:    30003,
	Traffic: true,
	Choices: []string{"addresses"},
	Open:    func(c *feed.Client) feed.Session { return session{c} },
}

func lines(site feed.Site, p *event.Position, markedIDs bool) string {
	id := p.ID
	// The mark keeps a map from taking it for the airliner with that ICAO address, but many maps drop such a line.
	if p.AddrType != 1 && markedIDs {
		id = "~" + id
	}
	onGround := 0
	if !feed.Airborne(p) {
		onGround = -1
	}
	when := time.Unix(p.FixTime, 0).UTC().Format("2006/01/02,15:04:05.000")
	head := fmt.Sprintf("1,1,%s,1,%s,%s", id, when, when)
	feet := int(math.Round(site.AboveSeaM(p) * feed.FeetPerMetre))
	knots := int(math.Round(p.SpeedMPS * feed.KnotsPerMPS))
	climb := int(math.Round(p.ClimbMPS * feed.FeetPerMinutePerMPS))
	return fmt.Sprintf("MSG,3,%s,,%d,,,%.5f,%.5f,,,0,0,0,%d\r\n", head, feet, p.Lat, p.Lon, onGround) +
		fmt.Sprintf("MSG,4,%s,,,%d,%d,,,%d,,,,,\r\n", head, knots, feed.Course(p.CourseDeg), climb)
}

type session struct{ client *feed.Client }

func (s session) Send(e event.Event) {
	if p, ok := e.(*event.Position); ok {
		s.client.Send([]byte(lines(s.client.Site, p, s.client.MarkedIDs)))
	}
}

func (session) Receive(data []byte) (int, error) {
	text, used := feed.Line(data)
	return used, feed.Unanswered(text)
}
