package control

import (
	"cmp"
	"time"

	"github.com/lapwing-timing/lapwing/internal/message"
	"github.com/lapwing-timing/lapwing/internal/race/club"
	"github.com/lapwing-timing/lapwing/internal/race/meeting"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
	"github.com/lapwing-timing/lapwing/internal/station/refuse"
)

// Plan says what a new meeting starts from.
type Plan struct {
	Name string
	// Like is an earlier meeting, or zero. It gives the classes, their formats, the
	// seeding by its result and, unless there are Entries or SignOn, the drivers.
	Like int64
	// Format is that of all classes. It may be nil with Like.
	Format  *meeting.Format
	Entries []roster.Entry
	// Championship, unless it is zero, seeds the heats by its table.
	Championship int64
	// SignOn starts without the earlier meeting's drivers.
	SignOn bool
}

// NewMeeting makes a meeting with its whole running order, and answers with its ID.
// Its sign-on is open until the first race is set up.
func NewMeeting(plan Plan) Decision[int64] {
	return func(d *draft) (int64, error) {
		m, err := d.emptyMeeting(plan)
		if err != nil {
			return 0, err
		}
		if m.Seeds, err = d.seeds(plan); err != nil {
			return 0, err
		}
		if m, err = m.WithEntries(d.firstEntries(plan)); err != nil {
			return 0, invalid(err)
		}
		d.saveMeeting(m)
		return m.ID, nil
	}
}

func (d *draft) emptyMeeting(plan Plan) (*meeting.Meeting, error) {
	var id int64
	for _, m := range d.Meetings {
		id = max(id, m.ID)
	}
	for _, r := range d.Races {
		id = max(id, r.Meeting) // a deleted meeting may have left void races
	}
	if plan.Like == 0 {
		m, err := meeting.New(id+1, plan.Name, d.now, *plan.Format, nil)
		return m, invalid(cmp.Or(err, d.checkFormat(plan.Format)))
	}
	earlier := d.Meeting(plan.Like)
	if earlier == nil {
		return nil, refuse.Invalid("there is no meeting %d to start from", plan.Like)
	}
	m, err := earlier.Like(id+1, plan.Name, d.now, plan.Format)
	return m, invalid(cmp.Or(err, d.checkFormat(plan.Format)))
}

func (d *draft) seeds(plan Plan) (meeting.Seeds, error) {
	if plan.Championship != 0 {
		table, err := d.Table(d.ctx, plan.Championship)
		return table.Seeds(), invalid(err)
	}
	if plan.Like == 0 {
		return nil, nil
	}
	report, err := d.Report(d.ctx, plan.Like)
	if err != nil {
		return nil, err
	}
	return report.Seeds(), nil
}

func (d *draft) firstEntries(plan Plan) (entries []meeting.Entry) {
	for _, e := range plan.Entries {
		entry := meeting.Entry{Entry: e}
		if m := d.Members.Named(e.Name); m != nil {
			entry.Member = m.ID
		}
		entries = append(entries, entry)
	}
	if plan.Like == 0 || plan.SignOn || len(entries) > 0 {
		return entries
	}
	type car struct {
		member int64
		class  string
	}
	entered := map[car]bool{} // two members of the earlier meeting may have been merged
	for _, e := range d.Meeting(plan.Like).Entries {
		m := d.Members.Get(e.Member)
		if m != nil && !m.Anonymous && !entered[car{m.ID, e.Class}] {
			entered[car{m.ID, e.Class}] = true
			entries = append(entries, meeting.Entry{Entry: m.EntryIn(e.Class), Member: m.ID})
		}
	}
	return entries
}

// withOwnTransponders gives a late entry that names no transponder those of its member.
func (d *draft) withOwnTransponders(m *meeting.Meeting, c meeting.Change) meeting.Change {
	member := d.Members.Named(c.Name)
	if c.Action == "enter" && len(c.Transponders) == 0 && member != nil {
		c.Transponders = member.EntryIn(m.ClassFor(c.Class)).Transponders
	}
	return c
}

// saveMeeting stores a meeting, and what its entries tell of the members.
func (d *draft) saveMeeting(m *meeting.Meeting) {
	register := d.register()
	register.Enrol(m)
	d.add(register.Change())
}

// onSignOn makes a decision of a change to a meeting whose sign-on is open.
func onSignOn(id int64, change func(*draft, *meeting.Meeting) (*meeting.Meeting, error)) Decision[Done] {
	return func(d *draft) (Done, error) {
		today, err := d.day(d.ctx, id)
		if err != nil {
			return Done{}, err
		}
		if today.meeting.SignOn == nil {
			return Done{}, refuse.Conflict("sign-on has closed: make a late entry, or withdraw the driver")
		}
		m, err := change(d, today.meeting)
		if err == nil && m != today.meeting {
			d.saveMeeting(m)
		}
		return Done{}, err
	}
}

// SignOn enters a member in a class or, if they are not present, takes them out.
func SignOn(id, memberID int64, class string, present bool) Decision[Done] {
	return onSignOn(id, func(d *draft, m *meeting.Meeting) (*meeting.Meeting, error) {
		member, err := d.Member(memberID)
		if err != nil {
			return nil, err
		}
		m, err = m.SignedOn(meeting.Entry{Entry: member.EntryIn(m.ClassFor(class)), Member: member.ID}, present)
		return m, invalid(err)
	})
}

// SignOnByCrossing says whether a member's car signs them on by crossing a line.
func SignOnByCrossing(id int64, on bool) Decision[Done] {
	return onSignOn(id, func(_ *draft, m *meeting.Meeting) (*meeting.Meeting, error) {
		return m.WithSignOnByCrossing(on), nil
	})
}

// signOnCrossing signs on the holder of a transponder that has crossed, if the newest meeting
// waits for that. It is a request like any other, so the owner's goroutine does not wait for it.
func (c *Control) signOnCrossing(t roster.Transponder, at time.Time) {
	meetings := c.next.Meetings
	if len(meetings) == 0 {
		return
	}
	m := meetings[len(meetings)-1]
	if m.SignOn == nil || at.Before(m.Created) {
		return
	}
	driver := c.next.Holder(t, c.clock.Now())
	if !m.AwaitsCrossing(driver.Member, driver.Class) {
		return
	}
	c.running.Go(func() {
		_, err := signOnIfAwaited(m.ID, driver).Commit(c.closed, c)
		c.status.While(err != nil && c.closed.Err() == nil, message.NotSignedOn.With(driver.Name, err))
	})
}

func signOnIfAwaited(id int64, driver club.Driver) Decision[Done] {
	return func(d *draft) (Done, error) {
		m := d.Meeting(id)
		if m == nil || !m.AwaitsCrossing(driver.Member, driver.Class) {
			return Done{}, nil
		}
		return SignOn(id, driver.Member, driver.Class, true)(d)
	}
}
