package text

import "testing"

func TestOneLine(t *testing.T) {
	for given, want := range map[string]string{
		"\t Red\r\nbuggy\u00a0":     "Red buggy",
		"Red\x1b[2J\x00buggy":       "Red [2J buggy",
		"\uFEFFRed\u200B\u202Egnol": "Red gnol",
		"Red\xffbuggy":              "Red\uFFFDbuggy",
		"نیک\u200Cنام":              "نیک\u200Cنام",
	} {
		if got := OneLine(given); got != want {
			t.Errorf("%q gives %q, want %q", given, got, want)
		}
	}
}
