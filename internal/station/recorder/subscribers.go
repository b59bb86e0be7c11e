package recorder

import (
	"context"
	"slices"
	"sync"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/store"
	"github.com/lapwing-timing/lapwing/internal/wake"
)

// subscriberQueue is how many updates a subscriber may fall behind before it
// misses any that are not passings.
const subscriberQueue = 4096

// Update is an event for a subscriber.
type Update struct {
	// Seq is a passing's number in the record. It is zero for other events.
	Seq int64
	// Run is set for the events that are not stored first.
	Run store.Run
	// Line names where the event was heard.
	Line string
	// Event has its Time on the clock of the station that heard it. It must not be changed.
	Event event.Event
}

// audience is all who watch the station. None of them can hold it up.
type audience struct {
	mu          sync.Mutex
	subscribers []*subscriber
	following   sync.WaitGroup
}

type subscriber struct {
	updates chan Update
	behind  wake.Signal // a passing did not fit
}

func (a *audience) publish(u Update) {
	a.mu.Lock()
	defer a.mu.Unlock()
	for _, sub := range a.subscribers {
		select {
		case sub.updates <- u:
		default:
			sub.behind.Send()
		}
	}
}

// Close ends all subscriptions, once they have had what is queued for them.
func (a *audience) Close() {
	a.mu.Lock()
	for _, sub := range a.subscribers {
		close(sub.updates)
	}
	a.subscribers = nil
	a.mu.Unlock()
	a.following.Wait()
}

// Subscribe calls take for every event from now on, on a goroutine of its own,
// until ctx ends or the station is closed. Passings come once each, in the order
// of their seq, after they are stored. A subscriber that falls far behind reads
// them from the record, and misses other events.
func (r *Recorder) Subscribe(ctx context.Context, take func(Update)) {
	a, sub := &r.audience, &subscriber{updates: make(chan Update, subscriberQueue), behind: wake.New()}
	a.mu.Lock()
	defer a.mu.Unlock()
	a.subscribers = append(a.subscribers, sub)
	seq := r.LastSeq()
	a.following.Go(func() {
		r.follow(ctx, sub, seq, func(u Update) {
			h := u.Event.Head()
			if !r.Owners.Hides(h.Protocol, h.ID) {
				take(u)
			}
		})
		a.mu.Lock()
		defer a.mu.Unlock()
		a.subscribers = slices.DeleteFunc(a.subscribers, func(other *subscriber) bool { return other == sub })
	})
}

// follow serves one subscriber, who has had the passings up to seq.
func (r *Recorder) follow(ctx context.Context, sub *subscriber, seq int64, take func(Update)) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-sub.behind:
			seq = r.replay(ctx, seq, r.LastSeq(), take)
		case u, open := <-sub.updates:
			switch {
			case !open:
				r.replay(ctx, seq, r.LastSeq(), take)
				return
			case u.Seq == 0:
				take(u)
			case u.Seq == seq+1:
				take(u)
				seq++
			default:
				seq = r.replay(ctx, seq, u.Seq, take)
			}
		}
	}
}

// replay hands over the stored passings after seq up to last, and returns how far it got.
func (r *Recorder) replay(ctx context.Context, seq, last int64, take func(Update)) int64 {
	for seq < last {
		passings, err := r.db.Passings(ctx, seq, int(min(last-seq, subscriberQueue)))
		if err != nil && ctx.Err() == nil {
			r.status.Log.Error("cannot read passings back from the record", "cause", err)
		}
		if len(passings) == 0 {
			break
		}
		for _, p := range passings {
			take(Update{Seq: p.Seq, Line: p.Line, Event: &p.Passing})
			seq = p.Seq
		}
	}
	return seq
}
