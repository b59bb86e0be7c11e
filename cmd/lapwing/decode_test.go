package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/infrared/infraredsim"
	"github.com/lapwing-timing/lapwing/internal/input/capture"
	"github.com/lapwing-timing/lapwing/internal/input/radio"
)

const decodeTestPacket = "\x09\x23\xBC\xFE\xE9\xB7" // iLap 6430116, as a UART reads it

// twoLaps writes a WAV in which one drone crosses at 0.1 s and about 1 s later.
func twoLaps(t *testing.T) (path string, truth []event.Event) {
	t.Helper()
	sim, err := infraredsim.New(infraredsim.Config{Rate: 1.2e6, Seconds: 1.4, Drones: []infraredsim.Drone{{Protocol: event.ILap, ID: 6430116, FirstS: 0.1, LapS: 1}}})
	if err != nil {
		t.Fatal(err)
	}
	path = filepath.Join(t.TempDir(), "gate.wav")
	file, err := capture.Create(path, sim.Signal())
	if err != nil {
		t.Fatal(err)
	}
	if _, err := io.Copy(file, sim); errors.Join(err, file.Close()) != nil {
		t.Fatal(err)
	}
	return path, sim.Truth()
}

func wantMatch(t *testing.T, text string, patterns ...string) {
	t.Helper()
	for _, pattern := range patterns {
		if !regexp.MustCompile(pattern).MatchString(text) {
			t.Errorf("%q is not in:\n%s", pattern, text)
		}
	}
}

func TestDecode(t *testing.T) {
	path, truth := twoLaps(t)
	t.Run("JSON", func(t *testing.T) {
		r := call(t, "", "decode", path, "--json", "--time", "1779028200")
		lines := strings.Fields(r.out)
		if r.code != 0 || len(lines) != 2 {
			t.Fatalf("got %+v", r)
		}
		for i, line := range lines {
			e, err := event.Unmarshal([]byte(line))
			if p, ok := e.(*event.Passing); !ok || p.ID != "6430116" || math.Abs(p.T-truth[i].Head().T) > 0.003 || p.Time.Unix() != 1779028200+int64(p.T) {
				t.Errorf("got %s, %v", line, err)
			}
		}
		wantMatch(t, r.err, `Read 1\.400 s of s16 at 1\.2 MS/s`, `\d+ frames and 2 passings from 1 transponder\.`, `Noise floor -\d`, `; nothing clipped`)
	})
	t.Run("table", func(t *testing.T) {
		r := call(t, "", "decode", path, "--frames", "--status", "--quiet")
		wantMatch(t, r.out, `^ +SECONDS +EVENT`, `0\.\d{6} +frame +ilap +6430116 .* SNR`, `passing +ilap +6430116 .* lap [01]\.\d{3} s`, `status +ilap +noise`)
		wantMatch(t, r.err, `^$`)
	})
	t.Run("cut off on standard input", func(t *testing.T) {
		wav, _ := os.ReadFile(path)
		r := call(t, string(wav[:len(wav)/2]), "decode", "-", "--json")
		if wantMatch(t, r.err, `warning: .*cut off: it holds 0\.700 s of the 1\.400 s`); r.code != 0 || strings.Count(r.out, "passing") != 1 {
			t.Errorf("got %+v", r)
		}
	})
}

