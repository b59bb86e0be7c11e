package capture

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"time"
)

// File names follow the habits of these programs:
//
//	gqrx_20260517_143000_868300000_1000000_fc.raw       https://github.com/gqrx-sdr/gqrx
//	2026-05-17_14-30-00_1000000SPS_868300000Hz.s16      https://github.com/SatDump/SatDump
//	RTL-SDR-20260517_143000-868_3MHz-1MSps-1MHz.complex https://github.com/jopohl/urh
//	g001_868.3M_1000k.cu8                               https://github.com/merbanan/rtl_433
//	HackRF_20260517_143000Z_5000kHz_IQ.wav              https://github.com/greatscottgadgets/hackrf
//	SDRSharp_20260517_143000Z_868300000Hz_IQ.wav        SDR#, HDSDR and SDRuno
var (
	gqrxName    = regexp.MustCompile(`(?i)gqrx_(\d{8}_\d{6})_(\d+)_(\d+)_fc\.raw$`)
	satDumpName = regexp.MustCompile(`(?i)_\d+SPS_\d+Hz`)
	// URH writes _ for the point, and may add the bandwidth. Its time is local.
	urhName   = regexp.MustCompile(`(?i)\d{8}_\d{6}-(\d+(?:_\d+)?[kmg]?hz)-(\d+(?:_\d+)?[kmg]?sps)`)
	utcInName = regexp.MustCompile(`(\d{8}_\d{6})Z`)
	// hackrf_transfer ends its time with a Z, though it is local.
	hackrfName = regexp.MustCompile(`(?i)HackRF_\d{8}_\d{6}Z`)

	// To rtl_433, a bare M is a frequency and a bare k a rate.
	freqWord = regexp.MustCompile(`^\d+(\.\d+)?(M|(?i:[kmg]?hz))$`)
	rateWord = regexp.MustCompile(`(?i)^\d+(\.\d+)?(k|[kmg]?sps)$`)
	// In 1M6 the prefix stands for the point.
	infixWord = regexp.MustCompile(`^(\d+)M(\d+)$`)
	// In 2_5M the first word may be the whole part of the second, and in 2_500k its thousands.
	wholePart     = regexp.MustCompile(`(?:^|[^\pL\d.])(0|[1-9]\d{0,3})[-_,]$`)
	fractionPart  = regexp.MustCompile(`(?i)^\d{1,3}[mg]`)
	thousandsPart = regexp.MustCompile(`(?i)^\d{3}k`)
	dateOrTime    = regexp.MustCompile(`\b\d\d(\d\d)?-\d\d-\d\d(\d\d)?\b`)
	nameWord      = regexp.MustCompile(`[^-_ (),]+`)
)

const nameTimeLayout = "20060102_150405"

// factsOfName reads what recording programs put in a file's name. What can be
// read in two ways is left unknown, and explained in the facts' doubts.
func factsOfName(path string) facts {
	var f facts
	name := filepath.Base(path)
	if parts := gqrxName.FindStringSubmatch(name); parts != nil {
		f.Start, _ = time.Parse(nameTimeLayout, parts[1])
		f.FreqHz, f.tuned, f.Rate = hertzOf(parts[2]), true, hertzOf(parts[3])
		return f
	}
	if parts := urhName.FindStringSubmatch(name); parts != nil {
		f.FreqHz, f.tuned = hertzOf(strings.Replace(parts[1], "_", ".", 1)), true
		f.Rate = hertzOf(strings.Replace(parts[2], "_", ".", 1))
		return f
	}
	if parts := utcInName.FindStringSubmatch(name); parts != nil {
		f.Start, _ = time.Parse(nameTimeLayout, parts[1])
		if hackrfName.MatchString(name) {
			f.zoneDoubt = "hackrf_transfer writes local time in its file names"
		}
	}
	stem := strings.TrimSuffix(name, filepath.Ext(name))
	freqs, rates := readings(stem, freqWord), readings(stem, rateWord)
	if len(freqs) == 1 && len(rates) == 0 {
		rates = infixRates(stem, freqs[0])
	}
	f.FreqHz, f.tuned, f.freqDoubt = onlyReading(freqs, "Hz")
	f.Rate, _, f.rateDoubt = onlyReading(rates, "S/s")
	return f
}

// hertzOf returns 0 for a number that is too large.
func hertzOf(word string) float64 {
	var h Hertz
	_ = h.UnmarshalText([]byte(word))
	return float64(h)
}

// reading is a value that a name may mean, and the byte at which it ends.
type reading struct {
	hz  float64
	end int
}

// readings returns all values that the words that fit pattern may mean.
func readings(stem string, pattern *regexp.Regexp) (all []reading) {
	undated := dateOrTime.ReplaceAllStringFunc(strings.ReplaceAll(stem, "_", " "), func(s string) string { return strings.Repeat("x", len(s)) })
	for _, at := range nameWord.FindAllStringIndex(stem, -1) {
		word := stem[at[0]:at[1]]
		if !pattern.MatchString(word) {
			continue
		}
		all = append(all, reading{hertzOf(word), at[1]})
		whole := wholePart.FindStringSubmatch(stem[:at[0]])
		switch {
		case whole == nil || undated[at[0]-2] == 'x':
		case fractionPart.MatchString(word):
			all = append(all, reading{hertzOf(whole[1] + "." + word), at[1]})
		case thousandsPart.MatchString(word):
			all = append(all, reading{hertzOf(whole[1] + word), at[1]})
		}
	}
	return all
}

// infixRates returns the rates such as 1M6 that follow a tuning, and are below it.
func infixRates(stem string, freq reading) (all []reading) {
	for _, word := range nameWord.FindAllString(stem[freq.end:], -1) {
		if parts := infixWord.FindStringSubmatch(word); parts != nil {
			if hz := hertzOf(parts[1] + "." + parts[2] + "M"); hz < freq.hz {
				all = append(all, reading{hz: hz})
			}
		}
	}
	return all
}

// onlyReading returns the value of a name that has just one, or else lists those that it has.
func onlyReading(all []reading, unit string) (hz float64, known bool, doubt string) {
	if len(all) == 1 {
		return all[0].hz, true, ""
	}
	var words []string
	for _, r := range all {
		words = append(words, Hertz(r.hz).Prefixed(unit))
	}
	if len(words) > 0 {
		doubt = fmt.Sprintf(" (the name can mean %s)", strings.Join(words, " or "))
	}
	return 0, false, doubt
}
