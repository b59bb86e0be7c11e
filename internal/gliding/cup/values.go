package cup

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

var metresIn = map[string]float64{"": 1, "m": 1, "ft": 0.3048, "km": 1000, "nm": 1852, "ml": 1609.344}

// number takes a decimal comma too.
func number(text string) (float64, error) {
	x, err := strconv.ParseFloat(strings.Replace(strings.TrimSpace(text), ",", ".", 1), 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, fmt.Errorf("%.20q is not a number", text)
	}
	return x, nil
}

// length returns metres.
func length(text string) (float64, error) {
	lower := strings.ToLower(text)
	digits := strings.TrimRight(lower, "abcdefghijklmnopqrstuvwxyz")
	x, err := number(digits)
	unit, known := metresIn[lower[len(digits):]]
	if err != nil || !known {
		return 0, fmt.Errorf("%.20q is not a length: write it like 500m, in m, km, ft, nm or ml", text)
	}
	return x * unit, nil
}

func timeOfDay(text string) (time.Duration, error) {
	for _, layout := range []string{time.TimeOnly, "15:04"} {
		if t, err := time.Parse(layout, text); err == nil {
			return t.Sub(time.Date(0, 1, 1, 0, 0, 0, 0, time.UTC)), nil
		}
	}
	return 0, fmt.Errorf("%.20q is not a time of day: write it like 12:05:00", text)
}

func isTrue(text string) bool { return text == "1" || strings.EqualFold(text, "true") }
