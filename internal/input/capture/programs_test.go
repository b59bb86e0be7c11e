package capture

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

// These are files as other programs write them, and ours as others must read them.

func TestSatDumpsS16IsIQUnlessTheUserSaysOtherwise(t *testing.T) {
	for format, want := range map[Format]sample.Encoding{"": sample.CS16, "s16": sample.S16} {
		got := playFile(t, "2026-06-21_12-00-00_1000000SPS_868300000Hz.s16", make([]byte, 8), Options{Format: format})
		if got.err != nil || got.Signal != (sample.Signal{Encoding: want, Rate: 1e6, FreqHz: 868.3e6}) {
			t.Errorf("got %+v, %v", got.Signal, got.err)
		}
	}
}

func TestAPortaPacksTextTellsTheSignal(t *testing.T) {
	dir := t.TempDir()
	save(t, dir, "X.TXT", []byte("center_frequency=5000000\r\nsample_rate=2500000\r\nlatitude=0\r\n"))
	for name, enc := range map[string]sample.Encoding{"X.C8": sample.CS8, "X.C16": sample.CS16} {
		got := playAll(Open(t.Context(), save(t, dir, name, make([]byte, 8)), Options{}))
		if got.err != nil || got.Signal != (sample.Signal{Encoding: enc, Rate: 2.5e6, FreqHz: 5e6}) {
			t.Errorf("%s: got %+v, %v", name, got.Signal, got.err)
		}
	}
	save(t, dir, "y.txt", []byte("\nsample_rate=fast"))
	path := save(t, dir, "y.c8", make([]byte, 8))
	wantError(t, playAll(Open(t.Context(), path, Options{})).err, "line 2", "fast")
	if err := playAll(Open(t.Context(), path, loopTuned)).err; err != nil {
		t.Errorf("with flags in place of the text: %v", err)
	}
}

func TestATimeThatMayBeLocalIsSaidToBe(t *testing.T) {
	wav := func(auxi ...[]byte) []byte {
		return riff(format(wavPCM, 2, 16), slices.Concat(auxi...), chunk("data", make([]byte, 8)))
	}
	ours := pack(wavAuxi{Start: systemTimeOf(afternoon), FreqHz: 5e6})
	theirs := chunk("auxi", append(ours, make([]byte, 128)...))
	for _, c := range []struct {
		name  string
		data  []byte
		opts  Options
		doubt string
	}{
		{"HackRF_20260517_143000Z_5000kHz_IQ.wav", wav(), Options{}, "hackrf_transfer"},
		{"HackRF_20260517_163000Z_5000kHz_IQ.wav", wav(), Options{Time: Time{afternoon}}, ""},
		{"rec.2026-05-17T14_30_00_000.wav", wav(theirs), Options{}, "SDRangel"},
		{"HDSDR_20260517_143000Z_5000kHz_RF.wav", wav(theirs), Options{}, ""},
		{"ours.wav", wav(chunk("auxi", ours)), Options{}, ""},
	} {
		got := playFile(t, c.name, c.data, c.opts)
		if got.Start != afternoon || !strings.Contains(got.warnings, c.doubt) || strings.Contains(got.warnings, "zone") != (c.doubt != "") {
			t.Errorf("%s starts at %v, with %q and %v", c.name, got.Start, got.warnings, got.err)
		}
	}
}

// playSegments plays 4000 samples at 1 kS/s. Each segment is a sample_start and the seconds after 14:30.
func playSegments(t *testing.T, global string, segments ...any) *played {
	t.Helper()
	var list []string
	for s := range slices.Chunk(segments, 2) {
		list = append(list, fmt.Sprintf(`{"core:sample_start": %d, "core:datetime": "2026-05-17T14:30:%sZ"}`, s...))
	}
	dir := t.TempDir()
	save(t, dir, "a.sigmf-meta", fmt.Appendf(nil, `{"global": {"core:datatype": "ru8", "core:sample_rate": 1000%s}, "captures": [%s]}`, global, strings.Join(list, ",")))
	return playAll(Open(t.Context(), save(t, dir, "a.sigmf-data", make([]byte, 4000)), Options{}))
}

func TestSegmentsAreSetByTheirDatesAndTheOffset(t *testing.T) {
	const offset = `, "core:offset": 60000`
	for name, c := range map[string]struct {
		got           *played
		gaps, warning string
	}{
		"paused twice":        {playSegments(t, "", 0, "00", 720, "20", 1720, "21.5"), "[[720 19280] [1720 500]]", "paused for 19.780 s"},
		"a late clock":        {playSegments(t, "", 0, "00.000", 1000, "01.020"), "[]", ""},
		"whole seconds":       {playSegments(t, "", 0, "00", 1300, "02"), "[]", ""},
		"a date goes back":    {playSegments(t, "", 0, "00", 3000, "01"), "[]", "do not fit"},
		"an offset":           {playSegments(t, offset, 60000, "00"), "[]", ""},
		"an offset, a pause":  {playSegments(t, offset, 61000, "01", 62000, "12"), "[[2000 10000]]", "paused"},
		"an offset, not used": {playSegments(t, offset, 0, "00"), "[]", ""},
	} {
		if got := c.got; got.err != nil || got.Start != afternoon || fmt.Sprint(got.gaps) != c.gaps ||
			!strings.Contains(got.warnings, c.warning) || (got.warnings == "") != (c.warning == "") {
			t.Errorf("%s: starts at %v with the gaps %v, %q and %v", name, got.Start, got.gaps, got.warnings, got.err)
		}
	}
}

