package loop

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

const (
	maxSpurs = 8
	// lookEvery batches, a tenth of a second, a spectrum is searched for a new spur.
	lookEvery = 128
	// A spur must stand out from so many bins around it. One with a fifteenth of the noise's power does.
	spurNeighbours = 64
	// For its first trialBatches, a spur is dropped if half of it is ever missed. It then
	// wanders, and subtracting it would add a second tone.
	trialBatches = 8
	// While the exciser runs, it gets any tone of which a tenth is missed, and new ones are
	// seldom sought. A station without its carrier comes and goes, and is harder to cut out.
	sharedLookEvery = 8 * lookEvery
	// A spur's loop is about 50 Hz wide. A wider one follows faster drift, and
	// takes more of each frame for the spur.
	amplitudeGain = 0.25
	frequencyGain = amplitudeGain * amplitudeGain / 4
	// From settledAge on, a spur that leaves under settledShare of the noise's power
	// behind is measured only every settledEvery batches.
	settledAge, settledEvery, settledShare = 16, 4, 0.01
	// A tone is made in pieces, which stay in the first-level cache.
	pieceLen = 256
)

// notch subtracts steady tones. The first is the converter's DC offset.
type notch struct {
	spurs    []*spur
	spare    []*spur
	fft      *dsp.FFT
	spectrum [spectrumLen]float32
	wait     int // batches until the next look
}

// spur is a tone that is followed from batch to batch.
type spur struct {
	turnsPerSample float64
	fixed          bool // its frequency is known
	wanders        bool
	amplitude      complex128 // at the next batch's start
	age            int        // in batches
	sinceMeasured  int        // batches
	settled        bool
	tone           dsp.IQ     // a piece
	toneTurns      float64    // what tone was made for, which may lag a little
	perPiece       complex128 // how far the spur turns in a piece
}

// newNotch returns a notch for a stream in which the DC offset turns at the given rate.
func newNotch(dcTurnsPerSample float64) *notch {
	n := &notch{fft: dsp.NewFFT(spectrumLen)}
	if math.Abs(dcTurnsPerSample) < 0.5 {
		n.add(dcTurnsPerSample).fixed = true
	}
	return n
}

func (n *notch) add(turnsPerSample float64) *spur {
	if len(n.spare) == 0 {
		n.spare = append(n.spare, &spur{tone: dsp.MakeIQ(pieceLen)})
	}
	s := n.spare[len(n.spare)-1]
	n.spare, n.spurs = n.spare[:len(n.spare)-1], append(n.spurs, s)
	*s = spur{turnsPerSample: turnsPerSample, tone: s.tone}
	s.tune()
	return s
}

// restart forgets the phases, which a gap in the stream has made worthless.
func (n *notch) restart() {
	for _, s := range n.spurs {
		s.age, s.settled = 0, false
	}
}

// remove cleans the next batch, whose noise has the given power. excising says that the exciser runs.
func (n *notch) remove(batch dsp.IQ, noise float32, excising bool) {
	if batch.Len() == 0 {
		return
	}
	for _, s := range n.spurs {
		s.subtract(batch)
	}
	// A loud batch says less about the spurs. This weight keeps what frames add
	// to their estimates as small as what noise adds.
	trust := 0.0
	for _, s := range n.spurs {
		if s.age++; s.settled && s.sinceMeasured < settledEvery {
			s.turn()
			continue
		}
		if trust == 0 {
			trust = math.Sqrt(min(1, float64(noise*batchLen/(dsp.Energy(batch)+leastNoise))))
		}
		miss := s.measure(batch)
		s.wanders = !s.fixed && (s.age <= trialBatches && norm(miss) > norm(s.amplitude)/4 ||
			excising && norm(miss) > norm(s.amplitude)/100+2*settledShare*float64(noise))
		if !s.wanders {
			s.follow(miss, trust, noise)
		}
	}
	n.drop(func(s *spur) bool {
		if s.wanders {
			s.add(batch, s.amplitude)
		}
		return s.wanders
	})
	if n.wait--; n.wait > 0 || batch.Len() < batchLen {
		return
	}
	if n.wait = lookEvery; excising {
		n.wait = sharedLookEvery
	}
	n.dropFaded(noise)
	for len(n.spurs) < maxSpurs {
		if !n.acquire(batch, noise) {
			break
		}
	}
}

// dropFaded lets go of the spurs that have faded. What is subtracted for one that ends
// suddenly can pass for a new one, and the two would then cancel each other for
// ever, so spurs of one frequency are joined first.
func (n *notch) dropFaded(noise float32) {
	const sameTurns = 0.02 / batchLen // 25 Hz, which their loops cannot tell apart
	for i, s := range n.spurs {
		for _, twin := range n.spurs[i+1:] {
			if math.Abs(math.Remainder(twin.turnsPerSample-s.turnsPerSample, 1)) < sameTurns {
				s.amplitude, twin.amplitude = s.amplitude+twin.amplitude, 0
			}
		}
	}
	n.drop(func(s *spur) bool { return !s.fixed && norm(s.amplitude) < float64(noise)/100 })
}

