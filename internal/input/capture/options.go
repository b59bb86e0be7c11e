package capture

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

// Options are what the user says of a stream. They count for more than what its
// header says, and that for more than its name. The tags make them flags of the
// command line and keys of the configuration file.
type Options struct {
	Format  Format `toml:"format" placeholder:"NAME" help:"How the samples are stored: cu8, cs8, cs16, cf32 (IQ); u8, s8, s16, f32 (real); wav, sigmf, sr, uart or hex. By default, from the file's extension."`
	Rate    Hertz  `toml:"rate" placeholder:"HZ" help:"Samples a second, such as 2500000, 2.5e6 or 2.5M."`
	Freq    *Hertz `toml:"freq" placeholder:"HZ" help:"What the radio is tuned to, such as 5M or 868.3M."`
	Time    Time   `toml:"time" placeholder:"TIME" help:"The time of the first sample: RFC 3339, Unix seconds, or now."`
	Channel string `toml:"channel" placeholder:"NAME" help:"The channel of a sigrok capture. By default, the one that carries a transponder's light."`
}

// OptionError is an error that another option would mend. It names the flag.
type OptionError struct{ error }

// OptionErrorf returns an [OptionError].
func OptionErrorf(format string, args ...any) error {
	return OptionError{fmt.Errorf(format, args...)}
}

// facts is what the user, a header or a file name tells of a stream.
type facts struct {
	sample.Signal
	// tuned tells a FreqHz of 0, as in direct sampling, from an unknown one.
	tuned bool
	// rateDoubt and freqDoubt list the readings of a name that has several, for an error.
	rateDoubt, freqDoubt string
	// zoneDoubt says why Start may not be in UTC.
	zoneDoubt string
}

func (o Options) facts() facts {
	f := facts{Signal: sample.Signal{Rate: float64(o.Rate), Start: o.Time.Time}}
	if o.Freq != nil {
		f.FreqHz, f.tuned = float64(*o.Freq), true
	}
	return f
}

// BareSignal returns the signal of a stream that has neither name nor header to
// add to o. It is zero if o's format is a container, or not given.
func (o Options) BareSignal() (sample.Signal, error) {
	format, err := o.format()
	f := o.facts()
	if f.Encoding = sample.Encoding(format); f.Encoding.Size() == 0 {
		return sample.Signal{}, err
	}
	return f.signal()
}

// format returns o.Format by its proper name. The TOML reader fills in strings
// as they were typed, without asking [Format.UnmarshalText].
func (o Options) format() (format Format, err error) {
	if o.Format != "" {
		if err := format.UnmarshalText([]byte(o.Format)); err != nil {
			return "", OptionError{err}
		}
	}
	return format, nil
}

// or fills in what f lacks from facts that count for less.
func (f facts) or(lesser facts) facts {
	if f.Encoding == "" {
		f.Encoding = lesser.Encoding
	}
	if f.Rate == 0 {
		f.Rate, f.rateDoubt = lesser.Rate, lesser.rateDoubt
	}
	if !f.tuned {
		f.FreqHz, f.tuned, f.freqDoubt = lesser.FreqHz, lesser.tuned, lesser.freqDoubt
	}
	if f.Start.IsZero() {
		f.Start, f.zoneDoubt = lesser.Start, lesser.zoneDoubt
	}
	return f
}

const (
	// A rate below minRate has lost its k or M.
	minRate = 1e3
	// maxRate is above any converter that can stream to a computer. It keeps a
	// damaged header from sizing the receivers' filters.
	maxRate = 1e9
)

