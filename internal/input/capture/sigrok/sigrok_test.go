package sigrok

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/internal/signal/sample"
	"github.com/lapwing-timing/lapwing/internal/testsupport/testenv"
	"github.com/lapwing-timing/lapwing/protocol/ilap"
)

const twoProbes = "[device 1]\ncapturefile=logic-1\nunitsize=1\nsamplerate=1 MHz\nprobe1=A\nprobe2=B\n"

// zipped returns an archive with a version, the metadata and other members. claims
// add empty members that state a size.
func zipped(metadata string, members map[string][]byte, claims ...zip.FileHeader) []byte {
	var file bytes.Buffer
	z := zip.NewWriter(&file)
	all := map[string][]byte{"version": []byte("2"), "metadata": []byte(metadata)}
	maps.Copy(all, members)
	for _, name := range slices.Sorted(maps.Keys(all)) {
		w, _ := z.CreateHeader(&zip.FileHeader{Name: name})
		_, _ = w.Write(all[name])
	}
	for _, h := range claims {
		if _, err := z.CreateRaw(&h); err != nil {
			panic(err)
		}
	}
	z.Close()
	return file.Bytes()
}

func open(file []byte, opts Options) (*Reader, error) {
	return Open(bytes.NewReader(file), int64(len(file)), opts)
}

func mustRead(t *testing.T, file []byte, opts Options) (*Reader, []byte) {
	t.Helper()
	r, err := open(file, opts)
	if err != nil {
		t.Fatal(err)
	}
	samples, err := io.ReadAll(r)
	if err != nil || int64(len(samples)) != r.Size {
		t.Fatalf("read %d bytes of %d: %v", len(samples), r.Size, err)
	}
	return r, samples
}

func TestOtherPeoplesFiles(t *testing.T) {
	for name, want := range map[string]string{
		"hello_world_8n1_38400":         "s8 1e+06 14600",
		"incremental_8ch_short_analog":  "s8 1e+06 100",
		"no-samplerate":                 "s8 0 24576",
		"read-pio-registers":            "f32 500000 24192",
		"sirc-1":                        "s8 20000 20000",
		"zp_a0_uart_a_115200_unitsize4": "s8 1e+06 999",
	} {
		file, err := os.ReadFile(testenv.Vector(t, "sigrok/"+name+".sr"))
		if err != nil {
			t.Fatal(err)
		}
		r, _ := mustRead(t, file, Options{})
		if got := fmt.Sprint(r.Signal().Encoding, " ", r.Signal().Rate, r.Size); got != want {
			t.Errorf("%s is %s, want %s", name, got, want)
		}
		s, _ := openSession(bytes.NewReader(file), int64(len(file)), 0)
		hearings, err := listen(s.channels, s.rate)
		if err != nil || slices.ContainsFunc(hearings, func(h hearing) bool { return h.valid+h.invalid > 0 }) {
			t.Errorf("%s gives %+v, %v", name, hearings, err)
		}
	}
}

func TestChunksJoinInNumericOrder(t *testing.T) {
	// Twelve chunks of three bytes, which cut the two-byte samples in half.
	var data, want []byte
	for i := range 18 {
		data, want = append(data, 0xFF, byte(i%5/4)<<1), append(want, byte(i%5/4)*logicHigh)
	}
	members := map[string][]byte{}
	for i := range 12 {
		members[fmt.Sprint("logic-1-", i+1)] = data[3*i:][:3]
	}
	file := zipped("\ufeff[device 1]\r\n capturefile = logic-1\r\nunitsize = 2\r\nprobe1=A\r\nprobe10 = Gate\r\n", members)
	for _, name := range []string{"", "Gate", "gate"} {
		if r, got := mustRead(t, file, Options{Channel: name, Rate: 5}); !bytes.Equal(got, want) || r.Signal().Rate != 5 {
			t.Errorf("channel %q gives %v at %v", name, got, r.Signal().Rate)
		}
	}
	if _, err := open(file, Options{Channel: "D0"}); !errors.As(err, new(*NoChannelError)) || !strings.Contains(err.Error(), `"A", "Gate"`) {
		t.Errorf("a wrong name gives %v", err)
	}
}

