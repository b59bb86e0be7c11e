package rc4

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/protocol/amb"
)

const first, second amb.RC4 = 0x0123456789ABCDEF, 0xFEDCBA9876543210

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func write(t *testing.T, dir, name, content string) {
	t.Helper()
	must(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o644))
}

// owners refreshes b, and returns its faults and the numbers of the two payloads.
func owners(b *Book) (numbers, faults string) {
	faults = fmt.Sprint(b.Refresh())
	for _, payload := range []amb.RC4{first, second} {
		if number, known := b.Number(payload); known {
			numbers += fmt.Sprint(number, " ")
		} else {
			numbers += "- "
		}
	}
	return numbers, faults
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	utf16 := "\xff\xfe" + strings.Join(strings.Split("0123456789ABCDEF\r\nFEDCBA9876543210", ""), "\x00") + "\x00"
	for _, content := range []string{
		"0123456789ABCDEF\nFEDCBA9876543210\n", "0123456789abcdef\r\nfedcba9876543210", utf16,
		"\ufeff\n 0x0123456789ABCDEF \n\n\"FEDCBA9876543210\",\n",
	} {
		dir := t.TempDir()
		write(t, dir, "0042.RC4", content)
		if numbers, faults := owners(NewBook(dir)); numbers != "42 42 " || faults != "[]" {
			t.Errorf("%q gives %s%s", content, numbers, faults)
		}
	}
}

// The symbols are the published ones of the first payload, after five of the preamble.
func TestOlderFilesHoldSymbols(t *testing.T) {
	for line, want := range map[string]string{
		"6F879DC67658466DBA6958C36DAA": "42 42 []",
		"9078623989a7b9924596a73c9255": "42 42 []", // inverted
		"6B879DC67658466DBA6958C36DAA": "- 42 ",    // with a wrong symbol
	} {
		dir := t.TempDir()
		write(t, dir, "42.rc4", line+"\r\nFEDCBA9876543210\r\n")
		numbers, faults := owners(NewBook(dir))
		if !strings.HasPrefix(numbers+faults, want) || faults != "[]" && !strings.Contains(faults, "no valid RC4 message") {
			t.Errorf("%s gives %s%s", line, numbers, faults)
		}
	}
}

func TestBookFollowsTheFolder(t *testing.T) {
	dir := t.TempDir()
	b := NewBook(dir)
	step := func(what, want, fault string) {
		t.Helper()
		if numbers, faults := owners(b); numbers != want || !strings.Contains(faults, fault) {
			t.Errorf("%s: got %s%s, want %s%s", what, numbers, faults, want, fault)
		}
	}
	step("empty", "- - ", "[]")
	write(t, dir, "1000.rc4", "0123456789ABCDEF\n")
	step("added", "1000 - ", "[]")
	write(t, dir, "1000.rc4", "0123456789ABCDEF\nFEDCBA9876543210\n")
	step("changed", "1000 1000 ", "[]")
	must(t, os.Rename(filepath.Join(dir, "1000.rc4"), filepath.Join(dir, "55.rc4")))
	step("renamed", "55 55 ", "[]")
	must(t, os.Chtimes(filepath.Join(dir, "55.rc4"), time.Time{}, time.Now().Add(-time.Hour)))
	write(t, dir, "7.rc4", "0123456789ABCDEF\n")
	step("copied", "7 55 ", "55 and 7")
	must(t, os.Remove(filepath.Join(dir, "55.rc4")))
	step("removed", "7 - ", "[]")
	write(t, dir, "red.rc4", "FEDCBA9876543210\n")
	step("misnamed", "7 - ", "red.rc4 is not used")
	write(t, dir, "8.rc4", "FEDCBA9876543210\n1234\n")
	step("damaged", "7 8 ", `line 2, "1234"`)
	step("told once", "7 8 ", "[]")
	// As when its permissions are put right, nothing but reading it shows a change.
	write(t, dir, "8.rc4", "FEDCBA987654321?\n")
	must(t, os.Chtimes(filepath.Join(dir, "8.rc4"), time.Time{}, time.Unix(1e9, 0)))
	step("unreadable", "7 - ", "line 1")
	write(t, dir, "8.rc4", "FEDCBA9876543210\n")
	must(t, os.Chtimes(filepath.Join(dir, "8.rc4"), time.Time{}, time.Unix(1e9, 0)))
	step("readable", "7 8 ", "[]")
	_, err := b.Save(Car{Payloads: []amb.RC4{second}, Hybrid: true, RC3Number: 9})
	must(t, err)
	step("learned again", "7 9 ", "8 and 9")
}

func TestSaveNumbersCarsAndLosesNothing(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new")
	b := NewBook(dir)
	for _, c := range []struct {
		car  Car
		want uint32
	}{
		{Car{Payloads: []amb.RC4{first}}, 1000},
		{Car{Payloads: []amb.RC4{1}}, 1001},
		{Car{Payloads: []amb.RC4{2}, Hybrid: true, RC3Number: 1234567}, 1234567},
		{Car{Payloads: []amb.RC4{second, first}}, 1000},
	} {
		if got, err := b.Save(c.car); got != c.want || err != nil {
			t.Errorf("%+v is saved as %d, %v", c.car, got, err)
		}
	}
	if got, _ := os.ReadFile(filepath.Join(dir, "1000.rc4")); string(got) != "0123456789ABCDEF\nFEDCBA9876543210\n" {
		t.Errorf("1000.rc4 holds %q", got)
	}
	if entries, _ := os.ReadDir(dir); len(entries) != 3 {
		t.Errorf("the folder holds %v", entries)
	}

	write(t, dir, "1234567.rc4", "notes of mine\n")
	_, err := b.Save(Car{Payloads: []amb.RC4{2}, Hybrid: true, RC3Number: 1234567})
	if kept, _ := os.ReadFile(filepath.Join(dir, "1234567.rc4")); err == nil || string(kept) != "notes of mine\n" {
		t.Errorf("a damaged file became %q; %v", kept, err)
	}
}

func FuzzParse(f *testing.F) {
	f.Add("0123456789abcdef\n\n0xFEDCBA9876543210,\nrubbish")
	f.Fuzz(func(t *testing.T, text string) {
		payloads, _ := parse(text)
		if len(payloads) == 0 {
			return
		}
		if again, err := parse(string(format(payloads))); err != nil || !slices.Equal(again, slices.Compact(slices.Sorted(slices.Values(payloads)))) {
			t.Errorf("%X comes back as %X, %v", payloads, again, err)
		}
	})
}
