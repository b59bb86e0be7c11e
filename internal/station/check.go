package station

import (
	"io"

	"github.com/lapwing-timing/lapwing/internal/setupcheck"
)

// StartCheck starts a set-up check of a line, in place of any earlier one. The line goes on timing.
func (s *Station) StartCheck(line string) error {
	d, err := s.sampledLine(line)
	if err != nil {
		return err
	}
	source, settings := d.line.Source.Origin()
	check := setupcheck.New(setupcheck.Subject{Source: source, Settings: settings, Options: d.line.Options, Version: s.version, AtStation: true}, setupcheck.UsualWait)
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.decoder != nil {
		check.Start(d.signal, d.decoder)
	}
	d.check.Store(check)
	check.Changed(d.line.Source.Status())
	return nil
}

// withCheck calls use with the line's latest check, if it has had one.
func (d *decoding) withCheck(use func(*setupcheck.Check)) {
	if check := d.check.Load(); check != nil {
		use(check)
	}
}

func (s *Station) latestCheck(line string) (*setupcheck.Check, error) {
	d, err := s.sampledLine(line)
	if err != nil {
		return nil, err
	}
	if check := d.check.Load(); check != nil {
		return check, nil
	}
	return nil, refuse(ErrNotFound, "line %s has not been checked", line)
}

// CheckResult returns what a line's latest check has found so far.
func (s *Station) CheckResult(line string) (setupcheck.Result, error) {
	check, err := s.latestCheck(line)
	if err != nil {
		return setupcheck.Result{}, err
	}
	return check.Result(), nil
}

// StopCheck ends a line's check with what it has seen so far.
func (s *Station) StopCheck(line string) error {
	check, err := s.latestCheck(line)
	if err == nil {
		check.Stop()
	}
	return err
}

// CheckReport returns what writes the report of a line's latest check.
func (s *Station) CheckReport(line string) (write func(io.Writer) error, err error) {
	check, err := s.latestCheck(line)
	if err != nil {
		return nil, err
	}
	if check.Result().Verdict == nil {
		return nil, refusal{setupcheck.ErrRunning, ErrConflict}
	}
	return check.WriteReport, nil
}

// silentToldS is how long a line may hear nothing before the log suggests what its radio may need.
const silentToldS = 10

// silenceAdvice returns what the source suggests for a line that has heard nothing by t.
func (d *decoding) silenceAdvice(t float64) []string {
	advice := d.line.Source.Status().IfSilent
	if advice == "" {
		return nil
	}
	if t >= silentToldS && !d.toldOfSilence {
		d.toldOfSilence = true
		d.line.station.log.Info("no transponder has been heard yet. "+advice, "line", d.line.Name)
	}
	return []string{advice}
}
