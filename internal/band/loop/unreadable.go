package loop

import (
	"math"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

const (
	// burstLevel, over the noise, is that of a frame at 6 dB. Nearly all such are read.
	burstLevel = 5
	// leastPurity is the share of a burst's amplitude that must be BPSK. It is 0.8 at 6 dB.
	leastPurity = 0.62
	// maxBurstOffsetHz is 5 %, which no oscillator that works at all exceeds.
	maxBurstOffsetHz = 250e3
	burstBins        = 512

	// A transponder's visit ends after visitGapS of silence. One that stays is
	// reported after longVisit frames.
	visitGapS, longVisit = 0.28, 600
	// leastUnread frames are no chance, if they are over twice as many as were read.
	leastUnread = 8
	// sameCarrierHz is how near two frames' carriers must be, to be one transponder's.
	sameCarrierHz = 5e3
	maxVisits     = 32
)

// Unreadable is a transponder that was plainly at the loop, but whose frames could not be read.
type Unreadable struct {
	// T is when it was strongest, in seconds since the first sample.
	T            float64
	FreqOffsetHz float64
}

// SameCarrier reports whether u and other may be the same transponder.
func (u Unreadable) SameCarrier(other Unreadable) bool {
	return math.Abs(u.FreqOffsetHz-other.FreqOffsetHz) < sameCarrierHz
}

// burstFinder looks for BPSK in what is left when all frames that can be read are gone.
type burstFinder struct {
	fft    *dsp.FFT
	padded dsp.IQ
	power  [burstBins]float32
}

func newBurstFinder() *burstFinder {
	return &burstFinder{fft: dsp.NewFFT(burstBins), padded: dsp.MakeIQ(burstBins)}
}

// find returns the first chunk of a burst as long as a frame, with quiet on both sides.
// span holds the energy of the frame that would start after each chunk.
func (*burstFinder) find(energy, span *[searchChunks]float32, noise float32) (first int, ok bool) {
	c := newStart + dsp.FirstAbove(span[newStart:endStart], burstLevel*spanLen*noise)
	for c+1 < endStart && span[c+1] > span[c] {
		c++
	}
	if c >= endStart-1 {
		return 0, false
	}
	mean := span[c] / frameChunks
	first = c + 1
	return first, slices.Min(energy[first:][:frameChunks]) > mean/4 &&
		slices.Min(energy[first-backChunks:first]) < mean/3 && slices.Min(energy[first+frameChunks:c+aheadChunks]) < mean/3
}

// carrier returns the offset of a burst that is BPSK. Its square is then a tone, and it is not.
func (b *burstFinder) carrier(burst dsp.IQ) (offsetHz float64, ok bool) {
	energy := dsp.Energy(burst)
	dsp.Mix(b.padded.Slice(0, burst.Len()), burst, burst, complex(1/energy, 0))
	const reach = 2 * maxBurstOffsetHz * burstBins / int(workRate)
	near := b.power[:2*reach+1]
	b.fft.PowerFrom(near, b.padded, -reach)
	peak := slices.Max(near)
	if peak < leastPurity*leastPurity {
		return 0, false
	}
	offsetHz = float64(slices.Index(near, peak)-reach) * workRate / burstBins / 2
	// Tones that beat look like BPSK too. No bin of a frame holds more than about a tenth of its power.
	b.padded.Copy(burst)
	b.fft.Power(b.power[:], b.padded)
	return offsetHz, dsp.FirstAbove(b.power[:], 0.17*energy*float32(burst.Len())) == burstBins
}

// visits counts, for each carrier near the loop, the frames that were read and those that were not.
type visits struct {
	open   []visit
	report func(Unreadable)
}

type visit struct {
	Unreadable
	last         float64
	peak         float32
	read, unread int
	reported     bool
}

// at returns the visit with a carrier, which is heard at t.
func (v *visits) at(t, offsetHz float64) *visit {
	for i := range v.open {
		if known := &v.open[i]; known.SameCarrier(Unreadable{t, offsetHz}) {
			known.last = t
			return known
		}
	}
	if len(v.open) == maxVisits {
		v.open = slices.DeleteFunc(v.open, func(old visit) bool { return old.unread < leastUnread })
		v.open = v.open[:min(len(v.open), maxVisits-1)]
	}
	v.open = append(v.open, visit{Unreadable: Unreadable{t, offsetHz}, last: t})
	return &v.open[len(v.open)-1]
}

func (v *visits) noteRead(f Frame) { v.at(f.T, f.FreqOffsetHz).read++ }

func (v *visits) noteUnread(t, offsetHz float64, energy float32) {
	known := v.at(t, offsetHz)
	if energy > known.peak {
		known.peak, known.Unreadable = energy, Unreadable{t, offsetHz}
	}
	if known.unread++; known.unread >= longVisit {
		v.conclude(known)
	}
}

// advance ends the visits that have been silent until now.
func (v *visits) advance(now float64) {
	for i := len(v.open) - 1; i >= 0; i-- {
		if now-v.open[i].last > visitGapS {
			v.conclude(&v.open[i])
			v.open = slices.Delete(v.open, i, i+1)
		}
	}
}

func (v *visits) conclude(known *visit) {
	if !known.reported && known.unread >= leastUnread && known.unread > 2*known.read {
		known.reported = true
		v.report(known.Unreadable)
	}
}