func TestTheChannelIsFoundAmongBusierOnes(t *testing.T) {
	p, _ := ilap.Encode(6430116)
	cells := p.Cells()
	var logic, analog []byte
	for n := range 5000 {
		volts := float32(3.3)
		if cell := (n - 1000) * ilap.Baud / 1e6; n >= 1000 && cell < len(cells) && cells[cell] {
			volts = 0.2
		}
		logic = append(logic, byte(n&1|n/26*n/260&2))
		analog, _ = binary.Append(analog, binary.LittleEndian, volts)
	}
	r, got := mustRead(t, zipped(twoProbes+"analog9=Eye\n", map[string][]byte{"logic-1-1": logic, "analog-1-9-1": analog}), Options{})
	if !bytes.Equal(got, analog) || r.Signal() != (sample.Signal{Encoding: sample.F32, Rate: 1e6}) || !strings.Contains(r.Note, `"Eye"`) {
		t.Errorf("got %+v: %s", r.Signal(), r.Note)
	}
}

func TestRates(t *testing.T) {
	for text, want := range map[string]float64{"1MHz": 1e6, "12.500000 MHz": 12.5e6, "500 kHz": 5e5, "17 Hz": 17, "1 GHz": 1e9, "2 mHz": 2e6, "4000": 4000} {
		if got, err := parseRate(text); got != want || err != nil {
			t.Errorf("%q is read as %v, %v", text, got, err)
		}
	}
}

func TestBadFilesNameTheirFault(t *testing.T) {
	data := map[string][]byte{"logic-1-1": []byte("some samples")}
	good := zipped(twoProbes, data)
	var many []zip.FileHeader
	for i := range 40 {
		many = append(many, zip.FileHeader{Name: fmt.Sprint("logic-1-", i+1), UncompressedSize64: maxChunkBytes})
	}
	for want, file := range map[string][]byte{
		"cut short":            good[:len(good)-30],
		"checksum":             bytes.Replace(good, []byte("some"), []byte("same"), 1),
		"version \"3\"":        zipped(twoProbes, map[string][]byte{"version": []byte("3")}),
		"no samples":           zipped(twoProbes, nil),
		"\"logic-1-2\" is":     zipped(twoProbes, map[string][]byte{"logic-1-1": {1}, "logic-1-3": {2}}),
		"unitsize":             zipped(twoProbes+"unitsize=0", data),
		"--rate":               zipped(twoProbes+"samplerate=NaN", data),
		"metadata: too large":  zipped(strings.Repeat("\n", maxMetadataBytes+1), data),
		"limit for one member": zipped(twoProbes, nil, zip.FileHeader{Name: "logic-1", UncompressedSize64: 1 << 40}),
		"over 16 GiB":          zipped(twoProbes, nil, many...),
		"more bytes":           zipped(twoProbes, nil, zip.FileHeader{Name: "logic-1", CompressedSize64: 1 << 20}),
		"cannot be unpacked":   zipped(twoProbes, nil, zip.FileHeader{Name: "logic-1", UncompressedSize64: 9}),
		"two members":          zipped(twoProbes, data, zip.FileHeader{Name: "logic-1-1"}),
		"list of members":      zipped(twoProbes, nil, slices.Repeat([]zip.FileHeader{{Comment: strings.Repeat("x", 60000)}}, 150)...),
	} {
		if _, err := open(file, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzOpen(f *testing.F) {
	f.Add(twoProbes, []byte{0, 1, 2, 3, 0, 1})
	f.Add("[device 1]\nsamplerate=500 kHz\nanalog1=CH1", []byte{0, 0, 0, 0, 0, 0, 128, 63, 1})
	f.Add("", zipped(twoProbes, map[string][]byte{"logic-1": {1, 2}}))
	f.Fuzz(func(t *testing.T, metadata string, data []byte) {
		for _, file := range [][]byte{data, zipped(metadata, map[string][]byte{"logic-1-1": data, "analog-1-1-1": data})} {
			if r, err := open(file, Options{}); err == nil {
				if n, err := io.Copy(io.Discard, r); err != nil || n/4 != r.Size/4 {
					t.Errorf("read %d bytes of %d: %v", n, r.Size, err)
				}
			}
		}
	})
}