// signal returns the facts if they are enough to decode by.
func (f facts) signal() (sample.Signal, error) {
	switch {
	case f.Encoding == sample.Hex:
		f.Rate = 0
	case f.Encoding == sample.UART:
		f.Rate = sample.UARTRate
	case f.Rate == 0 && f.Encoding.IsIQ() && !f.tuned:
		return f.Signal, OptionErrorf("the sample rate and the tuning are unknown%s: give --rate and --freq, such as --rate 2.5M --freq 5M", f.rateDoubt+f.freqDoubt)
	case f.Rate == 0:
		return f.Signal, OptionErrorf("the sample rate is unknown%s: give --rate, such as --rate 2.5M", f.rateDoubt)
	case !(f.Rate >= minRate && f.Rate <= maxRate):
		return f.Signal, OptionErrorf("a rate of %g samples a second cannot be right: give --rate with its k or M, such as --rate 2.5M", f.Rate)
	case f.Encoding.IsIQ() && !f.tuned:
		return f.Signal, OptionErrorf("the tuning is unknown%s: give --freq, such as --freq 5M for a timing loop or --freq 868.3M for FLARM", f.freqDoubt)
	}
	return f.Signal, nil
}

// Hertz is a frequency or a sample rate.
type Hertz float64

var (
	hertzSyntax = regexp.MustCompile(`(?i)^\+?((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?) ?([kmg]?)(?:hz|sps|s/s)?$`)
	exponents   = map[string]int{"k": 3, "m": 6, "g": 9}
)

// UnmarshalText takes 2500000, 2_500_000, 2.5e6, 2.5M, 2500k, 2.5 MHz and 2.5MS/s alike.
func (h *Hertz) UnmarshalText(text []byte) error {
	if parts := hertzSyntax.FindStringSubmatch(strings.ReplaceAll(strings.TrimSpace(string(text)), "_", "")); parts != nil {
		number, err := strconv.ParseFloat(parts[1], 64)
		// Rounding to a microhertz makes 868.3M the very same number as 868300000.
		number = math.Round(number*math.Pow10(exponents[strings.ToLower(parts[2])]+6)) / 1e6
		if err == nil && !math.IsInf(number, 0) {
			*h = Hertz(number)
			return nil
		}
	}
	return fmt.Errorf("%.100q is not a frequency: write it like 2500000, 2.5e6 or 2.5M", text)
}

// Prefixed returns h with an SI prefix and a unit, such as "868.3 MHz".
func (h Hertz) Prefixed(unit string) string {
	scale, prefix := 1.0, ""
	switch {
	case h >= 1e6:
		scale, prefix = 1e6, "M"
	case h >= 1e3:
		scale, prefix = 1e3, "k"
	}
	return strconv.FormatFloat(math.Round(float64(h))/scale, 'f', -1, 64) + " " + prefix + unit
}

// Describe returns a signal in a few words, such as "cu8 at 2.5 MS/s, tuned to 5 MHz".
func Describe(s sample.Signal) string {
	words := string(s.Encoding)
	if s.Encoding.IsIQ() || s.Encoding.IsReal() {
		words += " at " + Hertz(s.Rate).Prefixed("S/s")
	}
	if s.Encoding.IsIQ() {
		words += ", tuned to " + Hertz(s.FreqHz).Prefixed("Hz")
	}
	if !s.Start.IsZero() {
		words += ", from " + s.Start.UTC().Format(time.RFC3339Nano)
	}
	return words
}

// Time is a moment as users write it. The zero Time is unknown.
type Time struct{ time.Time }

// unixSyntax has at most ten digits, which refuses milliseconds.
var unixSyntax = regexp.MustCompile(`^(\d{1,10})(?:\.(\d*))?$`)

// UnmarshalText takes RFC 3339, Unix seconds with any fraction, or "now".
func (t *Time) UnmarshalText(text []byte) error {
	s := strings.ToUpper(strings.TrimSpace(string(text)))
	if s == "NOW" {
		t.Time = time.Now().UTC()
		return nil
	}
	if parts := unixSyntax.FindStringSubmatch(s); parts != nil {
		seconds, _ := strconv.ParseInt(parts[1], 10, 64)
		nanos, _ := strconv.ParseInt((parts[2] + "000000000")[:9], 10, 64)
		t.Time = time.Unix(seconds, nanos).UTC()
		return nil
	}
	moment, err := time.Parse(time.RFC3339, strings.Replace(s, " ", "T", 1))
	if err != nil {
		return fmt.Errorf("%.100q is not a time: write RFC 3339 with its zone (2026-05-17T14:30:00Z), Unix seconds, or now", text)
	}
	t.Time = moment.UTC()
	return nil
}
