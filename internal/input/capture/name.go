package capture

import (
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"
)

var (
	// gqrx_20260517_143000_868300000_1000000_fc.raw: UTC, frequency, rate.
	gqrxName = regexp.MustCompile(`(?i)gqrx_(\d{8}_\d{6})_(\d+)_(\d+)_fc\.raw$`)
	// SDRSharp_20260517_143000Z_868300000Hz_IQ.wav; HDSDR and SDRuno do likewise.
	utcInName = regexp.MustCompile(`(\d{8}_\d{6})Z`)
	// g001_868.3M_1000k.cu8: to rtl_433, a bare M is a frequency and a bare k a rate.
	freqInName = regexp.MustCompile(`^\d+(\.\d+)?(M|(?i:[kmg]?hz))$`)
	rateInName = regexp.MustCompile(`(?i)^\d+(\.\d+)?(k|[kmg]?sps)$`)
)

const nameTimeLayout = "20060102_150405"

// factsOfName reads what recording programs put in a file's name.
func factsOfName(path string) facts {
	var f facts
	name := filepath.Base(path)
	if parts := gqrxName.FindStringSubmatch(name); parts != nil {
		f.Start, _ = time.Parse(nameTimeLayout, parts[1])
		f.FreqHz, _ = strconv.ParseFloat(parts[2], 64)
		f.Rate, _ = strconv.ParseFloat(parts[3], 64)
		f.tuned = true
		return f
	}
	if parts := utcInName.FindStringSubmatch(name); parts != nil {
		f.Start, _ = time.Parse(nameTimeLayout, parts[1])
	}
	words := strings.FieldsFunc(strings.TrimSuffix(name, filepath.Ext(name)), func(r rune) bool {
		return strings.ContainsRune("_- ()", r)
	})
	f.FreqHz, f.tuned = onlyMatch(freqInName, words)
	f.Rate, _ = onlyMatch(rateInName, words)
	return f
}

// onlyMatch returns the value of the word that fits pattern. Two such words,
// as in loop_5M_2.5M, are no better than none.
func onlyMatch(pattern *regexp.Regexp, words []string) (float64, bool) {
	var value Hertz
	matches := 0
	for _, word := range words {
		if pattern.MatchString(word) && value.UnmarshalText([]byte(word)) == nil {
			matches++
		}
	}
	if matches != 1 {
		return 0, false
	}
	return float64(value), true
}
