// Package gdl90 speaks Garmin's GDL 90 interface, which flight apps on tablets read.
//
// A message is 7E, its id, its data, a checksum with the low byte first, and 7E.
// Inside, 7D and 7E are sent as 7D and the byte XOR 0x20.
//
// Where the format wants a pressure altitude, which FLARM does not send, the
// station and the aircraft alike get their height above sea level. So the height
// between them, which is what a display shows, is right.
//
// It follows Garmin's "GDL 90 Data Interface Specification", as
// https://github.com/etdey/gdl90 reads it.
package gdl90

import (
	"encoding/binary"
	"fmt"
	"math"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/feed"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/protocols"
)

// Protocol is the feed "gdl90".
var Protocol = feed.Protocol{
	Name:      "gdl90",
	Port:      4000,
	Baud:      38400,
	UDP:       true,
	Traffic:   true,
	Ownship:   true,
	Heartbeat: time.Second,
	Open:      func(c *feed.Client) feed.Session { return session{c} },
}

// Ids of messages.
const (
	idHeartbeat = 0x00
	idOwnship   = 0x0A
	idOwnHeight = 0x0B
	idTraffic   = 0x14
)

const (
	flagByte   = 0x7E
	escapeByte = 0x7D

	// ownAddress is a self-assigned address for the station.
	ownAddress = 0xF00000
	// quality is an integrity of 8 (within 185 m) and an accuracy of 9 (30 m).
	quality = 0x89
)

// emitters holds the emitter category for each of FLARM's aircraft types.
var emitters = [16]byte{0, 9, 1, 7, 11, 1, 12, 12, 1, 2, 0, 10, 10, 14, 0, 19}

func frame(id byte, data []byte) []byte {
	plain := append([]byte{id}, data...)
	plain = binary.LittleEndian.AppendUint16(plain, feed.Checksum(0, plain))
	framed := []byte{flagByte}
	for _, b := range plain {
		if b == flagByte || b == escapeByte {
			framed = append(framed, escapeByte, b^0x20)
		} else {
			framed = append(framed, b)
		}
	}
	return append(framed, flagByte)
}

// heartbeat gives the time, and counts no messages.
func heartbeat(now time.Time, hasPosition bool) []byte {
	const initialised, positionGood, timeGood = 0x01, 0x80, 0x01
	state := byte(initialised)
	if hasPosition {
		state |= positionGood
	}
	hour, minute, second := now.UTC().Clock()
	seconds := hour*3600 + minute*60 + second
	return frame(idHeartbeat, []byte{state, byte(seconds>>16)<<7 | timeGood, byte(seconds), byte(seconds >> 8), 0, 0})
}

// ownHeight gives the height above the ellipsoid in steps of 5 ft, of unknown accuracy.
func ownHeight(metres float64) []byte {
	steps := feed.Round(metres*feed.FeetPerMetre/5, math.MinInt16, math.MaxInt16)
	return frame(idOwnHeight, []byte{byte(steps >> 8), byte(steps), 0x7F, 0xFF})
}

// report is the data of an ownship or traffic message.
type report struct {
	geo.Point
	icao                          bool
	address                       uint32
	heightM                       float64
	airborne                      bool
	quality                       byte
	speedMPS, climbMPS, courseDeg float64
	emitter                       byte
	callSign                      string
}

func (r report) encode() []byte {
	addressType, state := byte(1), 0x1 // self-assigned; the angle is a true track
	if r.icao {
		addressType = 0
	}
	if r.airborne {
		state |= 0x8
	}
	altitude := feed.Round((r.heightM*feed.FeetPerMetre+1000)/25, 0, 0xFFE)
	knots := feed.Round(r.speedMPS*feed.KnotsPerMPS, 0, 0xFFE)
	climb := feed.Round(r.climbMPS*feed.FeetPerMinutePerMPS/64, -510, 510)

	data := append24([]byte{addressType}, int(r.address))
	data = append24(data, int(r.Lat*(1<<23)/180))
	data = append24(data, int(r.Lon*(1<<23)/180))
	data = append24(data, altitude<<12|state<<8|int(r.quality))
	data = append24(data, knots<<12|climb&0xFFF)
	data = append(data, byte(int(math.Round(r.courseDeg*256/360))), r.emitter)
	return append(fmt.Appendf(data, "%-8.8s", r.callSign), 0)
}

func append24(data []byte, n int) []byte { return append(data, byte(n>>16), byte(n>>8), byte(n)) }

func traffic(site feed.Site, p *event.Position) report {
	address, _ := protocols.Of(p.Protocol).Number(p.ID) // our own receiver wrote it
	return report{
		Point: geo.Point{Lat: p.Lat, Lon: p.Lon}, heightM: site.AboveSeaM(p),
		icao: p.AddrType == 1, address: address, callSign: p.ID,
		airborne: feed.Airborne(p), quality: quality, emitter: emitters[p.AircraftType&0xF],
		speedMPS: p.SpeedMPS, climbMPS: p.ClimbMPS, courseDeg: p.CourseDeg,
	}
}

type session struct{ client *feed.Client }

func (s session) Send(e event.Event) {
	aircraft, due := s.client.Sweep(e)
	if !due {
		return
	}
	site := s.client.Site
	s.client.Send(heartbeat(e.Head().Time, site.Position != nil))
	if site.Position != nil {
		own := report{Point: *site.Position, heightM: site.ElevationM, address: ownAddress, callSign: "LAPWING", quality: quality}
		s.client.Send(frame(idOwnship, own.encode()))
		s.client.Send(ownHeight(site.ElevationM + site.GeoidM))
	}
	for _, p := range aircraft {
		s.client.Send(frame(idTraffic, traffic(site, p).encode()))
	}
}

func (session) Receive(data []byte) (int, error) { return len(data), feed.ErrRubbish }
