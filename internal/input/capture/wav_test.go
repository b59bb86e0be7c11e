package capture

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

func pack(values ...any) (b []byte) {
	for _, v := range values {
		b, _ = binary.Append(b, le, v)
	}
	return b
}

func chunk(name string, body []byte) []byte {
	return slices.Concat([]byte(name), pack(uint32(len(body))), body, make([]byte, len(body)%2))
}

func riff(chunks ...[]byte) []byte {
	return chunk("RIFF", append([]byte("WAVE"), slices.Concat(chunks...)...))
}

func format(tag, channels, bits uint16, more ...any) []byte {
	block := channels * bits / 8
	return chunk("fmt ", append(pack(tag, channels, uint32(2e6), 2e6*uint32(block), block, bits), pack(more...)...))
}

func extensible(tag, channels, bits uint16) []byte {
	return format(wavExtensible, channels, bits, uint16(22), bits, uint32(0), tag, []byte("\x00\x00\x00\x00\x10\x00\x80\x00\x00\xaa\x00\x38\x9b\x71"))
}

// readings returns what the receivers would get, I before Q.
func (p *played) readings() (all []float32) {
	if p.Encoding == "" {
		return nil
	}
	floats := dsp.MakeIQ(p.Len() / p.Encoding.Size())
	p.Encoding.Unpack(floats, p.Bytes())
	for i, v := range floats.I {
		if all = append(all, v); p.Encoding.IsIQ() {
			all = append(all, floats.Q[i])
		}
	}
	return all
}

func TestEveryKindOfWAVGivesTheSameReadings(t *testing.T) {
	want := []float32{0.5, -0.25}
	for _, c := range []struct {
		tag, bits uint16
		data      []byte
	}{
		{wavPCM, 8, []byte{192, 96}},
		{wavPCM, 16, pack(int16(1<<14), int16(-1<<13))},
		{wavPCM, 24, []byte{0, 0, 0x40, 0, 0, 0xE0}},
		{wavPCM, 32, pack(int32(1<<30), int32(-1<<29))},
		{wavFloat, 32, pack(want)},
		{wavFloat, 64, pack(0.5, -0.25)},
	} {
		for _, channels := range []uint16{1, 2} {
			for _, fmtChunk := range [][]byte{format(c.tag, channels, c.bits), extensible(c.tag, channels, c.bits)} {
				wav := riff(chunk("LIST", []byte("odd")), fmtChunk, chunk("data", c.data), chunk("id3 ", []byte("not samples")))
				got := playStream(wav, Options{Freq: new(Hertz(5e6))})
				if got.err != nil || got.Rate != 2e6 || got.Encoding.IsIQ() != (channels == 2) || !slices.Equal(got.readings(), want) {
					t.Errorf("%d channels of %d bits: %v of %+v, %v", channels, c.bits, got.readings(), got.Signal, got.err)
				}
			}
		}
	}
}

func TestWAVLengths(t *testing.T) {
	samples := bytes.Repeat([]byte{7}, 4000)
	claiming := func(size uint32, before ...[]byte) []byte {
		return slices.Concat(riff(append(before, format(wavPCM, 1, 16))...), []byte("data"), pack(size), samples)
	}
	for _, size := range []uint32{0, math.MaxUint32, 0x7FFFF000, 0x7FFFFFFF, 0x80000000} {
		for _, got := range []*played{playStream(claiming(size), Options{}), playFile(t, "a.wav", claiming(size), Options{})} {
			if got.err != nil || got.Len() != len(samples) {
				t.Errorf("a stand-in length of %#x gives %d bytes and %v", size, got.Len(), got.err)
			}
		}
	}
	rf64 := claiming(math.MaxUint32, chunk("ds64", pack(uint64(0), uint64(3000), uint64(1500), uint32(0))))
	copy(rf64, "RF64")
	if got := playStream(rf64, Options{}); got.err != nil || got.Len() != 3000 {
		t.Errorf("RF64 gives %d bytes and %v", got.Len(), got.err)
	}
	if got := playFile(t, "a.wav", append(claiming(100), samples...), Options{}); got.err != nil || got.Len() != 2*len(samples) {
		t.Errorf("a header that lags behind gives %d bytes and %v", got.Len(), got.err)
	}
	if got := playFile(t, "a.wav", append(claiming(4000), chunk("LIST", make([]byte, 9000))...), Options{}); got.err != nil || got.Len() != 4000 {
		t.Errorf("a long chunk after the samples gives %d bytes and %v", got.Len(), got.err)
	}
	got := playFile(t, "a.wav", claiming(40000), Options{})
	if wantError(t, got.err, "0.001 s of the 0.010 s"); !errors.Is(got.err, ErrCutOff) || got.Len() != len(samples) {
		t.Errorf("a cut-off file gives %d bytes and %v", got.Len(), got.err)
	}
	if got := new(wavHeader).dataSize(1000, 1<<33+1000+24); got != 1<<33+1000 {
		t.Errorf("a length that wrapped twice is taken as %d", got)
	}
}

