package p3

import (
	"bytes"
	"encoding/binary"

	"github.com/lapwing-timing/lapwing/internal/feed"
)

const (
	startByte  = 0x8E
	endByte    = 0x8F
	escapeByte = 0x8D
	escapeStep = 0x20

	frameVersion = 2
	lengthAt     = 2
	checksumAt   = 4
	kindAt       = 8
	headerLen    = 10
)

// record is the content of a frame.
type record struct {
	kind   uint16
	fields []field
}

type field struct {
	id    byte
	value []byte
}

// number returns a field that holds an integer of size bytes.
func number(id byte, size int, value uint64) field {
	return field{id, binary.LittleEndian.AppendUint64(nil, value)[:size]}
}

// bytes returns the value of a field, or nil if r has none.
func (r record) bytes(id byte) []byte {
	for _, f := range r.fields {
		if f.id == id {
			return f.value
		}
	}
	return nil
}

// integer returns the value of a field of size bytes, if r has it.
func (r record) integer(id byte, size int) (uint64, bool) {
	value := r.bytes(id)
	if len(value) != size {
		return 0, false
	}
	var padded [8]byte
	copy(padded[:], value)
	return binary.LittleEndian.Uint64(padded[:]), true
}

// uint32 returns the value of a four-byte field, if r has it.
func (r record) uint32(id byte) (uint32, bool) {
	value, ok := r.integer(id, 4)
	return uint32(value), ok
}

// encode returns r as it goes on the wire.
func (r record) encode() []byte {
	plain := make([]byte, headerLen, 80)
	plain[0], plain[1] = startByte, frameVersion
	binary.LittleEndian.PutUint16(plain[kindAt:], r.kind)
	for _, f := range r.fields {
		plain = append(append(plain, f.id, byte(len(f.value))), f.value...)
	}
	plain = append(plain, endByte)
	binary.LittleEndian.PutUint16(plain[lengthAt:], uint16(len(plain)))
	binary.LittleEndian.PutUint16(plain[checksumAt:], feed.Checksum(0xFFFF, plain))
	return escape(plain)
}

// escape hides the delimiters that turn up inside a frame.
func escape(plain []byte) []byte {
	frame := append(make([]byte, 0, len(plain)+8), startByte)
	for _, b := range plain[1 : len(plain)-1] {
		if escapeByte <= b && b <= endByte {
			frame = append(frame, escapeByte, b+escapeStep)
		} else {
			frame = append(frame, b)
		}
	}
	return append(frame, endByte)
}

// fault is a reason to refuse a request, as an ERROR record tells it.
type fault struct {
	code uint64
	text string
}

var (
	badChecksum   = &fault{1, "CRC Error"}
	badHeader     = &fault{3, "Header Corrupt"}
	unknownKind   = &fault{4, "TOR Unknown"}
	missingFields = &fault{5, "Parameters Missing"}
)

// split returns the length of what data starts with, and whether that is a
// frame. The length is zero for a frame that has not ended yet.
func split(data []byte) (n int, isFrame bool) {
	if data[0] != startByte {
		if n = bytes.IndexByte(data, startByte); n < 0 {
			n = len(data)
		}
		return n, false
	}
	for i, b := range data[1:] {
		switch b {
		case startByte:
			return i + 1, false
		case endByte:
			return i + 2, true
		}
	}
	return 0, false
}

// decode reads one frame. It does not look at the version and the length, which
// a real client leaves at zero.
func decode(frame []byte) (record, *fault) {
	plain := make([]byte, 0, len(frame))
	for i := 0; i < len(frame); i++ {
		b := frame[i]
		if b == escapeByte && i+2 < len(frame) {
			i++
			b = frame[i] - escapeStep
		}
		plain = append(plain, b)
	}
	if len(plain) <= headerLen {
		return record{}, badHeader
	}
	sum := binary.LittleEndian.Uint16(plain[checksumAt:])
	clear(plain[checksumAt : checksumAt+2])
	if sum != feed.Checksum(0xFFFF, plain) {
		return record{}, badChecksum
	}
	r := record{kind: binary.LittleEndian.Uint16(plain[kindAt:])}
	for rest := plain[headerLen : len(plain)-1]; len(rest) > 0; {
		if len(rest) < 2 || len(rest) < 2+int(rest[1]) {
			return record{}, badHeader
		}
		end := 2 + int(rest[1])
		r.fields = append(r.fields, field{rest[0], rest[2:end]})
		rest = rest[end:]
	}
	return r, nil
}
