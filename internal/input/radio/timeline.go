package radio

import (
	"math"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/internal/input/capture"
)

const (
	// maxDrift is the largest error of a crystal, against the computer's clock,
	// that is not taken for loss. Cheap radios reach half of it.
	maxDrift = 200e-6
	// maxHold, in units of a link's patience, bounds the samples that are held back.
	maxHold = 3
	// minHeld is the number of buffers among which one is sure enough to be prompt.
	minHeld = 8
	// A gap that proves too long within doubtSeconds is made up for by leaving out
	// up to 1/repayShare of each buffer: too little to hide a car.
	doubtSeconds = 60
	repayShare   = 32
	// awayMargin keeps the skipping during an outage short of the samples that end it.
	awayMargin = 0.5
)

// timeline finds lost samples, of which radios give no notice, from the times
// at which buffers arrive. A buffer can be late but never early, so the truth
// lies in the least lateness:
//
//	drift           late delivery     loss
//	                   .                  . ..  .
//	     . .. ....      .                ... .....
//	.. ... .        ...  ......       ...
//
// Drift moves it slowly, and is followed. Late delivery ends in a burst that
// brings it back. Loss raises it for good, by the length of the gap. Late
// buffers are held back until it is clear which it was, so that the gap is put
// in its true place and no sample is decoded with a wrong time.
type timeline struct {
	out capture.Sink
	link
	rate    float64
	size    int // of a sample
	recycle func([]byte)

	// due is when a prompt buffer would arrive that ended with the last sample passed on.
	due  float64
	held []arrival
	late []float64 // of each held buffer, in seconds
	// reopened says that the held buffers surely follow a gap.
	reopened bool

	doubtful   int64 // samples skipped lately
	doubtUntil float64
	excess     int64 // samples skipped wrongly, and not yet made up for
}

func (t *timeline) arrive(a arrival) error {
	t.held = append(t.held, a)
	for len(t.held) > 0 {
		if settled, err := t.settle(); !settled || err != nil {
			return err
		}
	}
	return nil
}

// settle passes on some of the held buffers, if their place is clear.
func (t *timeline) settle() (bool, error) {
	heldSeconds := t.measure()
	if !t.reopened {
		for i, late := range slices.Backward(t.late) {
			if late < t.minGap.Seconds() {
				return true, t.release(i + 1)
			}
		}
	}
	if len(t.held) < minHeld {
		return false, nil
	}
	waited := t.held[len(t.held)-1].at-t.held[0].at >= t.patience
	full := heldSeconds >= maxHold*t.patience.Seconds()
	rise, level := t.rise(), t.minGap.Seconds()/2
	switch {
	case waited && math.Abs(rise) < level, full && (rise > -level || t.reopened):
		return true, t.insertGap()
	case full: // and still catching up
		return true, t.release(1)
	}
	return false, nil
}

// measure fills in t.late, and returns the length of the held buffers.
func (t *timeline) measure() (seconds float64) {
	t.late = t.late[:0]
	for _, a := range t.held {
		seconds += float64(a.dropped+t.count(a)) / t.rate
		t.late = append(t.late, a.at.Seconds()-t.due-seconds)
	}
	return seconds
}

func (t *timeline) count(a arrival) int64 { return int64(len(a.samples) / t.size) }

// rise returns how much the least lateness has grown from one half of the
// link's patience to the next. In a burst after a silence, that is -Inf.
func (t *timeline) rise() float64 {
	least := [2]float64{math.Inf(1), math.Inf(1)}
	for i, a := range t.held {
		if age := (t.held[len(t.held)-1].at - a.at) / (t.patience / 2); age < 2 {
			least[age] = min(least[age], t.late[i])
		}
	}
	return least[0] - least[1]
}

// insertGap skips the samples whose loss makes all the held buffers late.
func (t *timeline) insertGap() error {
	gap := slices.Min(t.late)
	if t.reopened {
		t.reopened = false
		return t.skipDoubtfully(gap)
	}
	buffer := float64(t.count(t.held[len(t.held)-1])) / t.rate
	// One buffer that is a little late, just before a true gap, proves no gap of its own.
	if gap < buffer/2 && len(t.late) > 1 && slices.Min(t.late[1:]) > gap+t.minGap.Seconds() {
		return t.release(1)
	}
	// When the computer stalls, the driver's buffers fill up and the loss comes
	// after them. They arrive in a burst, which ends with the first that is no
	// later than the gap explains.
	before := slices.IndexFunc(t.late, func(late float64) bool { return late <= gap+buffer/2 })
	if before > 0 && (t.held[before].at-t.held[before-1].at).Seconds() < buffer/2 {
		before++
	}
	// Drivers and servers lose whole buffers, and then the gap is known to the sample.
	if whole := math.Round(gap/buffer) * buffer; math.Abs(gap-whole) < t.minGap.Seconds()/4 {
		gap = whole
	}
	if err := t.release(before); err != nil {
		return err
	}
	return t.skipDoubtfully(gap)
}

func (t *timeline) skipDoubtfully(seconds float64) error {
	samples := max(0, int64(math.Round(seconds*t.rate)))
	if t.due > t.doubtUntil {
		t.doubtful = 0
	}
	t.doubtful, t.doubtUntil = t.doubtful+samples, t.due+seconds+doubtSeconds
	return t.skip(samples)
}

func (t *timeline) skip(samples int64) error {
	if samples <= 0 {
		return nil
	}
	t.due += float64(samples) / t.rate
	return t.out.Skip(samples)
}

// release passes on the oldest n of the held buffers.
func (t *timeline) release(n int) error {
	for _, a := range t.held[:n] {
		if err := t.skip(a.dropped); err != nil {
			return err
		}
		t.follow(a)
		left := min(t.excess, t.count(a)/repayShare)
		t.excess -= left
		if _, err := t.out.Write(a.samples[:len(a.samples)-int(left)*t.size]); err != nil {
			return err
		}
		t.recycle(a.samples)
	}
	t.held = slices.Delete(t.held, 0, n)
	return nil
}

// follow moves due past a buffer: by a little more than its length, as the
// slowest crystal would, but not past its arrival.
func (t *timeline) follow(a arrival) {
	t.due += float64(t.count(a)) / t.rate * (1 + maxDrift)
	early := t.due - a.at.Seconds()
	if early > t.minGap.Seconds() && t.due < t.doubtUntil { // so a gap was only a long delay
		wrong := min(t.doubtful, int64(early*t.rate))
		t.doubtful, t.excess = t.doubtful-wrong, t.excess+wrong
	}
	t.due -= max(0, early)
}

func (t *timeline) away(now time.Duration) error {
	if err := t.flush(); err != nil {
		return err
	}
	t.reopened = true
	return t.skip(int64((now.Seconds() - awayMargin - t.due) * t.rate))
}

func (t *timeline) flush() error {
	if t.reopened && len(t.held) > 0 {
		t.measure()
		if err := t.insertGap(); err != nil {
			return err
		}
	}
	return t.release(len(t.held))
}
