// Package loop finds and decodes the frames of loop transponders: OpenStint,
// RC3, RC4 and Vostok.
//
//	tune, resample → matched filter → notch → excise → blank → search → demodulate → decode
//	                                                              ↑                     │
//	                                                              └────── cancel ───────┘
//
// The steps up to the search touch every sample, and are a few vector
// operations each. Excising runs only while there is interference, and it and the
// notch then run on a second core. The rest runs only where there is more
// energy than noise, and within a budget of work.
// Each decoded frame is subtracted from the samples, strongest first, which
// removes its side lobes and uncovers frames that it overlapped.
package loop

import (
	"cmp"
	"math"
	"runtime"
	"slices"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

// Frame is one decoded transmission.
type Frame struct {
	Protocol event.Protocol
	// Payload is an openstint.Payload, the bits of an amb.RC3, an amb.RC4, or a Vostok number.
	Payload uint64
	// T is its start, in seconds since the first sample.
	T float64
	// Amplitude is RMS, with full scale at 1, and Sigma its standard error.
	Amplitude, Sigma float64
	// SNR is Es/N0, as a ratio.
	SNR          float64
	FreqOffsetHz float64
	// Evidence is how surely the frame alone gives its payload, as a log
	// likelihood ratio up to MaxEvidence. It is 0 for a frame that was only
	// recognised as one heard a moment ago.
	Evidence float64
}

// MaxEvidence caps a frame's evidence, since the odds beyond it depend on
// faults that the noise model does not know.
const MaxEvidence = 12

// FrameS is the length of a frame of 80 message symbols.
const FrameS = 104 / symbolRate

// The window of filtered samples is counted in chunks. Each batch enters at its
// end, and what is before the batch stays for frames that straddle two.
const (
	chunk       = dsp.Chunk
	batchChunks = 128
	batchLen    = batchChunks * chunk

	frameChunks  = 12                      // an OpenStint or RC3 frame from its preamble on
	firstStart   = 2                       // leaves room for the lead-in
	backChunks   = 15                      // how far back a cancelled frame can have hidden another's start
	aheadChunks  = 18 + blankReach         // the longest frame, and what the blanker has yet to judge
	newStart     = firstStart + backChunks // the first start that no earlier batch searched
	keptChunks   = newStart + aheadChunks
	searchChunks = keptChunks + batchChunks
	endStart     = searchChunks - aheadChunks // frames that start later wait for the next batch
)

// Receiver turns samples into frames.
type Receiver struct {
	emit      func(Frame)
	settled   func(t float64)
	rate      float64
	shifter   *dsp.Shifter   // nil when tuned to the carrier
	resampler *dsp.Resampler // nil at workRate
	shifted   dsp.IQ

	matched matchedFilter
	filling *batch
	cleaner *cleaner
	queue   *cleaningQueue
	// twoCores says that there is a second core to clean on.
	twoCores bool

	window dsp.IQ
	energy [searchChunks]float32
	budget workBudget
	bursts *burstFinder
	visits visits
	noise  noiseFloor
	search search
	demod  *demodulator
	cancel *canceller
	found  []Frame // not yet emitted, since an earlier one may still be uncovered

	taken   int64 // samples of the stream so far, lost ones included
	origin  int64 // the sample at which the present unbroken run began
	batches int64 // since then

	decoded, unread int64
}

// New returns a Receiver for a signal that [Holds] accepts. It takes up to
// maxBlock samples at a time, and calls emit for frames in the order of time.
func New(signal sample.Signal, maxBlock int, emit func(Frame)) *Receiver {
	offsetHz := carrierHz - signal.FreqHz
	r := &Receiver{
		emit:     emit,
		settled:  func(float64) {},
		rate:     signal.Rate,
		matched:  newMatchedFilter(),
		window:   dsp.MakeIQ(searchChunks * chunk),
		cleaner:  newCleaner(-offsetHz / workRate),
		twoCores: runtime.GOMAXPROCS(0) > 1,
		budget:   newWorkBudget(100),
		cancel:   newCanceller(),
		bursts:   newBurstFinder(),
		visits:   visits{report: func(Unreadable) {}},
	}
	r.queue = newCleaningQueue(r.cleaner)
	r.filling = r.queue.emptyBatch()
	r.search, r.demod = newSearch(&r.budget), newDemodulator(&r.budget)
	if offsetHz != 0 {
		r.shifter, r.shifted = dsp.NewShifter(-offsetHz, signal.Rate), dsp.MakeIQ(maxBlock)
	}
	if signal.Rate != workRate {
		// What the transition band lets fold back falls where the matched filter is deaf.
		const passHz = 750e3
		r.resampler = dsp.NewResampler(signal.Rate, workRate, passHz, min(1.55e6, signal.Rate-passHz), maxBlock)
	}
	return r
}

// SetBudget sets the work that reading frames may take, as a percentage of the usual.
func (r *Receiver) SetBudget(percent int) { r.budget = newWorkBudget(percent) }

// OnUnreadable sets what is called when a transponder has been at the loop without being read.
func (r *Receiver) OnUnreadable(report func(Unreadable)) { r.visits.report = report }

// OnSettled sets what is called each time that all frames before t have been emitted.
func (r *Receiver) OnSettled(settled func(t float64)) { r.settled = settled }

// Receive takes the next samples. It may queue them for the second core, until
// [Receiver.CatchUp]. Frames are always emitted on the caller's goroutine.
func (r *Receiver) Receive(x dsp.IQ) {
	r.taken += int64(x.Len())
	if r.shifter != nil {
		r.shifter.Shift(r.shifted.Slice(0, x.Len()), x)
		x = r.shifted.Slice(0, x.Len())
	}
	if r.resampler != nil {
		x = r.resampler.Resample(x)
	}
	for x.Len() > 0 {
		b := r.filling
		n := min(x.Len(), batchLen-b.count)
		r.matched.filter(b.own().Slice(b.count, b.count+n), x)
		x = x.Slice(n, x.Len())
		b.count += n
		if b.count == batchLen {
			r.enqueue()
		}
	}
}

// enqueue hands on the batch that is being filled, and begins the next.
func (r *Receiver) enqueue() {
	// Without excising, cleaning takes less time than handing it to another core.
	// While the queue holds any batch, the cleaner may be in use there.
	handOver := r.queue.len() > 0 || r.twoCores && r.cleaner.exciser.active()
	r.queue.add(r.filling)
	if !handOver || r.queue.len() == queueLen {
		r.process(r.queue.take())
	}
	r.filling = r.queue.emptyBatch()
}

// CatchUp finds the frames in all samples that are queued.
func (r *Receiver) CatchUp() {
	for r.queue.len() > 0 {
		r.process(r.queue.take())
	}
}

// Skip emits the frames that are held back, and moves the clock over samples
// that were lost.
func (r *Receiver) Skip(samples int64) {
	r.CatchUp()
	if r.filling.count > 0 || r.batches > 0 {
		r.enqueue()
		r.enqueue() // an empty batch pushes the last samples through
		r.CatchUp()
	}
	r.taken += samples
	r.origin, r.batches = r.taken, 0
	r.matched.restart()
	r.cleaner.restart()
	if r.resampler != nil {
		r.resampler.Reset()
	}
}

// Flush ends the stream, and reports all that is still held back.
func (r *Receiver) Flush() {
	r.Skip(0)
	r.visits.advance(math.Inf(1))
}

// Settled returns the time before which all frames have been emitted.
func (r *Receiver) Settled() float64 { return r.timeAt(-chunk) }

// timeAt returns the time of a place in the window.
func (r *Receiver) timeAt(index float64) float64 {
	return float64(r.origin)/r.rate + (float64(r.batches*batchLen-keptChunks*chunk-hopLen-matchedDelay)+index)/workRate
}

// NoiseDB returns the noise power in a band of 2.5 MHz, relative to full scale.
func (r *Receiver) NoiseDB() float64 {
	return dsp.PowerDB(float64(max(r.noise.power, leastNoise)) / matchedNoiseGain)
}

// Counts returns how many frames were plainly there, and how many of them were read.
func (r *Receiver) Counts() (detected, decoded int64) { return r.decoded + r.unread, r.decoded }

// OverloadedS returns for how long there was so much to try that frames may have been missed.
func (r *Receiver) OverloadedS() float64 {
	return float64(r.budget.overloadedBatches) * batchLen / workRate
}

// WorkS returns the work so far, as the time in which the usual budget earns it.
func (r *Receiver) WorkS() float64 {
	return float64(r.budget.spent) / usualWorkPerBatch * batchLen / workRate
}

// process puts a cleaned batch in the window, and finds the frames.
func (r *Receiver) process(b *batch) {
	r.window.Slice(keptChunks*chunk, r.window.Len()).Copy(b.samples)
	copy(r.energy[keptChunks:], b.energy[:])
	r.noise.start(b.ownChunks())
	blank(r.window, r.energy[:], keptChunks-blankReach, r.noise.power)
	r.search.measure(&r.energy, newStart, endStart)
	r.search.firstRound()
	r.findFrames()
	r.search.secondRound()
	r.findFrames()
	if b.count == batchLen && r.batches > 0 && !r.budget.short { // or silence or frames are left in it
		r.noise.follow(r.energy[keptChunks:endStart])
	}
	r.findUnreadable(b.excised)

	r.window.Copy(r.window.Slice(batchLen, r.window.Len()))
	copy(r.energy[:], r.energy[batchChunks:])
	r.search.advance()
	r.budget.nextBatch()
	r.batches++
	r.release()
}

// findFrames decodes and cancels the candidates of one round, the most promising first.
func (r *Receiver) findFrames() {
	r.search.scan(&r.window, &r.energy, r.noise.power, newStart, endStart)
	for {
		c, ok := r.search.next()
		if !ok {
			return
		}
		if r.isRemnant(c) {
			continue
		}
		segment := r.window.Slice(c.at-segmentLead, c.at-segmentLead+c.params.segmentLen())
		now := r.timeAt(float64(c.at))
		m, ok := r.demod.read(segment, c, r.noise.power, now)
		if !ok {
			r.search.failed(c)
			continue
		}
		turns, stretch := r.demod.worthUndoing()
		if r.budget.spend(cancelWork); stretch != 0 {
			r.budget.spend(stretchWork)
		}
		r.keep(c, m, r.cancel.subtract(segment, r.demod.symbols(), turns, stretch))

		first := c.at - segmentLead + segmentMargin
		lo, hi := first/chunk, (first+segment.Len()-2*segmentMargin-1)/chunk+1
		dsp.Energies(r.energy[lo:hi], r.window.Slice(lo*chunk, hi*chunk))
		lo, hi = max(firstStart, lo-frameChunks), min(endStart, hi)
		r.search.cancelled(c, lo, hi)
		r.search.measure(&r.energy, lo, hi)
		r.search.scan(&r.window, &r.energy, r.noise.power, lo, hi)
	}
}

// heldFrame reports whether a frame was found that may touch the chunks from lo up to hi.
func (r *Receiver) heldFrame(lo, hi int) bool {
	// A lead-in can be nearly as long as its frame, and RC4's frames are longer too.
	from, to := r.timeAt(float64(lo*chunk))-1.3*FrameS, r.timeAt(float64(hi*chunk))+FrameS
	return slices.ContainsFunc(r.found, func(f Frame) bool { return f.T > from && f.T < to })
}

// findUnreadable notes the first burst of BPSK that is left in the batch.
func (r *Receiver) findUnreadable(excised bool) {
	noise := r.noise.power
	if excised {
		noise *= 4 // what is left of strong stations comes in bursts
	}
	first, ok := r.bursts.find(&r.energy, &r.search.span, noise)
	if !ok || r.budget.overloaded() || r.heldFrame(first, first+frameChunks) {
		return
	}
	if offsetHz, ok := r.bursts.carrier(r.window.Slice(first*chunk, first*chunk+spanLen)); ok {
		r.unread++
		r.visits.noteUnread(r.timeAt(float64(first*chunk)), offsetHz, r.search.span[first-1])
	}
}

// isRemnant reports whether c starts with a far louder frame, which has been
// cancelled. What an overloaded radio adds to that frame stays behind, some 20 dB
// down, and can be read as another message.
func (r *Receiver) isRemnant(c candidate) bool {
	const reachS, share = 1.5 / symbolRate, 0.04
	t := r.startOf(c, symbolTiming{late: c.fraction})
	return slices.ContainsFunc(r.found, func(f Frame) bool {
		return math.Abs(f.T-t) < reachS && float64(c.power) < share*f.Amplitude*f.Amplitude
	})
}

// startOf returns when a candidate's frame began.
func (r *Receiver) startOf(c candidate, timing symbolTiming) float64 {
	const leadIn = 4.5 // four symbols, and half of the one whose peak c marks
	return r.timeAt(float64(c.at) - 2*leadIn + float64(timing.at(-leadIn)))
}

// keep notes a decoded frame, unless it is what cancelling left of itself.
func (r *Receiver) keep(c candidate, m message, fit pulseFit) {
	protocol, payload := c.params.code.identify(m.payload)
	f := Frame{
		Protocol:     protocol,
		Payload:      payload,
		T:            r.startOf(c, r.demod.timing),
		Amplitude:    math.Sqrt(fit.energy / (2 * matchedFrameGain)),
		Sigma:        fit.sigma / math.Sqrt(2*matchedFrameGain),
		SNR:          fit.energy / matchedFrameGain / (float64(r.noise.power) / matchedNoiseGain),
		FreqOffsetHz: r.demod.offsetHz(),
		Evidence:     min(max(m.evidence, 0), MaxEvidence),
	}
	if !slices.ContainsFunc(r.found, func(g Frame) bool { return g.Payload == f.Payload && math.Abs(g.T-f.T) < FrameS/2 }) {
		r.found = append(r.found, f)
		r.decoded++
	}
}

// release emits the frames that have left the window.
func (r *Receiver) release() {
	slices.SortFunc(r.found, func(a, b Frame) int { return cmp.Compare(a.T, b.T) })
	n := 0
	for ; n < len(r.found) && r.found[n].T < r.Settled(); n++ {
		r.visits.noteRead(r.found[n])
		r.emit(r.found[n])
	}
	r.found = slices.Delete(r.found, 0, n)
	r.visits.advance(r.Settled())
	r.settled(r.Settled())
}
