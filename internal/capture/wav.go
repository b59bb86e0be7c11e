package capture

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"time"
)

// A WAV file is a row of chunks, each a four-letter name, a 32-bit length and a
// body that is padded to an even length:
//
//	RIFF or RF64  the whole file, whose body begins with WAVE
//	ds64          in RF64, the 64-bit lengths of the file and of its data
//	fmt           how the samples are stored
//	auxi          from radio programs: the time and the tuning
//	data          the samples
const (
	// maxWAVHeader bounds all that comes before the samples.
	maxWAVHeader = 16 << 20
	// maxWAVChunk bounds a chunk that is read rather than passed over.
	maxWAVChunk = 1 << 20
	// Lengths from maxTrustedWAVData to 2 GiB are what sox and arecord write to a pipe.
	maxTrustedWAVData = 0x7FFF0000

	wavPCM        = 1
	wavFloat      = 3
	wavExtensible = 0xFFFE
)

var le = binary.LittleEndian

// wavFormat is the start of the fmt chunk.
type wavFormat struct {
	Tag, Channels       uint16
	Rate, BytesPerSec   uint32
	BlockAlign, BitsPer uint16
}

// systemTime is how Windows, and so the auxi chunk, stores a time.
type systemTime struct{ Year, Month, Weekday, Day, Hour, Minute, Second, Milli uint16 }

// wavAuxi is the start of the auxi chunk of SpectraVue, HDSDR, SDRuno and SDR#.
type wavAuxi struct {
	Start, Stop systemTime
	FreqHz      uint32
}

// wavHeader gathers what the chunks before the samples say.
type wavHeader struct {
	facts
	layout
	dataSize64 uint64
}

func isWAV(head []byte) bool {
	return len(head) >= 12 && string(head[8:12]) == "WAVE" &&
		slices.Contains([]string{"RIFF", "RF64", "BW64"}, string(head[:4]))
}

func damagedWAV(format string, args ...any) error {
	return fmt.Errorf("damaged WAV: "+format, args...)
}

var errWAVHeaderEnds = damagedWAV("it is cut off in its header, before the data chunk")

// readWAV reads up to the samples. It never seeks, so that it can read a pipe.
func readWAV(in *input) (contents, error) {
	if head := in.peek(12); !isWAV(head) {
		return contents{}, fmt.Errorf("not a WAV file: it begins with %q, not with RIFF and WAVE; for bare samples, give their --format", head)
	}
	offset, _ := in.Discard(12)
	var h wavHeader
	for {
		var chunk struct {
			Name [4]byte
			Size uint32
		}
		if err := binary.Read(in, le, &chunk); err != nil {
			return contents{}, endedAs(errWAVHeaderEnds, err)
		}
		offset += 8
		name, padded := string(chunk.Name[:]), int64(chunk.Size)+int64(chunk.Size%2)
		switch {
		case name == "data":
			return h.open(in, chunk.Size, int64(offset))
		case bytes.ContainsFunc(chunk.Name[:], func(r rune) bool { return r < ' ' || r > '~' }):
			return contents{}, damagedWAV("there is no chunk at byte %d, and no data chunk before it", offset-8)
		case int64(offset)+padded > maxWAVHeader:
			return contents{}, damagedWAV("its %q chunk claims %d bytes, which makes the header larger than %d MiB", name, chunk.Size, maxWAVHeader>>20)
		}
		if err := h.read(in, name, int(padded)); err != nil {
			return contents{}, endedAs(errWAVHeaderEnds, err)
		}
		offset += int(padded)
	}
}

// read takes in one chunk, or passes over it.
func (h *wavHeader) read(in *input, name string, size int) error {
	if name != "fmt " && name != "ds64" && name != "auxi" {
		_, err := in.Discard(size)
		return err
	}
	if size > maxWAVChunk {
		return damagedWAV("its %q chunk claims %d bytes, which is too large", name, size)
	}
	body := make([]byte, size)
	if _, err := io.ReadFull(in, body); err != nil {
		return err
	}
	switch {
	case name == "auxi":
		h.facts = h.or(factsOfAuxi(body))
	case size < 16:
		return damagedWAV("its %q chunk has only %d bytes", name, size)
	case name == "ds64":
		h.dataSize64 = le.Uint64(body[8:])
	default:
		return h.readFormat(body)
	}
	return nil
}

