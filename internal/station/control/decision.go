package control

import (
	"context"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race/club"
	"github.com/lapwing-timing/lapwing/internal/store"
)

// Decision is a request to race control, with an answer of type T. It changes nothing
// but its draft, so it may be worked out more than once, and a preview cannot be untrue.
type Decision[T any] func(*draft) (T, error)

// Done is the answer of a decision that has nothing to tell.
type Done struct{}

// draft is a snapshot as of the time of a request, with the changes made so far.
type draft struct {
	Snapshot
	ctx     context.Context
	control *Control
	before  *Snapshot
	changes []club.Change
}

func (d *draft) add(change club.Change) {
	d.State = d.With(change)
	d.changes = append(d.changes, change)
}

// Commit makes the decision in one transaction, and returns when readers can see its effect.
// If another decision comes first, this one is worked out again, still as of the time when it came.
func (decide Decision[T]) Commit(ctx context.Context, c *Control) (T, error) {
	came := c.clock.Now()
	for {
		answer, d, err := decide.workOut(ctx, c, came)
		if err != nil || len(d.changes) == 0 {
			return answer, err
		}
		committed, err := c.commitDraft(d)
		if committed || err != nil {
			return answer, err
		}
	}
}

// commitDraft commits a draft, unless another decision has been made since it began.
func (c *Control) commitDraft(d *draft) (committed bool, err error) {
	rows := store.RowsOf(d.changes...)
	err = c.do(func() {
		committed = c.next.State == d.before.State
		if committed {
			c.commit(d.State, rows)
		}
	})
	return committed, err
}

// Preview returns what Commit would, and changes nothing.
func (decide Decision[T]) Preview(ctx context.Context, c *Control) (T, error) {
	answer, _, err := decide.workOut(ctx, c, c.clock.Now())
	return answer, err
}

func (decide Decision[T]) workOut(ctx context.Context, c *Control, came time.Time) (answer T, d *draft, err error) {
	var before Snapshot
	if err := c.do(func() { before = c.snapshotAt(came.Truncate(time.Microsecond)) }); err != nil {
		return answer, nil, err
	}
	d = &draft{Snapshot: before, ctx: ctx, control: c, before: &before}
	answer, err = decide(d)
	return answer, d, err
}
