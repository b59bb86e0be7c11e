package control

import (
	"reflect"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/club"
	"github.com/lapwing-timing/lapwing/internal/race/meeting"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
	"github.com/lapwing-timing/lapwing/internal/store"
)

// How many past races' standings, and meetings' reports, are held in memory.
const (
	keptStandings = 16
	keptReports   = 4
)

// Version is all that the result of a race with entries follows from.
type Version struct {
	race    *club.Race
	touched int64
}

// namedVersion is the same for whole standings, which also show the roster's names.
type namedVersion struct {
	Version
	names roster.History
}

// results keeps what readers have worked out, for all snapshots. Each value is
// kept under all that it follows from, so none ever has to be invalidated.
type results struct {
	db        *store.Store
	standings recent[namedVersion, race.Standings]
	reports   recent[day, meeting.Report]
	placings  sync.Map // from a race's ID to its placings, which are small enough to keep for all
}

type placings struct {
	Version
	results []meeting.Result
}

func newResults(db *store.Store) *results {
	r := &results{db: db}
	r.standings.most, r.reports.most = keptStandings, keptReports
	return r
}

// recent keeps the values that were last asked for. A crowd that asks for one has it worked out once.
type recent[K, V any] struct {
	most int
	mu   sync.Mutex
	kept []*keptValue[K, V] // the last asked for is last
}

type keptValue[K, V any] struct {
	key    K
	value  func() (V, error)
	failed atomic.Bool
}

func (r *recent[K, V]) get(key K, workOut func() (V, error)) (V, error) {
	kept := r.keep(&keptValue[K, V]{key: key, value: sync.OnceValues(workOut)})
	value, err := kept.value()
	kept.failed.Store(err != nil)
	return value, err
}

// keep returns the value that is kept under the key of a fresh one. If there is none, it keeps the fresh one.
func (r *recent[K, V]) keep(fresh *keptValue[K, V]) *keptValue[K, V] {
	r.mu.Lock()
	defer r.mu.Unlock()
	for i, old := range r.kept {
		if !old.failed.Load() && reflect.DeepEqual(old.key, fresh.key) {
			r.kept = append(slices.Delete(r.kept, i, i+1), old)
			return old
		}
	}
	if len(r.kept) == r.most {
		r.kept = slices.Delete(r.kept, 0, 1)
	}
	r.kept = append(r.kept, fresh)
	return fresh
}