func (h *wavHeader) readFormat(body []byte) error {
	var f wavFormat
	if _, err := binary.Decode(body, le, &f); err != nil {
		return err
	}
	if f.Tag == wavExtensible && len(body) >= 26 {
		f.Tag = le.Uint16(body[24:]) // the start of the subformat's GUID
	}
	h.Rate = float64(f.Rate)
	h.layout = layout{number{kind: 'i', size: (int(f.BitsPer) + 7) / 8}, f.Channels == 2}
	switch {
	case f.Tag != wavPCM && f.Tag != wavFloat:
		return fmt.Errorf("this WAV is compressed (format tag %#x): save it as plain PCM or float", f.Tag)
	case f.Channels != 1 && f.Channels != 2:
		return fmt.Errorf("this WAV has %d channels: it needs one (a photodiode) or two (I and Q)", f.Channels)
	case f.Tag == wavFloat && (h.size == 4 || h.size == 8):
		h.kind = 'f'
	case f.Tag == wavFloat || h.size < 1 || h.size > 4:
		return damagedWAV("samples of this kind cannot have %d bits", f.BitsPer)
	case h.size == 1:
		h.kind = 'u'
	}
	if int(f.BlockAlign) != h.sampleSize() {
		return damagedWAV("%d channels of %d bits do not make blocks of %d bytes", f.Channels, f.BitsPer, f.BlockAlign)
	}
	return nil
}

// open returns the samples, which begin at offset.
func (h *wavHeader) open(in *input, claimed uint32, offset int64) (contents, error) {
	if h.size == 0 {
		return contents{}, damagedWAV("no fmt chunk comes before its data")
	}
	rest := int64(unknownSize)
	if in.size != unknownSize {
		rest = in.size - offset
	}
	c := h.contents(in, rest)
	if size := h.dataSize(claimed, rest); size != unknownSize {
		c = h.contents(&exactReader{in, size}, size)
	}
	c.facts = c.or(h.facts)
	return c, nil
}

// dataSize returns the length of the samples, or unknownSize if they run to the
// end of the input, of which rest bytes are left.
func (h *wavHeader) dataSize(claimed uint32, rest int64) int64 {
	size := int64(claimed)
	switch {
	case claimed == math.MaxUint32 && h.dataSize64 > 0 && h.dataSize64 < 1<<60:
		return int64(h.dataSize64)
	case claimed == 0, claimed >= 0xFFFFFF00, maxTrustedWAVData < claimed && claimed <= 0x80000000:
		// A program that wrote to a pipe, or crashed, left a stand-in for the length.
		return unknownSize
	case rest-size >= 1<<32:
		// The length wrapped around, as it does in programs that know no RF64.
		return size + (rest-size)>>32<<32
	}
	return size
}

var (
	auxiXMLFreq = regexp.MustCompile(`RadioCenterFreq="(\d{1,12})"`)
	auxiXMLTime = regexp.MustCompile(`UTCSeconds="(\d+)"`)
)

// factsOfAuxi reads an auxi chunk: a wavAuxi, or SDR Console's XML in UTF-16.
func factsOfAuxi(body []byte) (f facts) {
	if ascii := bytes.ReplaceAll(body, []byte{0}, nil); bytes.Contains(ascii, []byte("<?xml")) {
		if parts := auxiXMLFreq.FindSubmatch(ascii); parts != nil {
			f.FreqHz, _ = strconv.ParseFloat(string(parts[1]), 64)
			f.tuned = true
		}
		var start Time
		if parts := auxiXMLTime.FindSubmatch(ascii); parts != nil && start.UnmarshalText(parts[1]) == nil {
			f.Start = start.Time
		}
		return f
	}
	var auxi wavAuxi
	if _, err := binary.Decode(body, le, &auxi); err != nil {
		return f
	}
	// Programs that do not know the tuning write 0.
	f.FreqHz, f.tuned = float64(auxi.FreqHz), auxi.FreqHz != 0
	if t := auxi.Start; 1970 <= t.Year && t.Year < 2200 {
		f.Start = time.Date(int(t.Year), time.Month(t.Month), int(t.Day),
			int(t.Hour), int(t.Minute), int(t.Second), int(t.Milli)*1e6, time.UTC)
	}
	return f
}

// endedAs returns meaning in place of an error that only says that the input ended.
func endedAs(meaning, err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return meaning
	}
	return err
}
