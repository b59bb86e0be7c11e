package loop

import "math"

// Work is counted, never timed, so that a replay skips the very frames that the live
// run did. A unit takes about a nanosecond on the machine of docs/performance.md.
const (
	// usualWorkPerBatch is a twenty-fifth of a batch's time. It is for finding and reading
	// frames. Cleaning takes the same time whatever is heard, and has a core of its own.
	usualWorkPerBatch = 32_000
	// savedWork lets a pack of thirty through. It is the same for any budget: a computer
	// that is twenty times slower falls a second behind on it, and the radio's queue holds that.
	savedWork = 42_000_000
	// maxGateRise, 20 dB, is under the top of an ordinary car's passing.
	maxGateRise = 100

	correlationWork  = 65 // for each chunk and protocol
	peakWork         = 100
	demodulationWork = 800
	carrierWork      = 800
	timingWork       = 700
	fitWork          = 400
	recentWork       = 15 // for each message
	cancelWork       = 1500
	stretchWork      = 1800
	viterbiWork      = 2000
	beamPathWork     = 8
	vostokWork       = 150
	// These are for what comes after the receiver. trackWork is for each new number,
	// and passingWork for timing it, once it has been heard again.
	trackWork, passingWork = 25_000, 220_000
	rc4Work                = 2500
)

// workBudget bounds the time that any input can take. As the saved work runs out, the
// receiver hears less deeply, in three steps:
//
//   - From a quarter used, it leaves out what gives least for its work: the search for
//     carriers that are far off, and most decoding of faint frames. Known cars need none.
//   - From a half used, it seeks only ever stronger frames. The cars that are nearest to
//     the line then keep all their frames, and those further off lose theirs.
//   - With all used, it stops. Candidates are tried best first, so the least likely are dropped.
type workBudget struct {
	perBatch int
	spent    int64 // since the start
	used     int   // beyond what the batches so far have earned
	decoding int   // in this batch
	// gateRise multiplies the energy that a frame needs to be sought in this batch.
	gateRise float32
	// short says that this batch has used all.
	short             bool
	overloadedBatches int64
}

// newWorkBudget returns a budget that is a percentage of the usual one.
func newWorkBudget(percent int) workBudget {
	return workBudget{perBatch: usualWorkPerBatch * percent / 100, gateRise: 1}
}

func (b *workBudget) spend(work int) {
	b.used += work
	b.spent += int64(work)
}

func (b *workBudget) spendOnDecoding(work int) {
	b.spend(work)
	b.decoding += work
}

// tight reports whether the first step has been taken.
func (b *workBudget) tight() bool { return b.used > savedWork/4 }

// overloaded reports whether frames that are plain to see may be left in this batch.
func (b *workBudget) overloaded() bool { return b.short || b.gateRise > 1 }

func (b *workBudget) allowsReading() bool {
	b.short = b.short || b.used > savedWork
	return !b.short
}

func (b *workBudget) allowsDecoding(strong bool) bool {
	return strong || !b.tight() || b.decoding < b.perBatch/4
}

// nextBatch earns a batch's work.
func (b *workBudget) nextBatch() {
	if b.overloaded() {
		b.overloadedBatches++
	}
	b.used = max(0, b.used-b.perBatch)
	b.decoding, b.short, b.gateRise = 0, false, 1
	if b.used > savedWork/2 {
		shareOfSecondHalf := min(1, 2*float64(b.used)/savedWork-1)
		b.gateRise = float32(math.Pow(maxGateRise, shareOfSecondHalf))
	}
}