func TestAuxiTellsTimeAndTuning(t *testing.T) {
	start := []uint16{2026, 5, 0, 17, 14, 30, 0, 250}
	xml := utf16.Encode([]rune(`<?xml version="1.0"?><SDR-XML-Root><Definition RadioCenterFreq="868300000" UTCSeconds="1779028200"/>`))
	for want, body := range map[time.Time][]byte{
		afternoon.Add(time.Second / 4): pack(start, start, uint32(868.3e6), make([]byte, 128)),
		afternoon:                      pack(xml),
	} {
		got := playStream(riff(format(wavPCM, 2, 16), chunk("auxi", body), chunk("data", make([]byte, 4))), Options{})
		if got.Signal != (sample.Signal{Encoding: sample.CS16, Rate: 2e6, FreqHz: 868.3e6, Start: want}) {
			t.Errorf("got %+v, %v", got.Signal, got.err)
		}
	}
}

func TestDamagedWAVsAreRefusedWithTheirCause(t *testing.T) {
	data, mono := chunk("data", make([]byte, 8)), format(wavPCM, 1, 16)
	wrongBlock := slices.Clone(mono)
	wrongBlock[20] = 3
	for cause, wav := range map[string][]byte{
		"not a WAV":             []byte("ID3 some song"),
		"cut off in its header": riff(mono)[:30],
		"before the data chunk": riff(mono),
		"no fmt chunk":          riff(data, mono),
		"only 4 bytes":          riff(chunk("fmt ", make([]byte, 4)), data),
		"4294967280 bytes":      riff(mono, []byte("LIST\xf0\xff\xff\xff"), data),
		"too large":             riff([]byte("fmt \x00\x00\x20\x00"), data),
		"larger than 16 MiB":    riff(bytes.Repeat(chunk("JUNK", make([]byte, 1<<20)), 17), mono, data),
		"no chunk at byte 36":   riff(mono, make([]byte, 100)),
		"compressed":            riff(format(0x55, 1, 0), data),
		"6 channels":            riff(format(wavPCM, 6, 16), data),
		"0 channels":            riff(format(wavPCM, 0, 16), data),
		"0 bits":                riff(format(wavPCM, 1, 0), data),
		"16 bits":               riff(format(wavFloat, 1, 16), data),
		"blocks of 3 bytes":     riff(wrongBlock, data),
		"empty":                 riff(mono, chunk("data", nil)),
	} {
		wantError(t, playStream(wav, Options{Format: WAV}).err, cause)
	}
}

func TestALongWAVBecomesRF64(t *testing.T) {
	signal := sample.Signal{Encoding: sample.CS16, Rate: 2e6, FreqHz: 5e6}
	head := wavHead(signal, 5<<30)
	c, err := FromReader(t.Context(), bytes.NewReader(head), Options{})
	if err != nil || c.Size() != 5<<30 || c.Signal != signal || len(head) != len(wavHead(signal, 0)) {
		t.Errorf("got %+v, %v", c, err)
	}
}
