package loop

import (
	"math"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

// leastNoise keeps ratios finite on a stream of zeros.
const leastNoise = 1e-14

// noiseFloor follows the power of the filtered noise. It looks at spans as
// long as a frame, and tracks their lower quartile, which stays true while up
// to half of them hold frames.
type noiseFloor struct {
	power    float32
	quietest float32 // among the recent spans
	count    int     // of those
}

const (
	spanLen = frameChunks * chunk
	// noiseStep trades jitter (0.8 %) against speed (28 dB a second upwards).
	noiseStep = 0.002
	// If even the quietest of jumpAfter spans, 20 ms, is far over the floor,
	// somebody has turned the gain up.
	jumpAfter = 256
)

// start makes a first guess from chunk energies, unless there is an estimate.
func (n *noiseFloor) start(energy []float32) {
	if n.power > leastNoise {
		return
	}
	var least float32
	for lo := 0; lo+frameChunks <= len(energy); lo += frameChunks {
		if sum := dsp.Sum(energy[lo:][:frameChunks]); lo == 0 || sum < least {
			least = sum
		}
	}
	n.power = max(1.15*least/spanLen, leastNoise)
}

// follow takes the energies of chunks whose frames have been cancelled.
func (n *noiseFloor) follow(energy []float32) {
	for ; len(energy) >= frameChunks; energy = energy[frameChunks:] {
		power := dsp.Sum(energy[:frameChunks]) / spanLen
		switch {
		case power < n.power/3:
			n.power *= 0.8
		case power < n.power*spanQuartile:
			n.power *= 1 - 0.75*noiseStep
		default:
			n.power *= 1 + 0.25*noiseStep
		}
		if n.count == 0 || power < n.quietest {
			n.quietest = power
		}
		if n.count++; n.count == jumpAfter {
			n.power, n.count = max(n.power, n.quietest), 0
		}
	}
	n.power = max(n.power, leastNoise)
}

// blankReach is how many chunks on each side the blanker looks at. That is half a
// frame, since a run of alternating symbols is faint, and the run after it stands out.
const blankReach = 6

// blank zeroes the sparks in the chunks from first on. A spark is over within a
// few symbols, so it stands out from both sides; a frame's edge does not.
func blank(window dsp.IQ, energy []float32, first int, noise float32) {
	end := len(energy) - blankReach
	for c := first; c < end; c++ {
		if energy[c] <= sparkChunkLevel*chunk*noise {
			if c += dsp.FirstAbove(energy[c:end], sparkChunkLevel*chunk*noise); c == end {
				return
			}
		}
		// Most chunks of a frame end here, before the sides are looked at in full.
		if e := energy[c] / sparkChunkLevel; e <= energy[c+2] && e <= energy[c+3] || e <= energy[c-2] && e <= energy[c-3] {
			continue
		}
		around := max(chunk*noise, sideLevel(energy[c-blankReach:]), sideLevel(energy[c+2:]))
		if energy[c] > sparkChunkLevel*around {
			zeroSpark(window.Slice((c-1)*chunk, (c+2)*chunk), (*[3]float32)(energy[c-1:]), sparkSampleLevel*around/chunk)
		}
	}
}

// zeroSpark zeroes the samples of three chunks that are over level, and their neighbours.
func zeroSpark(near dsp.IQ, energy *[3]float32, level float32) {
	var power [3 * chunk]float32
	dsp.Power(power[:], near)
	power[0], power[len(power)-1] = min(power[0], level), min(power[len(power)-1], level)
	for i := dsp.FirstAbove(power[:], level); i < len(power); i += dsp.FirstAbove(power[i:], level) {
		first := i - 1
		for power[i] > level {
			i++
		}
		for k := first; k <= i; k++ {
			near.I[k], near.Q[k], power[k] = 0, 0, 0
		}
	}
	for c := range energy {
		energy[c] = dsp.Sum(power[c*chunk:][:chunk])
	}
}

// sideLevel returns the second highest energy on one side of a chunk. The highest may be another spark's.
func sideLevel(energy []float32) float32 {
	var highest, second uint32
	for _, e := range energy[:blankReach-1] {
		bits := math.Float32bits(e) // in the order of the energies, and compared without a branch
		highest, second = max(highest, bits), max(second, min(highest, bits))
	}
	return math.Float32frombits(second)
}