func (n *notch) drop(unwanted func(*spur) bool) {
	n.spurs = slices.DeleteFunc(n.spurs, func(s *spur) bool {
		if !unwanted(s) {
			return false
		}
		n.spare = append(n.spare, s)
		return true
	})
}

// acquire takes on the strongest tone that is left in batch, if there is one.
func (n *notch) acquire(batch dsp.IQ, noise float32) bool {
	const near, far = 4, 4 + spurNeighbours/2
	n.fft.Power(n.spectrum[:], batch)
	peak := slices.Index(n.spectrum[:], slices.Max(n.spectrum[:]))
	var around float32
	for d := near; d < far; d++ {
		around += n.spectrum[(peak+d)%spectrumLen] + n.spectrum[(peak-d+spectrumLen)%spectrumLen]
	}
	if n.spectrum[peak] <= spurLevel*around/spurNeighbours {
		return false
	}
	s := n.add(float64(peak) / spectrumLen)
	// The phase from one piece to the next refines the frequency. Short pieces
	// come first, since long ones cannot tell whole turns apart.
	for _, part := range []int{spectrumLen / 2, batchLen / 2} {
		var turn, last complex128
		for lo := 0; lo < batchLen; lo += part {
			mean := s.measure(batch.Slice(lo, lo+part))
			turn, last = turn+mean*cmplx.Conj(last), mean
		}
		s.turnsPerSample += math.Remainder(cmplx.Phase(turn)/(2*math.Pi)-s.turnsPerSample*float64(part), 1) / float64(part)
		s.tune()
	}
	s.subtract(batch)
	s.age++
	s.follow(s.measure(batch), 1, noise)
	return true
}

// tune follows a change of frequency.
func (s *spur) tune() {
	s.perPiece = cmplx.Rect(1, 2*math.Pi*s.turnsPerSample*pieceLen)
	if s.age == 0 || math.Abs(s.turnsPerSample-s.toneTurns)*pieceLen > 1e-4 {
		s.toneTurns = s.turnsPerSample
		dsp.Tone(s.tone, s.toneTurns)
	}
}

func (s *spur) subtract(batch dsp.IQ) {
	if s.age == 0 {
		s.amplitude = s.measure(batch)
	}
	s.add(batch, -s.amplitude)
	s.sinceMeasured++
}

// add adds the tone to x, with the given amplitude at its start.
func (s *spur) add(x dsp.IQ, amplitude complex128) {
	if s.turnsPerSample == 0 {
		dsp.Affine(x.I, x.I, 1, float32(real(amplitude)))
		dsp.Affine(x.Q, x.Q, 1, float32(imag(amplitude)))
		return
	}
	for lo := 0; lo < x.Len(); lo += pieceLen {
		dsp.AddScaled(x.Slice(lo, min(lo+pieceLen, x.Len())), s.tone, complex64(amplitude))
		amplitude *= s.perPiece
	}
}

// measure returns the tone's amplitude at the start of x.
func (s *spur) measure(x dsp.IQ) (mean complex128) {
	weight := complex(1/float64(x.Len()), 0)
	if s.turnsPerSample == 0 {
		return weight * complex128(complex(dsp.Sum(x.I), dsp.Sum(x.Q)))
	}
	for lo := 0; lo < x.Len(); lo += pieceLen {
		mean += weight * complex128(dsp.Correlate(x.Slice(lo, min(lo+pieceLen, x.Len())), s.tone))
		weight *= cmplx.Conj(s.perPiece)
	}
	return mean
}

// follow corrects the spur by what subtracting it left, and moves it on a batch.
func (s *spur) follow(miss complex128, trust float64, noise float32) {
	if s.fixed {
		s.amplitude += miss * complex(trust*max(1/float64(s.age), amplitudeGain/4), 0)
	} else {
		slip := cmplx.Phase((s.amplitude + miss) * cmplx.Conj(s.amplitude))
		s.amplitude += miss * complex(trust*amplitudeGain, 0)
		s.turnsPerSample += trust * frequencyGain * slip / (2 * math.Pi * batchLen * float64(s.sinceMeasured))
		s.tune()
	}
	s.sinceMeasured, s.settled = 0, s.age > settledAge && (s.fixed || norm(miss) < settledShare*float64(noise))
	s.turn()
}

func (s *spur) turn() {
	turn := s.perPiece
	for n := pieceLen; n < batchLen; n *= 2 {
		turn *= turn
	}
	s.amplitude *= turn
}

func norm(v complex128) float64 { return real(v)*real(v) + imag(v)*imag(v) }
