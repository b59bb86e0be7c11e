package setupcheck

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/loop/loopsim"
	"github.com/lapwing-timing/lapwing/internal/decoder"
	"github.com/lapwing-timing/lapwing/internal/input/capture"
	"github.com/lapwing-timing/lapwing/internal/input/radio"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

// scene is a simulated loop with one car, or none.
type scene struct {
	loopsim.Faults
	protocol       event.Protocol
	snrDB, stopS   float64
	crossT, length float64
	spur           bool
	offHz          float64
	besideT        float64 // when the car comes back in the next lane
	lostS          float64
	hardware       radio.Hardware
	gain           radio.Gain
	subject        Subject
}

// play runs a check on the scene, and returns the prompts that it showed.
func (s scene) play(t *testing.T, wait time.Duration) (c *Check, prompts []string) {
	t.Helper()
	cfg := loopsim.Config{Seconds: cmp.Or(s.length, 1), Faults: s.Faults, Interference: s.spur, Seed: 1}
	if s.snrDB != 0 {
		car := loopsim.NewCar(cmp.Or(s.protocol, event.OpenStint), 1234567)
		car.PeakSNRdB, car.CarrierErrorHz = s.snrDB, s.offHz
		crossings := []loopsim.Crossing{{Car: car, T: cmp.Or(s.crossT, 0.6), SpeedMPS: 5, StopS: s.stopS}}
		if s.besideT > 0 {
			crossings = append(crossings, loopsim.Crossing{Car: car, T: s.besideT, SpeedMPS: 12, BesideM: 0.3})
		}
		cfg.Schedule = loopsim.List(crossings...)
	}
	stream := loopsim.New(cfg)
	s.subject.Options.RC4Dir = t.TempDir()
	c = New(s.subject, wait)
	over := false
	r := &runner{check: c, stop: func() { over = true }, silence: time.NewTimer(time.Hour), show: func(r Result) {
		if len(prompts) == 0 || prompts[len(prompts)-1] != r.Prompt {
			prompts = append(prompts, r.Prompt)
		}
	}}
	signal := stream.Signal()
	signal.Start = time.Unix(1779028200, 0)
	if err := errors.Join(r.Start(signal), r.Skip(int64(s.lostS*signal.Rate))); err != nil {
		t.Fatal(err)
	}
	r.Changed(radio.Status{State: radio.Receiving, Hardware: s.hardware, Gain: s.gain})
	for !over {
		if _, err := io.CopyN(r, stream, 64<<10); err != nil {
			break
		}
	}
	c.Stop()
	return c, prompts
}

