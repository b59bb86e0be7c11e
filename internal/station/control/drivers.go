package control

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

// maxSightings is the number of transponders that are remembered as heard.
const maxSightings = 1000

// Heard is a transponder that has passed a line lately.
type Heard struct {
	Protocol event.Protocol `json:"protocol"`
	ID       string         `json:"id"`
	// Transponder is what to name it by.
	Transponder string `json:"transponder"`
	// Driver is empty for an unknown transponder.
	Driver   string `json:"driver"`
	Passings int    `json:"passings"`
	// The rest describes its last passing.
	Line   string    `json:"line"`
	Last   time.Time `json:"last_seen"`
	Hits   int       `json:"hits"`
	RSSIdB float64   `json:"rssi_db"`
}

// Heard returns the transponders that have passed lately, the latest first.
func (s *Snapshot) Heard() []Heard {
	heard := slices.Clone(s.sightings)
	sharing := map[roster.Transponder]int{}
	for _, h := range heard {
		sharing[h.sender().AnyFamily()]++
	}
	for i, h := range heard {
		t := h.sender()
		d := s.Names.Driver(0, t)
		heard[i].Transponder, heard[i].Driver = t.Label(sharing[t.AnyFamily()] > 1, d), s.Holder(t, s.now).Name
	}
	return heard
}

func (h Heard) sender() roster.Transponder { return roster.TransponderOf(h.Protocol, h.ID) }

// sightings holds each transponder's latest passing.
type sightings map[roster.Transponder]Heard

func (s sightings) add(p *event.Passing, at time.Time) {
	t := roster.TransponderOf(p.Protocol, p.ID)
	s[t] = Heard{Protocol: p.Protocol, ID: p.ID, Passings: s[t].Passings + 1, Line: p.Line, Last: at, Hits: p.Hits, RSSIdB: p.RSSIdB}
}

// latestFirst lists the sightings, and forgets those beyond their limit.
func (s sightings) latestFirst() []Heard {
	heard := slices.SortedFunc(maps.Values(s), func(a, b Heard) int {
		return cmp.Or(b.Last.Compare(a.Last), cmp.Compare(a.ID, b.ID), cmp.Compare(a.Protocol, b.Protocol))
	})
	kept := min(len(heard), maxSightings)
	for _, old := range heard[kept:] {
		delete(s, old.sender())
	}
	return heard[:kept]
}

func (c *Control) recallSightings() error {
	latest, err := c.db.Passings(context.Background(), c.db.LastSeq()-maxSightings, maxSightings)
	c.sightings = sightings{}
	for _, p := range latest {
		c.sightings.add(&p.Passing, c.db.StationTime(p.Run, p.T))
	}
	c.next.sightings = c.sightings.latestFirst()
	return err
}
