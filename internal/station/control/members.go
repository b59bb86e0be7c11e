package control

import (
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/club"
	"github.com/lapwing-timing/lapwing/internal/race/meeting"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
	"github.com/lapwing-timing/lapwing/internal/station/refuse"
)

// Member returns a member, or the one into whom they were merged.
func (s *Snapshot) Member(id int64) (*club.Member, error) {
	if m := s.Members.Get(id); m != nil {
		return m, nil
	}
	return nil, refuse.NotFound("there is no member %d", id)
}

// register begins a change to the members. Its names hold in the races that have not finished.
func (d *draft) register() *club.Register {
	var from int64
	if d.Current != nil {
		from = d.Current.ID
	}
	if d.phase() == race.Finished {
		from++
	}
	return d.Register(from, d.now)
}

// onMembers makes a decision of a change to the members.
func onMembers(change func(*draft, *club.Register) error) Decision[Done] {
	return func(d *draft) (Done, error) {
		register := d.register()
		if err := change(d, register); err != nil {
			return Done{}, err
		}
		d.add(register.Change())
		return Done{}, d.followMembers()
	}
}

// followMembers gives the race on the grid its drivers' new names.
func (d *draft) followMembers() error {
	r := d.waiting()
	if r == nil || d.Meeting(r.Meeting) == d.before.Meeting(r.Meeting) {
		return nil
	}
	before, err := d.before.day(d.ctx, r.Meeting)
	if err != nil {
		return err
	}
	return d.followChange(before, meeting.Change{})
}

// NameDrivers gives transponders to the members with these names, who may be new. An empty name frees one.
func NameDrivers(drivers ...roster.Driver) Decision[Done] {
	return onMembers(func(_ *draft, register *club.Register) error {
		for _, driver := range drivers {
			register.Name(driver)
		}
		return nil
	})
}

// ImportRoster adds a file's drivers, classes and transponders to the members.
func ImportRoster(read roster.Roster) Decision[Done] {
	return onMembers(func(_ *draft, register *club.Register) error {
		register.Import(read.Rows)
		return nil
	})
}

// SaveMember replaces what was typed of a member, or for id zero adds one.
func SaveMember(id int64, typed club.Member) Decision[*club.Member] {
	return func(d *draft) (saved *club.Member, err error) {
		typed.ID = 0
		if id != 0 {
			old, err := d.Member(id)
			if err != nil {
				return nil, err
			}
			typed.ID = old.ID
		}
		_, err = onMembers(func(_ *draft, register *club.Register) (err error) {
			saved, err = register.Save(typed)
			return invalid(err)
		})(d)
		return saved, err
	}
}

// MergeMembers makes two members one, under the name and the ID of the second.
func MergeMembers(fromID, intoID int64) Decision[Done] {
	return onMembers(func(d *draft, register *club.Register) error {
		from, err := d.Member(fromID)
		if err != nil {
			return err
		}
		into, err := d.Member(intoID)
		if err != nil {
			return err
		}
		return invalid(register.Merge(from, into))
	})
}

// AnonymiseMember replaces a member's name wherever it is stored. It cannot be undone.
func AnonymiseMember(id int64) Decision[Done] {
	return onMembers(func(d *draft, register *club.Register) error {
		m, err := d.Member(id)
		if err == nil {
			register.Anonymise(m)
		}
		return err
	})
}

// invalid blames the request for an error, if there is one.
func invalid(err error) error {
	if err == nil {
		return nil
	}
	return refuse.Invalid("%w", err)
}
