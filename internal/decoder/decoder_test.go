package decoder

import (
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

func TestARefusalNamesItsCause(t *testing.T) {
	radio := func(rate, freqHz float64, protocols ...event.Protocol) Config {
		return Config{Signal: sample.Signal{Encoding: sample.CU8, Rate: rate, FreqHz: freqHz}, Options: Options{Protocols: protocols}}
	}
	for want, cfg := range map[string]Config{
		"unknown sample format":          {},
		"the sample rate is unknown":     radio(0, 5e6),
		"give --freq 868.3M":             radio(1e6, 868.3),
		"holds no signal":                radio(2.5e6, 100e6),
		"takes openstint, rc3, rc4":      radio(2.5e6, 5e6, "rc5"),
		"--freq must be from 4.375 to 5": radio(2.5e6, 6e6, event.RC3),
		"give rc3 a source of its own":   radio(1e6, 868.3e6, event.FLARM, event.RC3),
	} {
		if _, err := New(cfg, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
