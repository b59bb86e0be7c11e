package capture

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/internal/parse/zipindex"
)

// zipOf and tarOf pack members that are each a name and a content.
func zipOf(members ...[2]string) []byte {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for _, member := range members {
		w, _ := archive.CreateHeader(&zip.FileHeader{Name: member[0]})
		_, _ = io.WriteString(w, member[1])
	}
	archive.Close()
	return out.Bytes()
}

func tarOf(members ...[2]string) []byte {
	var out bytes.Buffer
	archive := tar.NewWriter(&out)
	for _, member := range members {
		_ = archive.WriteHeader(&tar.Header{Name: member[0], Size: int64(len(member[1]))})
		_, _ = io.WriteString(archive, member[1])
	}
	archive.Close()
	return out.Bytes()
}

func recordingWith(metadata []byte) [][2]string {
	return [][2]string{{"a.sigmf-meta", string(metadata)}, {"a.sigmf-data", "SAMPLES."}}
}

func TestLongListsAreRefused(t *testing.T) {
	steps := `, "lapwing:report": {"steps": [` + strings.Repeat("{},", 2_500_000) + `{}]}`
	wantError(t, playStream(tarOf(recordingWith(meta("cu8", steps, "}"))...), Options{}).err, "report", "512 KiB")

	recording := recordingWith(meta("cu8", "", "}"))
	padding := make([][2]string, maxTarMembers)
	for i := range padding {
		padding[i][0] = "empty"
	}
	wantError(t, playStream(gzipped(tarOf(append(padding, recording...)...)), Options{}).err, "among its first 10000")

	padding = padding[:150]
	for i := range padding {
		padding[i][0] = fmt.Sprint(i, strings.Repeat("x", 60_000))
	}
	wantError(t, playFile(t, "a.sr", zipOf(append(padding, recording...)...), Options{}).err, zipindex.ErrTooLong.Error())
}

func TestLongTextsStayOutOfMessages(t *testing.T) {
	long := strings.Repeat("x", 500_000)
	for name, data := range map[string][]byte{
		"datatype.sigmf-meta": meta(long, `, "core:dataset": "datatype.sigmf-meta"`, "}"),
		"dataset.sigmf-meta":  meta("cu8", `, "core:dataset": "`+long+`"`, "}"),
		"number.sigmf-meta":   meta("cu8", `, "core:offset": `+strings.Repeat("9", 500_000), "}"),
		"date.sigmf":          tarOf(recordingWith(meta("cu8", "", `, "core:datetime": "`+long+`"}`))...),
		"member.sigmf":        tarOf([2]string{long + ".sigmf-meta", string(meta("cu8", "", "}"))}),
		"channel.sr": zipOf([2]string{"version", "2"}, [2]string{"logic-1", "ab"},
			[2]string{"metadata", "[device 1]\ncapturefile=logic-1\nunitsize=1\nprobe1=" + long}),
	} {
		err := playFile(t, name, data, Options{Channel: "D9"}).err
		if err == nil || len(err.Error()) > 1000 {
			t.Errorf("%s: got %.200v", name, err)
		}
	}
}

// playPacked reads an archive both as a file and as a stream, which take different ways.
func playPacked(t *testing.T, name string, data []byte) {
	// Deflate packs at most 1032 to 1, and a sample grows at most fourfold.
	const maxGrowth = 1032 * 4
	for _, got := range []*played{playFile(t, name, data, Options{}), playStream(data, Options{})} {
		if got.Len() > maxGrowth*len(data) || got.err != nil && len(got.err.Error()) > 10_000 {
			t.Errorf("%d bytes gave %d, and %.200v", len(data), got.Len(), got.err)
		}
	}
}

func FuzzGzip(f *testing.F) {
	archive := tarOf(recordingWith(meta("cu8", "", "}"))...)
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write(archive)
	w.Close()
	f.Add(packed.Bytes(), false)
	f.Add(archive, true)
	f.Fuzz(func(t *testing.T, data []byte, pack bool) {
		if pack { // so that changes get past the checksum
			data = gzipped(data)
		}
		playPacked(t, "a.sigmf.gz", data)
	})
}

func FuzzZip(f *testing.F) {
	f.Add(zipOf(recordingWith(meta("cu8", "", "}"))...))
	f.Add(zipOf([2]string{"__MACOSX/._a.sigmf-meta", ""}, [2]string{"a.sigmf-meta", "{}"}))
	f.Fuzz(func(t *testing.T, data []byte) { playPacked(t, "a.sigmf.zip", data) })
}
