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
}

type result struct {
	heat      race.Heat
	standings func() (race.Standings, error)
}

// get returns a race's standings, which it reads unless they are kept.
func (r *results) get(heat race.Heat, read func() (race.Standings, error)) (race.Standings, error) {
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
		r.spoil(heat.Start)
	}
	return standings, err
}

// spoil forgets the races that a change to the record from a time on may touch.
// It is called after the change, so it also catches a reading that is under way.
func (r *results) spoil(from time.Time) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.kept = slices.DeleteFunc(r.kept, func(k *result) bool {
		return k.heat.Stop.IsZero() || !from.After(k.heat.Stop.Add(store.Margin))
	})
}
