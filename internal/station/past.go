package station

import (
	"slices"
	"sync"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/store"
)

// keptResults is the number of past races whose results are held in memory.
const keptResults = 16

// results holds the standings of the past races that were last asked for, so
// that a crowd who look at one have it read from the disk once.
type results struct {
	mu   sync.Mutex
	kept []*result // the latest asked for is last
	// revisions holds those of the races whose revision has been asked for.
	revisions map[int64]*revision
}

type result struct {
	heat      race.Setup
	standings func() (race.Standings, error)
}

type revision struct {
	stop   time.Time // the race's
	number uint64
}

// Revision returns a number that changes whenever a race's standings may have,
// other than by the running of its clock. It reads nothing from the disk. Take it
// before the standings that it is to vouch for.
func (s *Station) Revision(id int64) uint64 {
	heat, _ := s.db.Heat(id)
	r := &s.results
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.revisions == nil {
		r.revisions = map[int64]*revision{}
	}
	if r.revisions[heat.ID] == nil {
		r.revisions[heat.ID] = &revision{number: 1}
	}
	r.revisions[heat.ID].stop = heat.Stop
	return r.revisions[heat.ID].number
}

// get returns a race's standings, which it reads unless they are kept.
func (r *results) get(heat race.Setup, read func() (race.Standings, error)) (race.Standings, error) {
	found := &result{heat, sync.OnceValues(read)}
	r.mu.Lock()
	if i := slices.IndexFunc(r.kept, func(k *result) bool { return k.heat.ID == heat.ID }); i >= 0 {
		found = r.kept[i]
		r.kept = slices.Delete(r.kept, i, i+1)
	}
	r.kept = append(slices.Delete(r.kept, 0, max(0, len(r.kept)+1-keptResults)), found)
	r.mu.Unlock()
	standings, err := found.standings()
	if err != nil {
		r.invalidateRace(heat.ID)
	}
	return standings, err
}

// invalidateFrom forgets the races that a change to the record from a time on may touch.
// It is called after the change, so it also catches a reading that is under way.
func (r *results) invalidateFrom(from time.Time) {
	r.mu.Lock()
	defer r.mu.Unlock()
	touched := func(stop time.Time) bool { return stop.IsZero() || !from.After(stop.Add(store.Margin)) }
	r.kept = slices.DeleteFunc(r.kept, func(k *result) bool { return touched(k.heat.Stop) })
	for _, rev := range r.revisions {
		if touched(rev.stop) {
			rev.number++
		}
	}
}

// invalidateRace is invalidateFrom for a change to one race alone.
func (r *results) invalidateRace(id int64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.kept = slices.DeleteFunc(r.kept, func(k *result) bool { return k.heat.ID == id })
	if rev := r.revisions[id]; rev != nil {
		rev.number++
	}
}
