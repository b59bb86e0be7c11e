package loop

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/protocol/amb"
)

// hearing returns a demodulator that has heard a payload's frame without noise, where
// the floor is at snrDB. gain gives each symbol's amplitude and phase.
func hearing(p *protocolParams, payload uint64, snrDB float64, gain func(k int) complex64) *demodulator {
	d := newDemodulator(new(workBudget))
	d.params, d.noise = p, float32(math.Pow(10, -snrDB/10))
	copy(d.sent[edgeLen:], p.preamble[:])
	p.code.encodeSymbols(d.messageSymbols(), payload)
	for k := range p.frameLen() {
		d.frame().Set(k, gain(k)*complex(d.sent[edgeLen+k], 0))
	}
	d.findAxis(d.frame())
	dsp.Scale(d.heard, d.heard, d.rotation)
	d.variance += d.noise / 2
	return d
}

func steady(int) complex64 { return 1 }

func rc3Payload(number uint32) uint64 { return uint64(amb.RC3{Number: number}.Bits()) }

func TestANewMessageMustLeadTheRunnerUp(t *testing.T) {
	rc3 := protocols()[1]
	sent, other := rc3Payload(1234567), make([]float32, rc3.messageLen)
	rc3.code.encodeSymbols(other, rc3Payload(1234567^1<<23))
	sentSymbols := hearing(rc3, sent, 0, steady).messageSymbols()
	for _, c := range []struct {
		left complex64 // of the symbols that tell the two apart
		want bool
	}{{1, true}, {0.05, false}} {
		d := hearing(rc3, sent, 0, func(k int) complex64 {
			if k -= preambleLen; k >= 0 && other[k] != sentSymbols[k] {
				return c.left
			}
			return 1
		})
		m := d.decode()
		if got := d.acceptNew(&m, 0, 0); m.payload != sent || got != c.want {
			t.Errorf("with %v of the difference left, %+v is accepted: %v", c.left, m, got)
		}
	}
}

// A carrier that turns unnoticed inverts a part of the frame. That is near another codeword, with a good CRC.
func TestAMessageMustExplainEveryPartOfTheFrame(t *testing.T) {
	openStint, tempting := protocols()[0], 0
	for number := uint64(1_000_003); number < 10_000_000; number += 900_001 {
		for hz := 8e3; hz < 20e3; hz += 500 {
			d := hearing(openStint, number, 25, func(k int) complex64 { return dsp.Phasor(hz / symbolRate * float64(k)) })
			m := d.decode()
			if !m.valid || m.payload == number {
				continue
			}
			if openStint.code.encodeSymbols(d.messageSymbols(), m.payload); d.fit().surplus-openStint.choices > leastSurplus {
				tempting++
			}
			if d.acceptNew(&m, 0, 0) {
				t.Errorf("%d at %g Hz is read as %d", number, hz, m.payload)
			}
		}
	}
	if tempting == 0 {
		t.Error("no wrong message came near, so nothing was tested")
	}
}

// Noise that is just like enough to a preamble comes before a clone's lead-in.
func TestALeadInIsNoRoundNumber(t *testing.T) {
	for number, want := range map[uint32]bool{1 << 21: false, 1234567: true} {
		d := hearing(protocols()[1], rc3Payload(number), 0, func(k int) complex64 {
			if k < preambleLen {
				return 0.6
			}
			return 1.2
		})
		if m := d.decode(); d.fit().surplus-rc3Choices < leastSurplus || d.acceptNew(&m, 0, 0) != want {
			t.Errorf("%d: %+v, with the fit %+v", number, m, d.fit())
		}
	}
}

func TestRepeatsExposeAWrongMessage(t *testing.T) {
	const frames, snr = 40, 0.8
	random := rand.New(rand.NewPCG(1, 1))
	var r recent
	truth := hearing(protocols()[1], rc3Payload(1234567), 0, steady).messageSymbols()
	right, wrong := r.note(1, truth, 0), r.note(2, truth, 0)
	dsp.Affine(wrong.symbols[72:80], wrong.symbols[72:80], -1, 0)
	var agreed [2]int
	for n := range frames {
		soft := make([]int16, len(truth))
		for k, s := range truth {
			soft[k] = int16(softPerNat * (4*snr*float64(s) + math.Sqrt(8*snr)*random.NormFloat64()))
		}
		for i, m := range []*recentMessage{right, wrong} {
			if m.agreesWith(soft, float64(n)) {
				agreed[i]++
			}
		}
	}
	if agreed[0] < frames-1 || agreed[1] > 1 {
		t.Errorf("of %d frames, %d agree with the truth and %d with its neighbour", frames, agreed[0], agreed[1])
	}
}

// Each frame alone is near enough to the recent message to be taken for it.
func TestARecentMessageIsDroppedWhenItsFramesKeepDiffering(t *testing.T) {
	rc3 := protocols()[1]
	wrong := rc3.recent.note(1, hearing(rc3, rc3Payload(1234567), 0, steady).messageSymbols(), 0)
	var matched []bool
	for n := range 3 {
		d := hearing(rc3, rc3Payload(1234567), -1, func(k int) complex64 {
			if k > preambleLen && k%16 == 8 {
				return -0.8
			}
			return 1
		})
		matched = append(matched, d.match(wrong, float64(n)).known != nil)
	}
	if !matched[0] || matched[2] {
		t.Errorf("matched: %v", matched)
	}
}

func TestNoisePassesEachLevelAsOftenAsIsStated(t *testing.T) {
	const spans = 4000
	noise, filtered := newRecording(spans*spanLen), dsp.MakeIQ(spans*spanLen)
	matched := newMatchedFilter()
	matched.filter(filtered, noise.IQ)
	for _, c := range []struct {
		samples int
		level   float32
		chance  float64
	}{{spanLen, gateLevel, gateChance}, {spanLen, spanQuartile, 0.75}, {chunk, sparkChunkLevel, sparkChunkChance}, {1, preambleLevel, preambleChance}} {
		var over, all float64
		for lo := 0; lo < filtered.Len(); lo += max(c.samples, chunk) {
			if all++; dsp.Energy(filtered.Slice(lo, lo+c.samples)) > c.level*float32(c.samples)*noiseRMS*noiseRMS*matchedNoiseGain {
				over++
			}
		}
		if odds := over / (all - over) / (c.chance / (1 - c.chance)); odds < 0.5 || odds > 2 {
			t.Errorf("%d samples pass %g in %g of %g tries, and should in %g", c.samples, c.level, over, all, c.chance*all)
		}
	}
}
