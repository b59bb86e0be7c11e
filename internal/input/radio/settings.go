package radio

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/air/channelplan"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/input/capture"
	"github.com/lapwing-timing/lapwing/internal/protocols"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

// Settings are what users choose for a source. Zero values mean the defaults,
// and a source passes over what it has no use for. The tags make them flags of
// the command line and keys of the configuration file.
type Settings struct {
	capture.Options `embed:""`

	Gain    *float64 `toml:"gain" placeholder:"DB" help:"The radio's gain. By default 20 for an RTL-SDR and 44 for a HackRF, and 20 more for FLARM."`
	LNA     *int     `name:"lna" toml:"lna" placeholder:"DB" help:"A HackRF's first gain, 0 to 40 in steps of 8, in place of its share of --gain."`
	VGA     *int     `name:"vga" toml:"vga" placeholder:"DB" help:"A HackRF's second gain, 0 to 62 in steps of 2, in place of its share of --gain."`
	Amp     bool     `toml:"amp" help:"Switch on a HackRF's input amplifier."`
	BiasTee *bool    `toml:"bias_tee" help:"Power an amplifier through the aerial socket. By default off, or as rtl_tcp was started."`
	PPM     *float64 `name:"ppm" toml:"ppm" placeholder:"PPM" help:"By how many parts per million the radio's crystal runs fast. By default 0, or as rtl_tcp was started."`
	Direct  string   `name:"direct-sampling" toml:"direct_sampling" placeholder:"INPUT" help:"An RTL-SDR's direct sampling: q, i or off. By default q below 24 MHz, except on a Blog V4 or V4L."`
	History *float64 `toml:"history" placeholder:"SECONDS" help:"How much of the signal to keep in memory for a bug report. By default 30; 0 keeps none."`
	Repeat  bool     `toml:"repeat" help:"Play a file again each time it ends, to practise without a radio."`
	// Site chooses the region in which aircraft are listened for. It is the line's --position, so it is no flag here.
	Site *geo.Point `kong:"-" toml:"-"`
}

const (
	loopHz = 5e6
	// Below lowestTunerHz the usual tuner of an RTL-SDR does not work.
	lowestTunerHz = 24e6
	maxPPM        = 1000

	maxRTLSDRGainDB = 50
	maxHackRFGainDB = 102
)

// Gain is the value of --gain, given or by default, and the most that the radio takes.
// It is zero for a source that --gain does not set.
type Gain struct{ DB, MaxDB float64 }

// tuning is how a radio is to be set.
type tuning struct {
	sample.Signal
	gain         Gain
	gainDB       float64 // of an RTL-SDR
	lnaDB, vgaDB int     // of a HackRF
	amp, biasTee bool
	ppm          float64
	direct       string
}

// tune fills in the defaults for the band that the protocols to be heard are in, and checks
// that a radio of this kind can do it.
func (s Settings) tune(kind Kind, heard []event.Protocol) (tuning, error) {
	t := tuning{amp: s.Amp, biasTee: orDefault(s.BiasTee, false), ppm: orDefault(s.PPM, 0), direct: strings.ToLower(s.Direct)}
	t.Start, t.FreqHz = s.Time.Time, s.usualFreqHz(heard)
	if s.Freq != nil {
		t.FreqHz = float64(*s.Freq)
	}
	if !(math.Abs(t.ppm) <= maxPPM) {
		return t, capture.OptionErrorf("--ppm %g is beyond any crystal: it goes from -%d to %[2]d", t.ppm, maxPPM)
	}
	rate, gain := 2.5e6, 20.0
	switch {
	case t.FreqHz > 100e6 && s.Freq == nil:
		rate, gain = channelplan.TuningAt(s.Site).Rate, 40
	case t.FreqHz > 100e6:
		rate, gain = 1e6, 40
	case t.FreqHz < 1e6:
		rate = 1e6
	}
	if kind == HackRF {
		t.Encoding, t.Rate = sample.CS8, cmp.Or(float64(s.Rate), max(2e6, rate))
		err := t.fitHackRF(orDefault(s.Gain, gain+24), s.LNA, s.VGA)
		return t, err
	}
	t.Encoding, t.Rate, t.gainDB = sample.CU8, cmp.Or(float64(s.Rate), rate), orDefault(s.Gain, gain)
	t.gain = Gain{t.gainDB, maxRTLSDRGainDB}
	return t, t.checkRTLSDR()
}

