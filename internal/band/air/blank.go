package air

import (
	"slices"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

const (
	// A block is at least minBlockSeconds long: far more than a spark, and far less
	// than a burst. Its level is the median of levelChunks of its chunks.
	minBlockSeconds, levelChunks = 160e-6, 16
	// A chunk with loudChunk times the usual energy holds an impulse. White noise gets
	// there once in a thousand.
	loudChunk = 2.2
	// In and beside such a chunk, samples with loudSample times the usual power are
	// zeroed. Two bursts that beat reach only 2.
	loudSample = 4
	// Most sites have no impulses, so only probeBlocks in every probeEvery are looked at.
	// A chunk of sureChunk times the usual energy, which white noise does not make in
	// hours, has all looked at for activeSeconds.
	probeBlocks, probeEvery  = 4, 32
	sureChunk, activeSeconds = 4, 10
)

// blanker zeroes the short impulses that power supplies and ignition make. After
// the channel filter they would be as long as a bit, and too late to remove.
//
// What is usual at a block is the highest level of it and its two neighbours, so
// that the edge of a burst is no impulse.
type blanker struct {
	blockLen int
	blocks   [3]chunkEnergies // before, at and after the block that is next to be blanked
	// count is the number of the next block. All are looked at up to activeUntil.
	count, activeUntil, activeBlocks int64
}

type chunkEnergies struct {
	energies []float32
	level    float32 // negative until it is needed
}

func newBlanker(rate float64) *blanker {
	chunks := levelChunks * (1 + int(rate*minBlockSeconds)/(levelChunks*dsp.Chunk+1))
	b := &blanker{blockLen: chunks * dsp.Chunk}
	b.activeBlocks = int64(activeSeconds * rate / float64(b.blockLen))
	for i := range b.blocks {
		b.blocks[i].energies = make([]float32, chunks)
	}
	return b
}

// blank takes the next block of a stream, and blanks the one before it.
func (b *blanker) blank(previous, next dsp.IQ) {
	probed, active := b.count%probeEvery, b.count < b.activeUntil
	if b.count++; !active && probed >= probeBlocks {
		return
	}
	b.blocks = [3]chunkEnergies{b.blocks[1], b.blocks[2], {b.blocks[0].energies, -1}}
	dsp.Energies(b.blocks[2].energies, next)
	if !active && probed < 2 {
		return // the blocks before were not looked at
	}
	energies := b.blocks[1].energies
	if dsp.FirstAbove(energies, loudChunk*dsp.Sum(energies)/float32(len(energies))) == len(energies) {
		return // the mean is quicker to find, and shows that nothing stands out
	}
	level := max(b.blocks[0].median(), b.blocks[1].median(), b.blocks[2].median())
	limit := loudSample * level / dsp.Chunk
	for chunk, energy := range energies {
		if energy <= loudChunk*level {
			continue
		}
		if energy > sureChunk*level {
			b.activeUntil = b.count + b.activeBlocks
		}
		near := previous.Slice(max(chunk*dsp.Chunk-dsp.Chunk/2, 0), min((chunk+1)*dsp.Chunk+dsp.Chunk/2, b.blockLen))
		for n := range near.I {
			if norm(near.At(n)) > limit {
				near.Set(n, 0)
			}
		}
	}
}

func (c *chunkEnergies) median() float32 {
	if c.level < 0 {
		var some [levelChunks]float32
		for i := range some {
			some[i] = c.energies[i*len(c.energies)/levelChunks]
		}
		slices.Sort(some[:])
		c.level = some[levelChunks/2]
	}
	return c.level
}
