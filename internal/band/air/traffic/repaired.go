package traffic

import (
	"math"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/aircraft"
)

// believes reports whether another fix confirms a repaired packet. If none does yet,
// it is kept in case one comes. A wrong repair unscrambles to noise.
func (t *Tracker) believes(p Packet) bool {
	s := t.senders[p.Address]
	if p.Fix == nil {
		// With an address that is known, the flags beside it are probably right too.
		if s != nil && (p.Wish == Private || p.Wish == Unread) {
			p.Wish = Unread
			s.noteWish(p)
		}
		return false
	}
	if s != nil && t.agree(&s.from(p.Source).latest, &p) {
		return true
	}
	if slices.ContainsFunc(t.unproven, func(other Packet) bool { return t.agree(&other, &p) && other.Second != p.Second }) {
		return true
	}
	t.unproven = append(t.unproven[max(0, len(t.unproven)+1-aircraft.MaxUnproven):], p)
	return false
}

// takeAgreeing removes the repaired packets that p confirms, and returns them.
func (t *Tracker) takeAgreeing(p Packet) (agreeing []Packet) {
	for i := 0; p.Fix != nil && i < len(t.unproven); {
		if t.agree(&t.unproven[i], &p) {
			agreeing, t.unproven = append(agreeing, t.unproven[i]), slices.Delete(t.unproven, i, i+1)
		} else {
			i++
		}
	}
	return agreeing
}

// agree reports whether two bursts of one protocol tell of the same flight. It
// compares all that it can, since a wrong repair may spoil only a part of a packet.
func (t *Tracker) agree(a, b *Packet) bool {
	if a.Address != b.Address || a.Source != b.Source || a.Wish != b.Wish {
		return false
	}
	apart := math.Abs(b.T - a.T)
	seconds := math.Abs(math.Remainder(b.Second-a.Second-(b.T-a.T), a.Source.PeriodSeconds))
	if apart < aircraft.MinApartSeconds || apart > aircraft.AgreeSeconds || seconds > maxLeadSeconds {
		return false
	}
	seconds += apart
	x, y := a.Fix, b.Fix
	const usualMPS, perSecond = 5, 5 // for changes of speed and of climb
	return x.AddrType == y.AddrType && x.AircraftType == y.AircraftType && aircraft.Reaches(x, y, seconds) &&
		math.Abs(float64(x.AltM-y.AltM)) <= aircraft.ClimbM(min(math.Abs(x.ClimbMPS), math.Abs(y.ClimbMPS)), seconds) &&
		max(math.Abs(x.SpeedMPS-y.SpeedMPS), math.Abs(x.ClimbMPS-y.ClimbMPS)) <= usualMPS+perSecond*seconds
}