func (s Settings) usualFreqHz(heard []event.Protocol) float64 {
	switch {
	case slices.ContainsFunc(heard, protocols.Air.Holds):
		return channelplan.TuningAt(s.Site).FreqHz
	case slices.ContainsFunc(heard, protocols.Infrared.Holds):
		return 400e3 // beside the carrier, which keeps it clear of the converter's offset
	}
	return loopHz
}

func (t *tuning) checkRTLSDR() error {
	switch {
	case !(225e3 < t.Rate && t.Rate <= 300e3 || 900e3 < t.Rate && t.Rate <= 3.2e6):
		return capture.OptionErrorf("an RTL-SDR cannot sample at %s: its --rate goes from 226k to 300k and from 901k to 3.2M", t.rate())
	case t.FreqHz > 2.2e9:
		return capture.OptionErrorf("an RTL-SDR cannot be tuned to %s: its --freq goes up to 2.2G at most", t.freq())
	case !(-10 <= t.gainDB && t.gainDB <= maxRTLSDRGainDB):
		return capture.OptionErrorf("an RTL-SDR has no gain of %g dB: its --gain goes from 0 to %d", t.gainDB, maxRTLSDRGainDB)
	case !slices.Contains([]string{"", "auto", "off", "i", "q"}, t.direct):
		return capture.OptionErrorf("--direct-sampling takes q, i or off, not %q", t.direct)
	}
	return nil
}

// fitHackRF shares gainDB between the stages that are not set by themselves.
func (t *tuning) fitHackRF(gainDB float64, lna, vga *int) error {
	if !(0 <= gainDB && gainDB <= maxHackRFGainDB) {
		return capture.OptionErrorf("a HackRF has no gain of %g dB: its --gain goes from 0 to %d", gainDB, maxHackRFGainDB)
	}
	if lna == nil && vga == nil {
		t.gain = Gain{gainDB, maxHackRFGainDB}
	}
	share := min(40, 8*int(math.Round(gainDB/16)))
	t.lnaDB, t.vgaDB = orDefault(lna, share), orDefault(vga, (int(gainDB)-share)&^1)
	switch {
	case t.Rate < 2e6 || t.Rate > 20e6:
		return capture.OptionErrorf("a HackRF cannot sample at %s: its --rate goes from 2M to 20M", t.rate())
	case t.FreqHz < 1e6 || t.FreqHz > 6e9:
		return capture.OptionErrorf("a HackRF cannot be tuned to %s: its --freq goes from 1M to 6G", t.freq())
	case t.lnaDB < 0 || t.lnaDB > 40 || t.lnaDB%8 != 0:
		return capture.OptionErrorf("--lna goes from 0 to 40 in steps of 8, and cannot be %d", t.lnaDB)
	case t.vgaDB < 0 || t.vgaDB > 62 || t.vgaDB%2 != 0:
		return capture.OptionErrorf("--vga goes from 0 to 62 in steps of 2, and cannot be %d", t.vgaDB)
	}
	return nil
}

// directSampling returns librtlsdr's mode: 0 for the tuner, 1 for input I, 2 for Q.
func (t *tuning) directSampling(upconverts bool) int32 {
	switch {
	case t.direct == "i":
		return 1
	case t.direct == "q", t.direct != "off" && t.FreqHz < lowestTunerHz && !upconverts:
		return 2
	}
	return 0
}

func (t *tuning) rate() string { return capture.Hertz(t.Rate).Prefixed("S/s") }
func (t *tuning) freq() string { return capture.Hertz(t.FreqHz).Prefixed("Hz") }

func (t *tuning) String() string { return fmt.Sprintf("%s at %s", t.freq(), t.rate()) }

func orDefault[T any](chosen *T, usual T) T {
	if chosen != nil {
		return *chosen
	}
	return usual
}
