// Package owners is the one place that knows which aircraft may be shown, and under what names.
//
// A decoder withholds what an aircraft sends while it asks for privacy. But the database also holds what was heard
// before a wish was known. So whatever reads aircraft from it, for the page or a feed, asks here first.
package owners

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/air/devicedb"
	"github.com/lapwing-timing/lapwing/internal/decoder"
	"github.com/lapwing-timing/lapwing/internal/protocols"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
	"github.com/lapwing-timing/lapwing/internal/store"
)

// Register holds the aircraft that have been heard, and their owners' wishes. It is safe for concurrent use.
type Register struct {
	// These come from the settings of all lines, and never change.
	shown, ignored map[string]bool
	databases      []*devicedb.Database

	mu       sync.RWMutex
	aircraft map[string]store.Aircraft
	unsaved  map[string]bool
}

// Open reads the lines' device databases. Where there is one, its names replace those that were stored.
func Open(stored []store.Aircraft, lines []decoder.AirOptions) (*Register, error) {
	r := &Register{shown: map[string]bool{}, ignored: map[string]bool{}, aircraft: map[string]store.Aircraft{}, unsaved: map[string]bool{}}
	opened := map[string]bool{"": true}
	for _, l := range lines {
		for _, address := range l.Show {
			r.shown[address.String()] = true
		}
		for _, address := range l.Ignore {
			r.ignored[address.String()] = true
		}
		if opened[l.DeviceDB] {
			continue
		}
		db, err := devicedb.Open(l.DeviceDB)
		if err != nil {
			return nil, fmt.Errorf("--device-db: %w", err)
		}
		r.databases, opened[l.DeviceDB] = append(r.databases, db), true
	}
	r.ignoreAliases()
	for _, a := range stored {
		r.aircraft[a.Address] = a
		if len(r.databases) > 0 {
			r.put(r.asRegistered(a))
		}
	}
	return r, nil
}

// ignoreAliases makes --ignore hold for what was stored under a made-up address.
func (r *Register) ignoreAliases() {
	for _, address := range slices.Collect(maps.Keys(r.ignored)) {
		for _, db := range r.databases {
			alias := db.Device(address).Alias
			if alias != "" {
				r.ignored[alias] = true
			}
		}
	}
}

func (r *Register) asRegistered(old store.Aircraft) store.Aircraft {
	a := store.Aircraft{Address: old.Address, AsksPrivacy: old.AsksPrivacy}
	for _, db := range r.databases {
		d := db.Device(a.Address)
		a = named(a, d.Registration, d.CompetitionNumber, d.Model)
	}
	return a
}

func named(a store.Aircraft, registration, competitionNumber, model string) store.Aircraft {
	a.Registration = cmp.Or(registration, a.Registration)
	a.CompetitionNumber = cmp.Or(competitionNumber, a.CompetitionNumber)
	a.Model = cmp.Or(model, a.Model)
	return a
}

func (r *Register) put(a store.Aircraft) {
	if r.aircraft[a.Address] != a {
		r.aircraft[a.Address], r.unsaved[a.Address] = a, true
	}
}

// Hear takes a position that a decoder has let through.
func (r *Register) Hear(p *event.Position) {
	r.mu.Lock()
	defer r.mu.Unlock()
	a := named(r.aircraft[p.ID], p.Registration, p.CompetitionNumber, p.Model)
	a.Address = p.ID
	// ADS-L has no flags, and a relay may have dropped them, so neither takes a wish back.
	if p.Protocol != event.ADSL && !p.Relayed {
		a.AsksPrivacy = p.Stealth || p.NoTrack
	}
	r.put(a)
}

// HearWish takes the address of an aircraft that a decoder has begun to withhold.
// One of which nothing is stored leaves no trace here either.
func (r *Register) HearWish(address string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	a, known := r.aircraft[address]
	if known {
		a.AsksPrivacy = true
		r.put(a)
	}
}

// TakeUnsaved returns the rows of what has changed since the last call.
func (r *Register) TakeUnsaved() (rows store.Rows) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for address := range r.unsaved {
		rows = append(rows, r.aircraft[address].Rows()...)
	}
	clear(r.unsaved)
	return rows
}

// Aircraft returns the names of an address, and reports whether it may be shown at all.
func (r *Register) Aircraft(address string) (a store.Aircraft, shown bool) {
	r.mu.RLock()
	a = r.aircraft[address]
	r.mu.RUnlock()
	switch {
	case r.ignored[address]:
		return store.Aircraft{}, false
	case r.shown[address]:
		return a, true
	case a.AsksPrivacy, r.asksInADatabase(address):
		return store.Aircraft{}, false
	}
	return a, true
}

// asksInADatabase holds for an owner who is not to be identified too. That aircraft is
// shown under a made-up address, and what was stored under its true one stays hidden.
func (r *Register) asksInADatabase(address string) bool {
	for _, db := range r.databases {
		d := db.Device(address)
		if d.NoTrack || d.Alias != "" {
			return true
		}
	}
	return false
}

// Hides reports whether a transponder is an aircraft that must not be shown.
func (r *Register) Hides(protocol event.Protocol, id string) bool {
	if !protocols.Air.Holds(protocol) {
		return false
	}
	_, shown := r.Aircraft(id)
	return !shown
}

// HidesLabel is [Register.Hides] for a transponder as results write it, mostly without its protocol.
// It holds only for an address that has been heard as an aircraft's, so that no car with the same digits is hidden.
func (r *Register) HidesLabel(label string) bool {
	t := roster.ParseTransponder(label)
	r.mu.RLock()
	_, known := r.aircraft[t.Number]
	r.mu.RUnlock()
	return known && (t.Family == "" || t.Family == string(protocols.Aircraft)) && r.Hides(event.FLARM, t.Number)
}
