package traffic

import (
	"bytes"
	"cmp"
	"math"
	"slices"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/protocol/flarm"
)

const (
	// maxWaiting packets are held for an aircraft: those of two whole epochs.
	maxWaiting = 64
	// witnessSeconds is how far apart a witness's packets are, if there is a
	// choice. It leaves a few seconds in which they lie in different epochs.
	witnessSeconds = 3.5
	// privacySeconds is how long an aircraft stays hidden after it last asked to be.
	privacySeconds = 30
)

// aircraft is all that is known of one sender.
type aircraft struct {
	identity
	heard       float64 // T
	hiddenUntil float64 // T
	reviewed    pause
	// doubted tells that its packets have failed to decrypt. Sooner or later a
	// wrong key would flatter them, so only a track through two epochs will do.
	doubted bool
	// recent holds the latest packets that needed no repair, of which the last
	// so many are waiting to be confirmed.
	recent  []Heard
	waiting int
	// last is the end of the track, if there is one, and before is the point from
	// which timing lines have still to be looked for.
	last, before *waypoint
}

// waypoint is an accepted fix.
type waypoint struct {
	flarm.Fix
	Heard
	moment float64 // the T at which the aircraft was at that place
}

// byHeard orders aircraft by their last packet, and always the same way.
func byHeard(a, b *aircraft) int {
	return cmp.Or(cmp.Compare(a.heard, b.heard), cmp.Compare(a.address, b.address), cmp.Compare(a.kind, b.kind))
}

// log keeps a packet as one that waits.
func (a *aircraft) log(h Heard) {
	const settled = 8 // enough to bear witness
	if excess := len(a.recent) - min(max(a.waiting, settled), maxWaiting-1); excess > 0 {
		a.recent = slices.Delete(a.recent, 0, excess)
	}
	a.recent = append(a.recent, h)
	a.waiting = min(a.waiting+1, maxWaiting)
}

// hasSent reports whether a recent packet began with the same clear bytes as p.
func (a *aircraft) hasSent(p flarm.Packet) bool {
	size := 8
	if p.Header().Version == 6 {
		size = 4
	}
	return slices.ContainsFunc(a.recent, func(h Heard) bool { return bytes.Equal(h.Packet[:size], p[:size]) })
}

// continues returns the reading of h that continues the track, if there is one.
func (a *aircraft) continues(c *clock, h Heard) (flarm.Fix, bool) {
	if a.last == nil {
		return flarm.Fix{}, false
	}
	return c.follow(a.last.Fix, h)
}

// witness returns two of the waiting packets.
func (a *aircraft) witness() (witness, bool) { return pair(a.recent[len(a.recent)-a.waiting:]) }

// pair returns the latest of some packets, and an earlier one that differs.
func pair(packets []Heard) (w witness, ok bool) {
	for i, h := range slices.Backward(packets) {
		switch {
		case i == len(packets)-1:
			w.later = h
		case ok && math.Abs(w.later.T-h.T) > witnessSeconds:
			return w, true
		case h.Packet != w.later.Packet:
			w.earlier, ok = h, true
		}
	}
	return w, ok
}

// covers reports whether a fix is no news after w. Each is sent twice, relays
// repeat it, and version 6 leaves its time to a clock that may tick between the copies.
func (w *waypoint) covers(h Heard, fix flarm.Fix) bool {
	const slotsSeconds = 0.8
	return fix.Time <= w.Time && fix.Time > w.Time-forgetSeconds || h.Packet == w.Packet && math.Abs(h.T-w.T) < slotsSeconds
}

func (w *waypoint) position() *event.Position {
	p := Describe(w.Fix)
	p.T, p.SNRdB, p.FreqOffsetHz = w.T, w.SNRdB, w.OffsetHz
	return p
}

// Describe returns a fix as an event, without its T.
func Describe(f flarm.Fix) *event.Position {
	lat, lon := f.Degrees()
	return &event.Position{
		Header: head(f.Address, 0), FixTime: f.Time, Lat: lat, Lon: lon, AltM: f.AltM,
		SpeedMPS: dsp.Round(f.SpeedMPS, 3), ClimbMPS: f.ClimbMPS, CourseDeg: dsp.Round(f.CourseDeg, 3), TurnDPS: dsp.Round(f.TurnDPS, 3),
		AircraftType: int(f.AircraftType), AddrType: f.AddressType, Stealth: f.Stealth, NoTrack: f.NoTrack,
	}
}
