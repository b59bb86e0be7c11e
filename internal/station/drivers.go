package station

import (
	"cmp"
	"io"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

// maxSightings is the number of transponders that are remembered as heard.
const maxSightings = 1000

// Drivers returns who has which transponder, by name.
func (s *Station) Drivers() []roster.Driver { return s.db.Drivers() }

// NameDriver names a transponder, in the races that have not finished. An
// empty name frees it.
func (s *Station) NameDriver(transponder, name string) error {
	d, err := roster.NewDriver(transponder, name)
	if err != nil {
		return refusal{err, ErrInvalid}
	}
	s.giveNames(d)
	return nil
}

// ImportRoster adds the drivers in a CSV file. A race that has finished keeps
// the names that it has.
func (s *Station) ImportRoster(file io.Reader, choices roster.Choices) (roster.Roster, error) {
	r, err := choices.Read(file)
	if err != nil {
		return r, refusal{err, ErrInvalid}
	}
	s.giveNames(r.Drivers...)
	return r, nil
}

func (s *Station) giveNames(drivers ...roster.Driver) {
	s.writing.Lock()
	defer s.writing.Unlock()
	from, _ := s.db.Heat(0)
	if s.stateAt(s.Now()) == race.Finished {
		from.ID++
	}
	s.db.Name(from.ID, drivers...)
	s.results.invalidateFrom(time.Time{}) // a transponder's first name labels it in earlier races
	s.announce(nil)
}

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
func (s *Station) Heard() []Heard {
	heard, driver := s.sightings.all(), s.db.DriverIn(0)
	sharing := map[roster.Transponder]int{}
	for _, h := range heard {
		sharing[h.sender().AnyFamily()]++
	}
	for i, h := range heard {
		t := h.sender()
		d := driver(t)
		heard[i].Transponder, heard[i].Driver = t.Label(sharing[t.AnyFamily()] > 1, d), d.Name
	}
	return heard
}

func (h Heard) sender() roster.Transponder { return roster.TransponderOf(h.Protocol, h.ID) }

type sightings struct {
	mu     sync.Mutex
	latest map[roster.Transponder]Heard
}

func (s *sightings) add(p *event.Passing, at time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.latest == nil {
		s.latest = map[roster.Transponder]Heard{}
	}
	t := roster.TransponderOf(p.Protocol, p.ID)
	s.latest[t] = Heard{Protocol: p.Protocol, ID: p.ID, Passings: s.latest[t].Passings + 1,
		Line: p.Line, Last: at, Hits: p.Hits, RSSIdB: p.RSSIdB}
	if len(s.latest) >= 2*maxSightings {
		for _, old := range s.sorted()[maxSightings:] {
			delete(s.latest, old.sender())
		}
	}
}

func (s *sightings) all() []Heard {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.sorted()[:min(len(s.latest), maxSightings)]
}

func (s *sightings) sorted() []Heard {
	heard := slices.AppendSeq([]Heard{}, maps.Values(s.latest))
	slices.SortFunc(heard, func(a, b Heard) int { return cmp.Or(b.Last.Compare(a.Last), cmp.Compare(a.ID, b.ID)) })
	return heard
}
