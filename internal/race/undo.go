package race

import (
	"errors"
	"slices"
)

// checkUndo returns the ID of the decision that c takes back. Only the latest can
// be undone, because a later decision may rest on an earlier one.
func (r *Race) checkUndo(c Correction) (int64, error) {
	for _, earlier := range slices.Backward(r.corrections) {
		if !earlier.ofACar() || earlier.Undone {
			continue
		}
		if c.Ref != 0 && c.Ref != earlier.ID {
			return 0, errors.New("that is no longer the latest decision, so it cannot be undone")
		}
		return earlier.ID, nil
	}
	return 0, errors.New("no decision about a car is left to undo")
}

// undo counts the race again, as if the chosen decisions had never been made.
func (r *Race) undo(chosen func(*Correction) bool) {
	old := r.field
	r.field = newField(r.setup.Rules.Entries, r.drivers)
	r.verdicts = map[int64]Action{}
	for _, c := range old.cars {
		for _, s := range c.senders {
			if s.checkedIn {
				r.CheckIn(s.Transponder)
			}
		}
		for _, x := range c.crossings {
			if !x.added() {
				x.by = r.enter(x.by.Transponder)
				x.by.car.insert(x)
			}
		}
	}
	for i := range r.corrections {
		c := &r.corrections[i]
		c.Undone = c.Undone || chosen(c)
		if c.ofACar() && !c.Undone {
			r.apply(*c)
		}
	}
}
