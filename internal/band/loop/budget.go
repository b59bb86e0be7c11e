package loop

// Work is counted, never timed, so that a replay skips the very frames that the live
// run did. A unit takes about a nanosecond on the machine of docs/performance.md.
const (
	// workPerBatch is a fourteenth of a batch's time. A pack of ten needs half of it.
	workPerBatch = 60_000
	// savedWork lets a pack of thirty through whole.
	savedWork = 700 * workPerBatch

	excisionWork     = 18_000 // for each batch
	correlationWork  = 65     // for each chunk and protocol
	peakWork         = 100
	demodulationWork = 800
	carrierWork      = 400
	timingWork       = 700
	fitWork          = 400
	recentWork       = 15 // for each message
	cancelWork       = 1500
	stretchWork      = 1200
	viterbiWork      = 2000
	beamPathWork     = 8
	vostokWork       = 150
	// These are for what comes after the receiver. trackWork is for each new number,
	// and passingWork for timing it, once it has been heard again.
	trackWork, passingWork = 25_000, 220_000
	rc4Work                = 1500
)

// workBudget bounds the time that any input can take. Candidates are tried best first,
// so those that are dropped at the limit are the least likely. As the limit comes near,
// what gives least for its work is left out: the search for carriers that are far off,
// and most decoding of faint frames. Cars that are known need none.
type workBudget struct {
	used     int // beyond what the batches so far have earned
	decoding int // in this batch
	// short says that this batch has reached the limit, and shortBatches counts such.
	short        bool
	shortBatches int64
}

func (b *workBudget) spend(work int) { b.used += work }

func (b *workBudget) spendOnDecoding(work int) { b.used, b.decoding = b.used+work, b.decoding+work }

// tight reports whether the limit is near.
func (b *workBudget) tight() bool { return b.used > savedWork/4 }

func (b *workBudget) allowsReading() bool {
	b.short = b.short || b.used > savedWork
	return !b.short
}

func (b *workBudget) allowsDecoding(strong bool) bool {
	return strong || !b.tight() || b.decoding < workPerBatch/4
}

// nextBatch earns a batch's work.
func (b *workBudget) nextBatch() {
	if b.short {
		b.shortBatches++
	}
	b.used, b.decoding, b.short = max(0, b.used-workPerBatch), 0, false
}
