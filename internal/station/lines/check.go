package lines

import (
	"io"

	"github.com/lapwing-timing/lapwing/internal/setupcheck"
	"github.com/lapwing-timing/lapwing/internal/station/refuse"
)

// StartCheck starts a set-up check of a line, in place of any earlier one. The line goes on timing.
func (d *Decoding) StartCheck() {
	source, settings := d.line.Source.Origin()
	check := setupcheck.New(setupcheck.Subject{Source: source, Settings: settings, Options: d.line.Options, Version: d.line.site.Version, AtStation: true}, setupcheck.UsualWait)
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.decoder != nil {
		check.Start(d.signal, d.decoder)
	}
	d.check.Store(check)
	check.Changed(d.line.Source.Status())
}

// withCheck calls use with the line's latest check, if it has had one.
func (d *Decoding) withCheck(use func(*setupcheck.Check)) {
	if check := d.check.Load(); check != nil {
		use(check)
	}
}

func (d *Decoding) latestCheck() (*setupcheck.Check, error) {
	if check := d.check.Load(); check != nil {
		return check, nil
	}
	return nil, refuse.NotFound("line %s has not been checked", d.line.Name)
}

// CheckResult returns what a line's latest check has found so far.
func (d *Decoding) CheckResult() (setupcheck.Result, error) {
	check, err := d.latestCheck()
	if err != nil {
		return setupcheck.Result{}, err
	}
	return check.Result(), nil
}

// StopCheck ends a line's check with what it has seen so far.
func (d *Decoding) StopCheck() error {
	check, err := d.latestCheck()
	if err == nil {
		check.Stop()
	}
	return err
}

// CheckReport returns what writes the report of a line's latest check.
func (d *Decoding) CheckReport() (write func(io.Writer) error, err error) {
	check, err := d.latestCheck()
	if err != nil {
		return nil, err
	}
	if check.Result().Verdict == nil {
		return nil, refuse.Conflict("%w", setupcheck.ErrRunning)
	}
	return check.WriteReport, nil
}

// silentToldS is how long a line may hear nothing before the log suggests what its radio may need.
const silentToldS = 10

// silenceAdvice returns what the source suggests for a line that has heard nothing by t.
func (d *Decoding) silenceAdvice(t float64) []string {
	advice := d.line.Source.Status().IfSilent
	if advice == "" {
		return nil
	}
	if t >= silentToldS && !d.toldOfSilence {
		d.toldOfSilence = true
		d.line.site.Status.Log.Info("no transponder has been heard yet. "+advice, "line", d.line.Name)
	}
	return []string{advice}
}
