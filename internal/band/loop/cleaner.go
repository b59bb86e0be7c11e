package loop

import "github.com/lapwing-timing/lapwing/internal/signal/dsp"

// batch is a piece of the filtered stream, on its way through the cleaner.
type batch struct {
	// samples has room for hopLen samples of the batch before, and then for its own.
	// Cleaning holds back the last hopLen, so the first batchLen are the result.
	samples dsp.IQ
	// count is how many samples of its own it has. That is batchLen, except before a gap.
	count int

	// The cleaner fills these in.
	energy  [batchChunks]float32
	excised bool
}

func newBatch() *batch { return &batch{samples: dsp.MakeIQ(hopLen + batchLen)} }

// own returns the place of the batch's own samples.
func (b *batch) own() dsp.IQ { return b.samples.Slice(hopLen, hopLen+batchLen) }

// ownChunks returns the energies of the result's chunks that hold the batch's own samples.
func (b *batch) ownChunks() []float32 {
	return b.energy[hopChunks:min(hopChunks+b.count/chunk, batchChunks)]
}

// cleaner takes narrow interference out of the stream. It learns nothing from the
// frames that are found later, so it can run ahead of that search, on another core.
type cleaner struct {
	notch   *notch
	exciser *exciser
	// noise is measured with the frames still in the stream.
	noise   noiseFloor
	held    dsp.IQ // the end of the last batch
	started bool   // held is not the silence before a run
}

// newCleaner returns a cleaner for a stream in which the DC offset turns at the given rate.
func newCleaner(dcTurnsPerSample float64) *cleaner {
	return &cleaner{notch: newNotch(dcTurnsPerSample), exciser: newExciser(), held: dsp.MakeIQ(hopLen)}
}

// restart forgets the samples before a gap.
func (c *cleaner) restart() {
	c.notch.restart()
	c.exciser.restart()
	c.started = false
}

func (c *cleaner) clean(b *batch) {
	b.excised = c.exciser.active()
	b.own().Slice(b.count, batchLen).Clear()
	c.notch.remove(b.own().Slice(0, b.count), c.noise.power, b.excised)

	b.samples.Copy(c.held)
	if b.excised {
		c.exciser.remove(b.samples)
	}
	c.held.Copy(b.samples.Slice(batchLen, hopLen+batchLen))

	dsp.Energies(b.energy[:], b.samples)
	c.noise.start(b.ownChunks())
	if c.started && b.count == batchLen {
		c.noise.follow(b.energy[:])
		c.exciser.watch(b.samples.Slice(0, spectrumLen))
	}
	c.started = true
}
