package setupcheck

import (
	"compress/gzip"
	"encoding/json"
	"errors"
	"io"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/input/capture"
	"github.com/lapwing-timing/lapwing/internal/input/radio"
	"github.com/lapwing-timing/lapwing/internal/protocols"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

// ReportExt ends the name of a report, which is a SigMF archive through gzip.
const ReportExt = ".sigmf.gz"

// ErrRunning says that a check has no report yet.
var ErrRunning = errors.New("the check is still running")

// Report is what a report holds besides samples. It is made to be published, so
// it takes settings one by one, and none that is free text.
type Report struct {
	Version  string   `json:"version"`
	Settings settings `json:"settings"`
	Result
	Log []string `json:"log"`
}

type settings struct {
	Source     radio.Kind       `json:"source"`
	Gain       *float64         `json:"gain,omitempty"`
	LNA        *int             `json:"lna,omitempty"`
	VGA        *int             `json:"vga,omitempty"`
	Amp        bool             `json:"amp,omitempty"`
	BiasTee    *bool            `json:"bias_tee,omitempty"`
	PPM        *float64         `json:"ppm,omitempty"`
	Protocols  []event.Protocol `json:"protocols,omitempty"`
	LoopWidthM float64          `json:"loop_width,omitempty"`
}

// WriteReport writes the samples around the car, the settings, the versions and
// the check's log. They hold no name, address, serial number or folder.
func (c *Check) WriteReport(w io.Writer) error {
	recording, err := c.recording()
	if err != nil {
		return err
	}
	// Noise repeats nothing, so a search for repeats would only make it slower and larger.
	packed, _ := gzip.NewWriterLevel(w, gzip.HuffmanOnly) // which is a valid level
	return errors.Join(recording.WriteSigMF(packed), packed.Close())
}

func (c *Check) recording() (r capture.Recording, err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.done {
		return r, ErrRunning
	}
	// Samples of the sky would publish the aircraft that ask not to be tracked.
	if r = c.clip; len(r.Pieces) == 0 || c.last.Band == string(protocols.Air) {
		r = capture.Recording{Signal: sample.Signal{Encoding: sample.CU8, Rate: c.signal.Rate, FreqHz: c.signal.FreqHz}}
	}
	r.Name, r.Description, r.FixedGain = "report", "A report from lapwing check", c.status.FixedGain
	r.WorkBudget = c.last.WorkBudget
	r.Report, err = json.Marshal(c.report())
	return r, err
}

// redact takes what could name somebody out of a message of the source's.
func (c *Check) redact(text string) string {
	return radio.Source{Target: c.status.Serial}.Redact(c.subject.Source.Redact(text))
}

func (c *Check) report() Report {
	s, o := c.subject.Settings, c.subject.Options
	r := Report{
		Version:  c.subject.Version,
		Settings: settings{c.subject.Source.Kind, s.Gain, s.LNA, s.VGA, s.Amp, s.BiasTee, s.PPM, o.Protocols, o.LoopWidthM},
		Result:   c.result(),
		Log:      c.log,
	}
	for i, step := range r.Steps {
		if step.Name == "driver" || step.Name == "radio" {
			r.Steps[i].Detail = c.redact(step.Detail)
		} else if step.Name == "transponder" && step.State == Good && c.last.Band == string(protocols.Air) {
			r.Steps[i].Detail = radio.Redacted // an aircraft's address tells its owner
		}
	}
	r.Verdict.Next = c.redact(r.Verdict.Next)
	return r
}
