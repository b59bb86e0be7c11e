package loop

import (
	"encoding/hex"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/loop/loopsim"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
	"github.com/lapwing-timing/lapwing/protocol/amb"
)

// published are frames as the protocols' descriptions print them, preamble first.
var published = []struct {
	protocol event.Protocol
	symbols  string
	payload  uint64
}{
	{event.OpenStint, "F9A8" + "03B3AA1E3AC8874212C0", 1234567},
	{event.OpenStint, "F9A8" + "E1433CFC173EE75D8170", 0xADD09A},
	{event.RC3, "51E4" + "93DFF81034362B5D5F7F", uint64(amb.RC3{Number: 1234567}.Bits())},
	{event.RC4, "80CD" + "F0F3B8CECB08CDB74D2B186DB", 0x0123456789ABCDEF},
	{event.Vostok, "51E4" + "42138C419E0273BE61AC", 4874577},
}

const noiseRMS = 0.02

// recording is white noise at the working rate, to which tests add frames of plain rectangles.
type recording struct {
	dsp.IQ
	random *rand.Rand
}

func newRecording(samples int) recording {
	e := recording{dsp.MakeIQ(samples), rand.New(rand.NewPCG(1, 1))}
	for n := range samples {
		e.Set(n, complex64(complex(e.random.NormFloat64(), e.random.NormFloat64())*noiseRMS/math.Sqrt2))
	}
	return e
}

// add sends four lead-in symbols and then those in digits, from sample at on.
func (e recording) add(at int, digits string, snrDB, offsetHz float64) (amplitude float64) {
	packed, _ := hex.DecodeString(("0" + digits + "0")[:(len(digits)+2)&^1])
	amplitude = noiseRMS * math.Sqrt(math.Pow(10, snrDB/10)/2)
	phase := 2 * math.Pi * e.random.Float64()
	for n := range 2 * 4 * (1 + len(digits)) {
		symbol := float64(packed[n/16]>>(7-n/2%8)&1)*2 - 1
		e.Set(at+n, e.At(at+n)+complex64(cmplx.Rect(symbol*amplitude, phase+2*math.Pi*offsetHz*float64(n)/workRate)))
	}
	return amplitude
}

func (e recording) receive() (frames []Frame, r *Receiver) {
	r = New(sample.Signal{Encoding: sample.CF32, Rate: workRate, FreqHz: carrierHz}, e.Len(), func(f Frame) { frames = append(frames, f) })
	r.Receive(e.IQ)
	r.Flush()
	return frames, r
}

func (e recording) frames() []Frame {
	frames, _ := e.receive()
	return frames
}

// The starts step through a whole batch, so every way of straddling two is tried.
func TestPublishedFramesWhereverTheyFall(t *testing.T) {
	const count, apart = 300, batchLen + 7
	e, amplitude := newRecording(count*apart+300), 0.0
	for i := range count {
		amplitude = e.add((i+1)*apart, published[i%len(published)].symbols, 15, 200)
	}
	amplitude *= math.Sqrt(0.625 / matchedFrameGain) // the matched filter passes less of a sharp rectangle than of a coil's pulse
	frames := e.frames()
	if len(frames) != count {
		t.Fatalf("%d frames of %d", len(frames), count)
	}
	for i, f := range frames {
		want := published[i%len(published)]
		if f.Protocol != want.protocol || f.Payload != want.payload || math.Abs(f.T*workRate-float64((i+1)*apart)) > 1.5 ||
			math.Abs(f.Amplitude/amplitude-1) > 0.06 || math.Abs(f.FreqOffsetHz-200) > 600 {
			t.Errorf("frame %d is %+v, want %+v", i, f, want)
		}
	}
}

func TestAWeakFrameUnderAStrongOne(t *testing.T) {
	weak, strong := published[0], published[2]
	for _, lead := range []int{-150, -60, -9, 20, 100, 190} {
		e := newRecording(3 * batchLen)
		e.add(3000, weak.symbols, 8, 0)
		e.add(3000+lead, strong.symbols, 25, 20e3)
		frames := e.frames()
		if len(frames) != 2 || frames[0].Payload+frames[1].Payload != weak.payload+strong.payload || frames[0].T > frames[1].T {
			t.Errorf("%d samples apart: %+v", lead, frames)
		}
	}
}

func TestWeakFramesAmongSpursAndSparks(t *testing.T) {
	const count, apart = 100, 3000
	e := newRecording((count + 5) * apart)
	for i := range count {
		e.add((i+4)*apart, published[1].symbols, 1, 0) // a time code, which no earlier frame helps
		for n, spark := 0, complex64(40*noiseRMS); n < 6; n, spark = n+1, spark*0.5i {
			e.Set((i+4)*apart+40+i+n, e.At((i+4)*apart+40+i+n)+spark)
		}
	}
	for n := range e.Len() {
		drifting := (0.05 + 1e-11*float64(n)) * float64(n)
		e.Set(n, e.At(n)+0.1+5*noiseRMS*dsp.Phasor(drifting)+noiseRMS*dsp.Phasor(-0.0123*float64(n)))
	}
	heard := 0
	for _, f := range e.frames() {
		if f.Payload == published[1].payload {
			heard++
		}
	}
	if heard < 90 {
		t.Errorf("%d frames of %d", heard, count)
	}
}

// Clipping leaves the product of neighbouring symbols behind. The codes are
// linear, so that is a codeword too, and for some numbers a valid one.
func TestWhatClippingLeavesIsNoFrame(t *testing.T) {
	car := loopsim.NewCar(event.OpenStint, 4256)
	car.PeakSNRdB = 50
	cfg := loopsim.Config{Seconds: 0.05}
	for i := range 200 {
		cfg.Frames = append(cfg.Frames, loopsim.Frame{Car: car, T: 0.005 + 211.1e-6*float64(i)})
	}
	heard := map[uint64]int{}
	for _, f := range simulated(cfg).frames() {
		heard[f.Payload]++
	}
	if len(heard) != 1 || heard[4256] != len(cfg.Frames) {
		t.Errorf("heard %v", heard)
	}
}

func TestCodesMendWrongSymbols(t *testing.T) {
	for i, p := range protocols() {
		payload := published[i+1].payload
		symbols, soft := make([]float32, p.messageLen), make([]int16, p.messageLen)
		p.code.encodeSymbols(symbols, payload)
		for k, s := range symbols {
			if soft[k] = int16(s) * 5 * softPerNat; k%20 == 11 {
				soft[k] /= -5
			}
		}
		if m := p.code.decode(soft, 0); !m.valid || m.payload != payload || m.margin < leastMargin {
			t.Errorf("%s: %+v", published[i+1].protocol, m)
		}
	}
}