func TestEachFaultGetsItsVerdict(t *testing.T) {
	direct := radio.Hardware{FixedGain: true, IfSilent: "Try the other input."}
	for name, c := range map[string]struct {
		scene
		want Code
		says string
	}{
		"a good loop":               {scene{snrDB: 25, subject: Subject{Settings: radio.Settings{Gain: new(10.0)}}}, Ready, "serve` with the same --source, --gain 10 and"},
		"a spur and sparks":         {scene{snrDB: 25, spur: true, subject: Subject{AtStation: true}}, Ready, "Run a race: open Race"},
		"a quiet radio, strong car": {scene{snrDB: 35, Faults: loopsim.Faults{GainDB: -12}}, Ready, "good"},
		"a deaf radio":              {scene{snrDB: 25, Faults: loopsim.Faults{Deaf: true}, hardware: direct}, Deaf, "almost no noise. Try the other input."},
		"no car":                    {scene{}, Deaf, "If one crossed"},
		"noise that is too loud":    {scene{Faults: loopsim.Faults{GainDB: 28}, gain: radio.Gain{DB: 40, MaxDB: 50}}, TooMuchGain, "--gain 30 (it is now 40)"},
		"a car that clips":          {scene{snrDB: 25, Faults: loopsim.Faults{GainDB: 18}}, TooMuchGain, "Lower the gain"},
		"clipping with no gain":     {scene{snrDB: 45, hardware: direct}, TooMuchGain, "attenuator"},
		"a charger":                 {scene{snrDB: 25, Faults: loopsim.Faults{Charger: true}}, Interference, "a charger"},
		"a charger and no car":      {scene{Faults: loopsim.Faults{Charger: true}}, Interference, "a charger"},
		"a car in the next lane":    {scene{snrDB: 32, besideT: 3, length: 4}, NextLane, "1 m or more"},
		"a weak car":                {scene{snrDB: 6}, Weak, "Mount"},
		"too little gain":           {scene{snrDB: 12, length: 1.5, Faults: loopsim.Faults{GainDB: -18}}, Weak, "Raise the gain"},
		"a car that stays":          {scene{snrDB: 25, stopS: 9}, NoPassing, "without stopping"},
		"an unknown RC4 car":        {scene{snrDB: 25, protocol: event.RC4}, NoPassing, "Learn an RC4 car"},
		"a car far off frequency":   {scene{snrDB: 25, offHz: 90e3}, NoPassing, "above 5 MHz"},
		"lost samples":              {scene{snrDB: 25, lostS: 0.005}, LostSamples, "power supply"},
	} {
		if c.snrDB > 0 && c.stopS == 0 {
			c.crossT = 0.4
		}
		check, _ := c.play(t, time.Minute)
		r := check.Result()
		said := r.Verdict.Message + " " + r.Verdict.Next
		if r.Verdict.Code != c.want || !strings.Contains(said, c.says) || c.hardware.FixedGain && strings.Contains(strings.ReplaceAll(said, "again", ""), "gain") {
			t.Errorf("%s gives %s: %s\n%+v", name, r.Verdict.Code, said, r.Steps)
		}
	}
}

func TestAdviceNamesAGainThatTheRadioHas(t *testing.T) {
	for _, c := range []struct {
		gainDB       float64
		lower, raise string
	}{
		{19.7, "--gain 9.7 (it is now 19.7)", "--gain 25.7 ("},
		{4, "--gain 0 (", "--gain 10 ("},
		{0, "Fit an attenuator", "--gain 6 ("},
		{48, "--gain 38 (", "--gain 50 ("},
		{50, "--gain 40 (", "Fit an amplifier"},
	} {
		l := Levels{Gain: radio.Gain{DB: c.gainDB, MaxDB: 50}}
		if !strings.Contains(l.lower(10), c.lower) || !strings.Contains(l.raise(), c.raise) {
			t.Errorf("at %g dB: %q and %q", c.gainDB, l.lower(10), l.raise())
		}
	}
}

// unpack returns a report's metadata as text, and opens it as a capture.
func unpack(t *testing.T, c *Check) (size int, text string, opened *capture.Capture, err error) {
	t.Helper()
	var file bytes.Buffer
	if err := c.WriteReport(&file); err != nil {
		t.Fatal(err)
	}
	archive, err := gzip.NewReader(bytes.NewReader(file.Bytes()))
	if err != nil {
		t.Fatal(err)
	}
	head, _ := io.ReadAll(io.LimitReader(archive, 16<<10))
	size = file.Len()
	opened, err = capture.FromReader(t.Context(), &file, capture.Options{})
	return size, string(head), opened, err
}

