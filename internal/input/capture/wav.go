package capture

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
)

// A WAV file is a row of chunks, each a four-letter name, a 32-bit length and a
// body that is padded to an even length:
//
//	RIFF or RF64  the whole file, whose body begins with WAVE
//	ds64          in RF64, the 64-bit lengths of the file and of its data
//	fmt           how the samples are stored
//	auxi          from radio programs: the time and the tuning
//	data          the samples
//
// See Microsoft's "Multimedia Programming Interface and Data Specifications 1.0"
// (https://www.mmsp.ece.mcgill.ca/Documents/AudioFormats/WAVE/WAVE.html), and for
// RF64, EBU Tech 3306 (https://tech.ebu.ch/publications/tech3306).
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

// wavChunk is the start of any chunk.
type wavChunk struct {
	Name [4]byte
	Size uint32
}

func (c wavChunk) hasName() bool {
	return !bytes.ContainsFunc(c.Name[:], func(r rune) bool { return r < ' ' || r > '~' })
}

// wavFormat is the start of the fmt chunk.
type wavFormat struct {
	Tag, Channels       uint16
	Rate, BytesPerSec   uint32
	BlockAlign, BitsPer uint16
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
		var chunk wavChunk
		if err := binary.Read(in, le, &chunk); err != nil {
			return contents{}, endedAs(errWAVHeaderEnds, err)
		}
		offset += 8
		name, padded := string(chunk.Name[:]), int64(chunk.Size)+int64(chunk.Size%2)
		switch {
		case name == "data":
			return h.open(in, chunk.Size, int64(offset))
		case !chunk.hasName():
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
	switch size := h.dataSize(claimed, rest); {
	case size == unknownSize:
	case samplesGoOn(in.whole(), offset+size+size%2):
		c.note = "This WAV is longer than its header says, as when a recorder crashes. It is read to its end."
	default:
		c = h.contents(&exactReader{in, size}, size)
	}
	c.facts = c.or(h.facts)
	if name := filepath.Base(in.path); utcInName.MatchString(name) && !hackrfName.MatchString(name) {
		c.zoneDoubt = "" // the programs that write such names write UTC
	}
	return c, nil
}

// samplesGoOn reports whether a file has more than a tag after offset, and that is no chunk.
func samplesGoOn(file *io.SectionReader, offset int64) bool {
	const maxTag = 4 << 10
	if file == nil || file.Size()-offset <= maxTag {
		return false
	}
	var chunk wavChunk
	return binary.Read(io.NewSectionReader(file, offset, 8), le, &chunk) == nil &&
		(!chunk.hasName() || int64(chunk.Size) > file.Size()-offset)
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
