package capture

import (
	"encoding/binary"
	"math"

	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

// wavHead returns all that comes before size bytes of samples. It keeps room
// for a ds64 chunk, so that it can turn into RF64 once the size is known.
func wavHead(signal sample.Signal, size int64) []byte {
	l := layouts[signal.Encoding]
	rate, block := uint32(math.Round(signal.Rate)), l.sampleSize()
	format := wavFormat{wavPCM, uint16(block / l.size), rate, rate * uint32(block), uint16(block), uint16(8 * l.size)}
	if l.kind == 'f' {
		format.Tag = wavFloat
	}
	chunks := appendChunk(nil, "fmt ", format)
	if l.iq || !signal.Start.IsZero() {
		chunks = appendChunk(chunks, "auxi", wavAuxi{Start: systemTimeOf(signal.Start), FreqHz: uint32(math.Round(signal.FreqHz))})
	}
	var ds64 struct {
		File, Data, Samples int64
		TableLen            uint32
	}
	file := int64(len("WAVE")+8+binary.Size(ds64)+len(chunks)+8) + size + size%2
	magic := "RIFF"
	if file <= maxTrustedWAVData {
		chunks = appendChunk(chunks, "JUNK", ds64) // last, since SDR++ demands fmt first
	} else {
		ds64.File, ds64.Data, ds64.Samples = file, size, size/int64(block)
		magic, file, size = "RF64", math.MaxUint32, math.MaxUint32
		chunks = append(appendChunk(nil, "ds64", ds64), chunks...) // first, as RF64 demands
	}
	head := append(le.AppendUint32([]byte(magic), uint32(file)), "WAVE"...)
	head = append(head, chunks...)
	return le.AppendUint32(append(head, "data"...), uint32(size))
}

// appendChunk takes a body of a fixed and even size.
func appendChunk(b []byte, name string, body any) []byte {
	b, _ = binary.Append(le.AppendUint32(append(b, name...), uint32(binary.Size(body))), le, body)
	return b
}