func TestACheckAsksForACarAndItsReportHoldsThatCarAndNoName(t *testing.T) {
	t.Setenv("HOME", "/home/Secret Club")
	t.Setenv("USERPROFILE", "/home/Secret Club")
	c, prompts := scene{
		snrDB: 25, crossT: 3.3, length: 60,
		subject:  Subject{Source: radio.Source{Kind: radio.RTLSDR}, Settings: radio.Settings{Gain: new(21.0)}, Version: "lapwing 9"},
		hardware: radio.Hardware{Device: "Blog V4 secret7, gain 21 dB", Serial: "secret7", Library: "/home/Secret Club/librtlsdr.so.0"},
	}.play(t, time.Minute)
	if len(prompts) != 3 || !strings.Contains(prompts[1], "Keep cars away") || !strings.Contains(prompts[2], "push it over") || c.nowT > 3.5+afterS {
		t.Errorf("after %.1f s the prompts were %q", c.nowT, prompts)
	}

	size, text, opened, err := unpack(t, c)
	if err != nil {
		t.Fatal(err)
	}
	var report Report
	if err := json.Unmarshal(opened.Report(), &report); err != nil || report.Verdict.Code != Ready || report.Version != "lapwing 9" ||
		*report.Settings.Gain != 21 || len(report.Log) < 5 || size > 7e6 {
		t.Errorf("%d bytes hold %+v: %v", size, report, err)
	}
	if strings.Contains(strings.ToLower(text), "secret") || !strings.Contains(text, "Blog V4") || !strings.Contains(text, "librtlsdr.so.0") {
		t.Errorf("the report says %s", opened.Report())
	}
	var passings []*event.Passing
	d, _ := decoder.New(decoder.Config{Signal: opened.Signal}, func(e event.Event) {
		if p, ok := e.(*event.Passing); ok {
			passings = append(passings, p)
		}
	})
	if err := errors.Join(opened.Play(t.Context(), d), d.Close()); err != nil || len(passings) != 1 || math.Abs(d.Seconds()-3) > 0.001 {
		t.Fatalf("%g s give %+v, %v", d.Seconds(), passings, err)
	}
	if p := passings[0]; math.Abs(p.T-1.5) > 0.005 || p.Time.Sub(time.Unix(1779028203, 3e8)).Abs() > time.Millisecond {
		t.Errorf("the car is at %+v", p.Header)
	}
}

func TestARadioThatFailsHasAVerdictAndAReportWithoutSamples(t *testing.T) {
	for want, status := range map[Code]radio.Status{
		NoRadio:  {State: radio.Waiting, Problem: "cannot reach rtl_tcp (lookup secret-pi: no such host)"},
		NoDriver: {State: radio.Waiting, Problem: "cannot load librtlsdr (/opt/secret/librtlsdr.so: no such file)", DriverFault: true},
	} {
		c := New(Subject{Source: radio.Source{Kind: radio.RTLTCP, Target: "secret-pi:1234"}}, time.Minute)
		if err := c.WriteReport(io.Discard); !errors.Is(err, ErrRunning) {
			t.Errorf("before the end: %v", err)
		}
		c.Changed(status)
		if r := c.Result(); r.Verdict.Code != want || !strings.Contains(r.Verdict.Next, "secret") || r.Steps[len(r.Steps)-1].State != Skipped {
			t.Errorf("got %+v, %+v", r, r.Verdict)
		}
		if _, text, _, err := unpack(t, c); strings.Contains(text, "secret") || !strings.Contains(text, "no such") || !errors.As(err, new(capture.NoSamplesError)) {
			t.Errorf("the report gives %v, and says %s", err, text)
		}
	}
}

// stoppedDecoder is one of a band whose time the test sets.
type stoppedDecoder struct {
	band    string
	seconds float64
}

func (d *stoppedDecoder) Seconds() float64 { return d.seconds }
func (d *stoppedDecoder) Summary() decoder.Summary {
	return decoder.Summary{Reports: []decoder.Report{{Band: d.band}}}
}