func gzipped(data []byte) []byte {
	var out bytes.Buffer
	w, _ := gzip.NewWriterLevel(&out, gzip.NoCompression)
	_, _ = w.Write(data)
	w.Close()
	return out.Bytes()
}

func TestPackedArchivesOpenOrSayToUnpack(t *testing.T) {
	members := [][2]string{{"a/a.sigmf-data", "SAMPLES."}, {"a/a.sigmf-meta", string(meta("cu8", "", "}"))}}
	for name, data := range map[string][]byte{"a.sigmf.gz": gzipped(tarOf(members...)), "a.sigmf.zip": zipOf(members...)} {
		if got := playFile(t, name, data, Options{}); got.err != nil || got.String() != "SAMPLES." || got.Start != afternoon {
			t.Errorf("%s: got %q of %+v, %v", name, got.String(), got.Signal, got.err)
		}
		wantError(t, playFile(t, name, bytes.Replace(data, []byte("SAMPLES."), []byte("DAMAGED."), 1), Options{}).err, "checksum")
		wantError(t, playStream(data, Options{}).err, "save it as a file")
	}
	wantError(t, playFile(t, "a.sigmf.xz", []byte("\xfd7zXZ\x00"), Options{}).err, "unpack it")
	wantError(t, playFile(t, "a.cu8.gz", gzipped(make([]byte, 999)), Options{Format: "cu8"}).err, "unpack it")
}

func TestTextIsNotTakenForSamples(t *testing.T) {
	table := "X,CH1,Start,\r\nSequence,Volt,5 µs\r\n0,2.00e-02,\r\n1,3.28e+00,\r\n"
	wide := "\xff\xfe" + strings.Join(strings.Split(table, ""), "\x00")
	for _, format := range []Format{"", "f32", "u8", "cu8"} {
		for _, text := range []string{table, strings.Repeat(table, 500), wide} {
			wantError(t, playFile(t, "scope.csv", []byte(text), Options{Format: format, Rate: 2e6}).err, "is text")
		}
	}
	for _, light := range []string{"\n\n\n\n9999", "01234543210", "\n\v\f\r12345"} {
		if err := playFile(t, "a.u8", []byte(strings.Repeat(light, 100)), Options{Rate: 2e6}).err; err != nil {
			t.Errorf("the samples %q: %v", light, err)
		}
	}
}

func TestOurArchivesArePOSIXAndTheirHeadsKeepOneLength(t *testing.T) {
	for length := 0; length < 700; length += 3 {
		r := gappy
		r.Name = "é" + strings.Repeat("n", length)
		small, _ := r.archive(0)
		for _, size := range []int64{8<<30 - 1, 8 << 30, 1 << 50} {
			head, _ := r.archive(size)
			member, err := nextMember(tar.NewReader(bytes.NewReader(head)), dataExt)
			if err != nil || len(head) != len(small) || member.Size != size || member.Format != tar.FormatPAX || string(head[257:265]) != "ustar\x0000" {
				t.Fatalf("a name of %d and a size of %d: %d bytes against %d, %+v, %v", length, size, len(head), len(small), member, err)
			}
		}
	}
}

func TestOurWAVsBeginWithTheirFormat(t *testing.T) {
	for size, first := range map[int64]string{1000: "fmt ", 1 << 33: "ds64"} {
		// SDR++ takes all after 44 bytes for samples, so I must come first there too.
		if head := wavHead(gappy.Signal, size); string(head[12:16]) != first || (len(head)-44)%8 != 0 {
			t.Errorf("%d bytes begin with %q", size, head)
		}
	}
}

func TestAPartOfARecordingKeepsItsTimeAndGaps(t *testing.T) {
	for span, want := range map[[2]int64]string{{1, 1004}: "400ns [{0 efgh} {0 ijkl} {1000 mnop}]", {500, 9999}: "401.2µs [{0 mnop} {7 qrst}]"} {
		part := gappy.Between(span[0], span[1])
		var pieces []string
		for _, p := range part.Pieces {
			pieces = append(pieces, fmt.Sprintf("{%d %s}", p.Lost, p.Samples))
		}
		if got := fmt.Sprint(part.Start.Sub(gappy.Start).Round(100*time.Nanosecond), pieces); got != want {
			t.Errorf("%v gives %s", span, got)
		}
	}
}
