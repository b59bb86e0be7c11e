package config

import (
	"fmt"
	"strings"
	"testing"
)

func numbered(format string, count int) string {
	var all strings.Builder
	for i := range count {
		fmt.Fprintf(&all, format, i)
	}
	return all.String()
}

// hugeFiles fit into maxBytes. Each comes with the words of its refusal.
func hugeFiles() map[string][2]string {
	return map[string][2]string{
		"keys":           {numbered("k%d=1\n", 100_000), `line 1: there is no setting "k0"`},
		"headings":       {numbered("[k%d]\n", 100_000), `line 1: there is no setting "k0"`},
		"inline keys":    {"\nline = [{" + numbered("k%d=1,", 100_000) + "name='a'}]", `line 2: there is no setting "line.k0"`},
		"inside a text":  {"db = {" + numbered("k%d=1,", 100_000) + "k=1}", `line 1: there is no setting "db.k0"`},
		"dots":           {"race" + strings.Repeat(".k", 400_000) + "=1", `line 1: there is no setting "race.k"`},
		"lines":          {numbered("[[line]]\nsource='rtlsdr:%d'\n", 1001), "at most 1000 lines"},
		"empty lines":    {"line = [" + strings.Repeat("{},", 300_000) + "]", "more than 20000 settings"},
		"empty headings": {strings.Repeat("[[line]]\n", 100_000), "more than 20000 settings"},
	}
}

func TestHugeFilesAreRefused(t *testing.T) {
	for name, c := range hugeFiles() {
		if _, err := load(t, c[0], Flags{}); err == nil || !strings.Contains(err.Error(), c[1]) || len(err.Error()) > 500 {
			t.Errorf("%s gives %.500v, want %q", name, err, c[1])
		}
	}
}

func BenchmarkHugeFiles(b *testing.B) {
	for name, c := range hugeFiles() {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				_ = new(Config).parse(c[0])
			}
		})
	}
}
