package main

import (
	"bytes"
	"io"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/loop/loopsim"
	"github.com/lapwing-timing/lapwing/internal/input/capture"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

func TestTheSummaryCountsTheFramesThatArePrinted(t *testing.T) {
	// One frame in four is a status frame.
	crossing := loopsim.Crossing{Car: loopsim.NewCar(event.RC3, 1234567), T: 0.06, SpeedMPS: 20}
	samples, _ := io.ReadAll(loopsim.New(loopsim.Config{Schedule: loopsim.List(crossing), Seconds: 0.12}))
	r := call(t, string(samples), strings.Fields("decode - --format cu8 --rate 2.5M --freq 5M --frames --json")...)
	printed := strings.Count(r.out, `"event":"frame"`)
	if wantMatch(t, r.err, "Heard "+strconv.Itoa(printed)+" frames", `Not counted: \d+ frames`); printed == 0 {
		t.Errorf("got %+v", r)
	}
}

func TestDecodeWarnsOfAPauseAndOffersNoGainWhereThereIsNone(t *testing.T) {
	clipped := capture.Piece{Samples: bytes.Repeat([]byte{0, 255}, 5000)}
	recording := capture.Recording{
		Signal:    sample.Signal{Encoding: sample.U8, Rate: 2e6, Start: time.Unix(1779028200, 0)},
		FixedGain: true, Pieces: []capture.Piece{clipped, {Lost: 4e6, Samples: clipped.Samples}},
	}
	var archive strings.Builder
	if err := recording.WriteSigMF(&archive); err != nil {
		t.Fatal(err)
	}
	r := call(t, strings.ReplaceAll(archive.String(), "core:global_index", "core:unknown_name"), "decode", "-")
	if wantMatch(t, r.err, "warning: .*paused for 2.000 s", "Read 2.010 s", "add an attenuator"); strings.Contains(r.err, "the gain") {
		t.Errorf("got %+v", r)
	}
}
