package roster

import (
	"strings"
	"testing"
)

// hugeTables fit into MaxBytes. Each comes with the words of its refusal.
func hugeTables() map[string][2]string {
	repeat := strings.Repeat
	return map[string][2]string{
		"TX columns":   {"Name" + repeat(",TX", 30_000) + repeat("\nRed,1", 30_000), "line 1: a row is longer"},
		"commas":       {repeat(",", 4_000_000), "line 1: a row is longer"},
		"quoted lines": {"Name,Tx\n\n" + repeat("\"\n\""+repeat(",", 1000), 4000), "line 3: a row is longer"},
		"columns":      {"Name" + repeat(",TX", maxColumns) + "\nRed,1", "line 1: the table is too large"},
		"rows":         {"Name,Tx\n" + repeat("a\n", 2_000_000), "line 50001: the table is too large"},
		"cells":        {"Name,Tx\n" + repeat(repeat(",", 199)+"a\n", 20_000), "line 5001: the table is too large"},
		"headings":     {repeat(repeat("Name \xe4,", maxColumns)+"\n", 1500), "which columns"},
		"numbers":      {"Name" + repeat(",TX", 200) + repeat("\nRed"+repeat(",1", 200), 4000), "line 502: a roster has at most 100000 cells"},
	}
}

func TestHugeTablesAreRefused(t *testing.T) {
	for name, c := range hugeTables() {
		if _, err := Read(strings.NewReader(c[0])); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%s gives %v, want %q", name, err, c[1])
		}
	}
}

func TestEmptyCellsAndLinesAreFree(t *testing.T) {
	end := strings.Repeat(",", 16_382) + "\n" // all of a spreadsheet's columns
	r, err := Read(strings.NewReader("Name,Tx" + end + strings.Repeat("\n", 3*maxRowBytes) + "Red,1" + end))
	if err != nil || len(r.Drivers) != 1 {
		t.Errorf("got %+v, %v", r, err)
	}
}

func BenchmarkHugeTables(b *testing.B) {
	for name, c := range hugeTables() {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				_, _ = Read(strings.NewReader(c[0]))
			}
		})
	}
}
