// Package promise lets a test hold the code to what releases have offered to others.
package promise

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
)

// Check compares what the code offers with the list in a file, a line for each
// thing. A line that has gone is a broken promise. A new one must be added to the
// file by hand, so that nothing becomes a promise by accident.
func Check(tb testing.TB, path string, offered []string) {
	tb.Helper()
	list, err := os.ReadFile(path)
	if err != nil {
		tb.Fatal(err)
	}
	for _, fault := range compare(strings.FieldsFunc(string(list), func(r rune) bool { return r == '\n' || r == '\r' }), offered) {
		tb.Errorf("%s: %s", path, fault)
	}
}

func compare(promised, offered []string) (faults []string) {
	if gone := without(promised, offered); gone != "" {
		faults = append(faults, fmt.Sprintf("others may rely on these, which have gone or changed:\n%s", gone))
	}
	if added := without(offered, promised); added != "" {
		faults = append(faults, fmt.Sprintf("these are new; add them to the file if they can be kept for ever:\n%s", added))
	}
	return faults
}

// without returns the lines that are not among others, in order.
func without(lines, others []string) string {
	rest := slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return slices.Contains(others, line) })
	slices.Sort(rest)
	return strings.Join(slices.Compact(rest), "\n")
}