func TestAReportOfTheSkyTellsOfNoAircraft(t *testing.T) {
	c, d := New(Subject{}, time.Minute), &stoppedDecoder{band: "air", seconds: 100}
	c.Start(sample.Signal{Encoding: sample.CU8, Rate: 1e3, Start: time.Now()}, d)
	c.Hear(&event.Position{Header: event.Header{Protocol: event.FLARM, ID: "DD1234", T: 101}})
	d.seconds = 104
	c.Wrote(bytes.Repeat([]byte{120, 120, 130, 130}, 2000))
	if r := c.Result(); r.Verdict == nil || r.Verdict.Code != Ready || !strings.Contains(fmt.Sprint(r.Steps), "DD1234") {
		t.Fatalf("got %+v", r)
	}
	if _, text, _, err := unpack(t, c); strings.Contains(text, "DD1234") || !errors.As(err, new(capture.NoSamplesError)) {
		t.Errorf("the report gives %v, and says %s", err, text)
	}
}

func TestARunEndsWhenItsWaitIsOverOrNothingComes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		gate := sample.Signal{Encoding: sample.UART, Rate: sample.UARTRate}
		playing, _ := radio.FromReader("gate", bytes.NewReader(make([]byte, 60*sample.UARTRate)), gate, radio.Settings{})
		pipe, feed := io.Pipe()
		defer feed.Close()
		silent, _ := radio.New(radio.Source{Kind: radio.Stdin}, radio.Settings{}, nil, pipe)
		for source, want := range map[*radio.Radio]string{playing: "deaf after 5s: No drone", silent: "no_radio after 15s: No samples"} {
			c, began := New(Subject{}, 2*time.Second), time.Now()
			err := c.Run(t.Context(), source, func(Result) {})
			v := c.Result().Verdict
			if got := fmt.Sprintf("%s after %v: %s", v.Code, time.Since(began).Round(time.Second), v.Message); err != nil || !strings.HasPrefix(got, want) {
				t.Errorf("got %q, %v", got, err)
			}
		}
	})
}

func TestACarFromBeforeTheCheckIsNotItsCar(t *testing.T) {
	c, d := New(Subject{}, time.Minute), &stoppedDecoder{band: "loop", seconds: 100}
	c.Start(sample.Signal{Encoding: sample.CU8, Rate: 1e3, Start: time.Now()}, d)
	play := func(seconds int, level byte) {
		for range seconds {
			d.seconds++
			c.Wrote(bytes.Repeat([]byte{level}, 2000))
		}
	}
	c.Hear(&event.Passing{Header: event.Header{ID: "1", T: 99.9}})
	c.Hear(&event.Passing{Header: event.Header{ID: "2", T: 100.01}, Curve: []event.CurvePoint{{OffsetS: -0.05}}})
	play(5, 128)
	if v := c.Result().Verdict; v != nil {
		t.Fatalf("the check has ended without a car in its samples: %+v", v)
	}
	play(1, 200)
	c.Hear(&event.Passing{Header: event.Header{ID: "3", T: 105.5}})
	play(afterS+1, 128)
	_, text, opened, err := unpack(t, c)
	if err != nil {
		t.Fatal(err)
	}
	if opened.Size() != 6000 || strings.Count(text, "\xc8") < 2000 {
		t.Errorf("the report holds %d bytes, and %d of the car", opened.Size(), strings.Count(text, "\xc8"))
	}
}

func TestASilentGateOnARadioIsToldOfTheBiasTee(t *testing.T) {
	for _, tt := range []struct {
		encoding sample.Encoding
		biasTee  *bool
		want     string
	}{
		{sample.CU8, nil, "If the gate gets its power through its cable, switch on the radio's bias tee with --bias-tee."},
		{sample.CU8, new(true), "The bias tee is on"},
		{sample.S16, nil, "Check that the transponder"},
	} {
		c := New(Subject{Settings: radio.Settings{BiasTee: tt.biasTee}}, 0)
		c.Start(sample.Signal{Encoding: tt.encoding, Rate: 1e3}, &stoppedDecoder{band: "infrared"})
		c.Wrote(make([]byte, 20))
		c.Stop()
		if v := c.Result().Verdict; v.Code != Deaf || !strings.HasPrefix(v.Next, tt.want) {
			t.Errorf("%v: got %+v", tt.encoding, v)
		}
	}
}
