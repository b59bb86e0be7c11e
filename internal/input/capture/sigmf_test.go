package capture

import (
	"archive/tar"
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

const metaTemplate = `{
  "global": {"core:datatype": %q, "core:sample_rate": 2.5e6, "core:version": "1.0.0", "other:field": [1]%s},
  "captures": [{"core:sample_start": 0, "core:frequency": 5000000, "core:datetime": "2026-05-17T14:30:00.000Z"%s],
  "annotations": [{"core:sample_start": 0, "core:label": "a car"}]
}`

func meta(datatype, global, captures string) []byte {
	return fmt.Appendf(nil, metaTemplate, datatype, global, captures)
}

var gappy = Recording{
	Signal: sample.Signal{Encoding: sample.CS16, Rate: 2.5e6, FreqHz: 5e6, Start: afternoon.Add(time.Microsecond)},
	Pieces: []Piece{{0, []byte("abcdefgh")}, {0, []byte("ijkl")}, {1000, []byte("mnop")}, {7, []byte("qrst")}},
}

func TestEitherFileOfAPairOpensIt(t *testing.T) {
	for datatype, data := range map[string][]byte{
		"cu8":     {192, 96},
		"ci8":     {64, 0xE0},
		"ci16_le": {0, 0x40, 0, 0xE0},
		"ci16_be": {0x40, 0, 0xE0, 0},
		"cu16_le": {0, 0xC0, 0, 0x60},
		"cf32_be": {0x3F, 0, 0, 0, 0xBE, 0x80, 0, 0},
		"cf64_le": pack(0.5, -0.25),
		"rf32_le": pack(float32(0.5), float32(-0.25)),
	} {
		dir := t.TempDir()
		for _, path := range []string{save(t, dir, "a.b.sigmf-meta", meta(datatype, "", "}")), save(t, dir, "a.b.sigmf-data", data)} {
			got := playAll(Open(t.Context(), path, Options{}))
			want := sample.Signal{Encoding: got.Encoding, Rate: 2.5e6, FreqHz: 5e6, Start: afternoon}
			if got.err != nil || got.Signal != want || got.Encoding.IsIQ() != (datatype[0] == 'c') || !slices.Equal(got.readings(), []float32{0.5, -0.25}) {
				t.Errorf("%s from %s: %v of %+v, %v", datatype, path, got.readings(), got.Signal, got.err)
			}
		}
	}
}

func TestMetadataMayDescribeAnotherProgramsFile(t *testing.T) {
	dir := t.TempDir()
	save(t, dir, "other.dat", []byte("headSAMPLES.tail!"))
	path := save(t, dir, "a.sigmf-meta", meta("cu8", `, "core:dataset": "other.dat", "core:trailing_bytes": 5`, `, "core:header_bytes": 4}`))
	if got := playAll(Open(t.Context(), path, Options{})); got.err != nil || got.String() != "SAMPLES." {
		t.Errorf("got %q, %v", got.String(), got.err)
	}
}

func TestGapsSurviveAnArchive(t *testing.T) {
	var archive bytes.Buffer
	if err := gappy.WriteSigMF(&archive); err != nil {
		t.Fatal(err)
	}
	for _, got := range []*played{playStream(archive.Bytes(), Options{}), playFile(t, "a.sigmf", archive.Bytes(), Options{})} {
		if got.err != nil || got.Signal != gappy.Signal || got.String() != "abcdefghijklmnopqrst" || !slices.Equal(got.gaps, [][2]int64{{12, 1000}, {16, 7}}) {
			t.Errorf("got %q of %+v with gaps %v, %v", got.String(), got.Signal, got.gaps, got.err)
		}
	}
	cut, _, _ := bytes.Cut(archive.Bytes(), []byte("ijkl"))
	if got := playFile(t, "a.sigmf", cut, Options{}); !errors.Is(got.err, ErrCutOff) || got.String() != "abcdefgh" {
		t.Errorf("a cut-off archive gives %q, %v", got.String(), got.err)
	}
}

func TestAnArchiveMayHaveItsSamplesFirst(t *testing.T) {
	var archive bytes.Buffer
	w := tar.NewWriter(&archive)
	for _, member := range [][2]string{{"a/._a.sigmf-meta", "\x00"}, {"a/a.sigmf-data", "abcd"}, {"a/a.sigmf-meta", string(meta("cu8", "", "}"))}} {
		if err := w.WriteHeader(&tar.Header{Name: member[0], Size: int64(len(member[1]))}); err != nil {
			t.Fatal(err)
		}
		fmt.Fprint(w, member[1])
	}
	w.Close()
	if got := playFile(t, "a.sigmf", archive.Bytes(), Options{}); got.err != nil || got.String() != "abcd" {
		t.Errorf("got %q, %v", got.String(), got.err)
	}
	wantError(t, playStream(archive.Bytes(), Options{}).err, "save it as a file")
}

func TestBadSigMFIsRefusedWithItsCause(t *testing.T) {
	for cause, text := range map[string][]byte{
		"line 2":                 meta("cu8", ",", "}"),
		"core:datatype":          meta("cq15", "", "}"),
		"2 channels":             meta("cu8", `, "core:num_channels": 2`, "}"),
		"same folder":            meta("cu8", `, "core:dataset": "../secret"`, "}"),
		`"core:sample_rate" can`: meta("cu8", `, "core:sample_rate": "fast"`, "}"),
		"core:datetime":          meta("cu8", "", `, "core:datetime": "Sunday"}`),
		"retuned at sample 1":    meta("cu8", "", `}, {"core:sample_start": 1, "core:frequency": 1e8}`),
		"core:sample_start":      meta("cu8", "", `}, {"core:sample_start": -1}`),
		"core:global_index":      meta("cu8", "", `}, {"core:sample_start": 2, "core:global_index": 1}`),
		"list of captures":       meta("cu8", "", "}"+strings.Repeat(",{}", maxSigMFSegments/3)),
		"too large":              []byte(strings.Repeat(" ", maxSigMFMeta+1)),
	} {
		dir := t.TempDir()
		save(t, dir, "a.sigmf-data", make([]byte, 8))
		wantError(t, playAll(Open(t.Context(), save(t, dir, "a.sigmf-meta", text), Options{})).err, cause)
	}
	wantError(t, playFile(t, "a.sigmf-meta", meta("cu8", "", "}"), Options{}).err, "samples are missing", "a.sigmf-data")
	wantError(t, playFile(t, "a.sigmf-data", make([]byte, 8), Options{}).err, "metadata is missing", "--format")
	wantError(t, playStream(meta("cu8", "", "}"), Options{Format: SigMF}).err, "name the .sigmf-meta")
}

func FuzzSigMFMeta(f *testing.F) {
	f.Add(meta("ci32_be", `, "core:trailing_bytes": 8`, `, "core:header_bytes": 8}`))
	f.Add(gappy.meta())
	f.Fuzz(func(t *testing.T, text []byte) {
		m, err := parseMeta(bytes.NewReader(text), 0)
		if err != nil {
			return
		}
		held, err := m.contents(bytes.NewReader(make([]byte, 64)), 64)
		got := playAll(&Capture{Signal: held.Signal, held: held}, err)
		if got.Len() > 4*64 || slices.ContainsFunc(got.gaps, func(gap [2]int64) bool { return gap[1] <= 0 }) {
			t.Errorf("got %d bytes with gaps %v", got.Len(), got.gaps)
		}
	})
}