func TestDecodeNamesTheCauseAndItsMend(t *testing.T) {
	quiet := strings.Repeat("\x7f\x80\x81", 1000)
	for _, c := range []struct {
		input, args string
		code        int
		says        string
	}{
		{quiet, "absent.cu8", exitFailure, "absent.cu8"},
		{"", "- --format cu8 --rate 2.5M --freq 5M", exitFailure, "empty"},
		{"RIFF\x00\x00\x00\x00WAVEfmt", "-", exitFailure, "damaged WAV"},
		{quiet, "-", exitWrongCall, "--format"},
		{quiet, "- --format mp3", exitWrongCall, "cu8, cs8"},
		{quiet, "- --format cu8 --freq 5M", exitWrongCall, "--rate"},
		{quiet, "- --format cu8 --rate 2.5 --freq 5M", exitWrongCall, "its k or M"},
		{quiet, "- --format cu8 --rate 2,5M", exitWrongCall, "--rate.*2.5M"},
		{quiet, "- --format cu8 --rate 2.5M --freq 100M", exitWrongCall, "--freq"},
		{quiet, "- --format cs8 --rate 2.5M --freq 5M", exitWrongCall, "--format cu8"},
		{quiet, "- --format u8 --rate 2M", 0, "0 passings(?s:.*)\n.+\n.+\n"}, // the last line says what to try
		{strings.Repeat("\x00\xff", 5000), "- --format u8 --rate 2M", 0, "100.00 % .*clipped(?s:.*)lower the gain"},
		{"\xff" + strings.Repeat(quiet, 100), "- --format u8 --rate 2M", 0, "under 0.01 % of"},
		{quiet, "- --format cu8 --rate 2.5M --freq 5", exitWrongCall, "give --freq 5M"},
		{strings.Repeat(quiet, 100), "- --format f32 --rate 2M", 0, `band\.\n(?s:.*)far too small or large: check --format`},
	} {
		r := call(t, c.input, strings.Fields("decode "+c.args)...)
		if wantMatch(t, r.err, c.says); r.code != c.code || r.out != "" {
			t.Errorf("%s gives %+v", c.args, r)
		}
	}
}

func TestDecodePrintsALivePipeAtOnceAndFlushesWhenInterrupted(t *testing.T) {
	in, feed := io.Pipe()
	defer feed.Close()
	printed, out := io.Pipe()
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	var warnings bytes.Buffer
	code := make(chan int, 1)
	go func() {
		defer out.Close()
		code <- run(ctx, strings.Fields("decode - --format uart --frames --json"), &console{in, out, &warnings})
	}()
	go func() { _, _ = io.WriteString(feed, strings.Repeat(decodeTestPacket, 3)) }()

	lines := bufio.NewReader(printed)
	first, _ := lines.ReadString('\n')
	wantMatch(t, first, `"frame"`)
	interrupt()
	rest, _ := io.ReadAll(lines)
	if wantMatch(t, string(rest), `"passing".*6430116`); <-code != 0 {
		t.Error("an interruption counts as a failure")
	}
	wantMatch(t, warnings.String(), "interrupted", "1 passing")
}

func TestDecodeWarnsOfANoticeAndPrintsItOnlyWhenAsked(t *testing.T) {
	args := strings.Fields("decode - --format hex --position -31,153 --json --quiet")
	r := call(t, "no packet\n", args...)
	if wantMatch(t, r.err, `^warning: `); r.out != "" {
		t.Errorf("got %+v", r)
	}
	wantMatch(t, call(t, "no packet\n", append(args, "--status")...).out, `^{"event":"notice"`)
}

func TestDecodeDoesNotBlameTheRangeForAMissingFlag(t *testing.T) {
	r := call(t, "0100dd220000003383ea611397ae3158170256b7ab2a5ae4\n", strings.Fields("decode - --format hex --frames")...)
	wantMatch(t, r.err, `Heard 1 frame and 0 passings\.\n.*DD0001.*--time.*\n$`)
	wantMatch(t, r.out, `DD0001\n$`) // and no levels
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space left") }

func TestDecodeFailsWhenItCannotPrint(t *testing.T) {
	var warnings bytes.Buffer
	con := &console{strings.NewReader(strings.Repeat(decodeTestPacket, 3)), fullDisk{}, &warnings}
	if code := run(t.Context(), strings.Fields("decode - --format uart"), con); code != exitFailure {
		t.Errorf("the exit code is %d", code)
	}
	wantMatch(t, warnings.String(), "no space left")
}

func TestDevicesShowsSourcesAndProblems(t *testing.T) {
	found := []radio.Device{{Source: radio.Source{Kind: radio.RTLSDR, Target: "finish"}, Name: "Blog V4", Problem: "in use"}}
	for cmd, want := range map[devicesCmd]string{{}: `\nrtlsdr:finish +Blog V4\n$`, {JSON: true}: `^{"source":"rtlsdr:finish","name":"Blog V4","problem":"in use"}\n$`} {
		var out, warnings strings.Builder
		if err := cmd.show(&console{out: &out, err: &warnings}, found); err != nil {
			t.Fatal(err)
		}
		wantMatch(t, out.String(), want)
		wantMatch(t, warnings.String(), `^warning: rtlsdr:finish: in use\n$`)
	}
}
