package loop

// Work is counted, never timed, so that a replay skips the very frames that the live
// run did. A unit takes about a nanosecond on the machine of docs/performance.md.
const (
	// workPerBatch is a sixteenth of a batch's time. A pack of ten needs half of it.
	workPerBatch = 50_000
	// savedWork lets a rush of 20 ms have twice as much.
	savedWork = 24 * workPerBatch

	correlationWork  = 30 // for each chunk and protocol
	peakWork         = 60
	demodulationWork = 700
	carrierWork      = 400
	cancelWork       = 1500
	stretchWork      = 1200
	viterbiWork      = 2000
	beamPathWork     = 8
	rc4Work          = 1500
)

// workBudget bounds the time that any input can take. What costs most and gives least
// is dropped first: decoding faint frames, then strong ones, and last recognising the
// cars that are known.
type workBudget struct {
	used int // beyond what the batches so far have earned
	// shortBatches counts those in which a candidate was dropped.
	shortBatches int64
	short        bool
}

func (b *workBudget) spend(work int) { b.used += work }

func (b *workBudget) allows(share int) bool {
	if b.used > savedWork*share/8 {
		b.short = true
		return false
	}
	return true
}

func (b *workBudget) allowsReading() bool { return b.allows(8) }

func (b *workBudget) allowsDecoding(strong bool) bool {
	if strong {
		return b.allows(7)
	}
	return b.allows(6)
}

// nextBatch earns a batch's work.
func (b *workBudget) nextBatch() {
	if b.short {
		b.shortBatches++
	}
	b.used, b.short = max(0, b.used-workPerBatch), false
}
