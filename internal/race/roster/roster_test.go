package roster

import (
	"slices"
	"strings"
	"testing"
	"unicode/utf16"
)

var club = []Driver{{"1234567", "Red buggy"}, {"45678", "Grüner Flitzer"}}

func asUTF16(s string) string {
	file := []byte{0xFF, 0xFE}
	for _, unit := range utf16.Encode([]rune(s)) {
		file = append(file, byte(unit), byte(unit>>8))
	}
	return string(file)
}

var spellings = map[string]string{
	"plain":          "Name,Transponder\nRed buggy,1234567\nGrüner Flitzer,45678\n",
	"Excel UTF-8":    "\uFEFFName,Transponder\r\nRed buggy,1234567\r\nGrüner Flitzer,45678",
	"Excel Unicode":  asUTF16("Class\tName\tTransponder\r\n\tRed buggy\t1234567\r\n\tGrüner Flitzer\t45678\r\n"),
	"German":         "sep=;\nNr;Fahrer;Transponder-Nr.\n1;Red buggy;1.234.567\n2;Gr\xFCner Flitzer;45.678\n",
	"title and gaps": "Club day, round 3, heats, and more,,,,,,,,,,,,\n;;\n; DRIVER ;TX ID\n;;\n;Red  buggy;1234567,00\n\n;Grüner Flitzer;45678.0\n;;\n",
	"two names":      "Last name|First name|Transponder type|Transponder #\nbuggy|Red|RC4|1 234 567\nFlitzer|Grüner|RC3|'45678\n",
	"quoted":         "\"Pilot\", \"iLap (number)\"\n\"Red\nbuggy\", \"1,234,567\"\nGrüner Flitzer,\"=\"\"45678\"\"\"\n",
	"no header":      "Entries\n1234567;Red buggy\n45678;Grüner Flitzer\n",
	"plain numbers":  "number,name\n1234567,Red buggy\n45678,Grüner Flitzer\n1234567,Red buggy\n",
}

func TestSpellingsOfOneRoster(t *testing.T) {
	for name, file := range spellings {
		r, err := Read(strings.NewReader(file))
		if err != nil || !slices.Equal(r.Drivers, club) || (len(r.Warnings) > 0) != (name == "German") {
			t.Errorf("%s gives %+v, %v", name, r, err)
		}
	}
}

func TestRowsThatAreLeftOutAreTold(t *testing.T) {
	r, err := Read(strings.NewReader("Name,Transponder 1,Transponder 2\n" +
		"The \"Bolt\",1,ddeeff\nWalker,none,\n,7,\nBorrower,01,\n"))
	if want := []Driver{{"01", "Borrower"}, {"DDEEFF", `The "Bolt"`}}; err != nil || !slices.Equal(r.Drivers, want) {
		t.Fatalf("got %+v, %v", r, err)
	}
	for i, want := range []string{`line 3: "Walker" has no transponder`, "line 4 is left out", "line 5 gives"} {
		if len(r.Warnings) != 3 || !strings.Contains(r.Warnings[i], want) {
			t.Errorf("warnings are %q, want %q", r.Warnings, want)
		}
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	for file, want := range map[string]string{
		"":                                       "which columns",
		"Red buggy,3,1234567\n":                  "which columns",
		"Name,Tx,Protocol\nRed,1,laser\n":        `line 2: the protocol "laser"`,
		"Name,Transponder\n":                     "no row",
		"Name,Transponder\nRed,1.23457E+06\n":    "line 2: the spreadsheet has rounded",
		"Name,Transponder\nRed,123.000\n":        "decimals or thousands",
		"Name,Transponder\nRed,1\nBlue,12/34\n":  `line 3: "12/34" is not`,
		"Name,Transponder\n\"Red,1\nBlue,2\n":    "line 2: a quotation mark",
		"Name,Tx\nA \"B\",1\n\"Red,2\nBlue,3\n":  "line 3: a quotation mark",
		"PK\x03\x04\x14\x00\x00\x00\x08\x00\x01": "save it as CSV",
		strings.Repeat("x", MaxBytes+1):          "too large",
	} {
		if _, err := Read(strings.NewReader(file)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q gives %v, want %q", file, err, want)
		}
	}
}

func TestHistory(t *testing.T) {
	var h History
	h.Add(2, Driver{"45678", "Rde buggy"}) // the race before keeps the first name that it is shown with
	h.Add(2, Driver{"45678", "Red buggy"})
	h.Add(4, Driver{"0045678", "Borrower"})
	h.Add(6, Driver{"45678", ""})
	for raceID, want := range []string{"", "Rde buggy", "Red buggy", "Red buggy", "Borrower", "Borrower", ""} {
		if got := h.Driver(int64(raceID), Transponder{"ilap", "0045678"}).Name; got != want {
			t.Errorf("in race %d the driver is %q, want %q", raceID, got, want)
		}
	}
	if h.Add(6, Driver{"9", "Blue truck"}); !slices.Equal(h.Drivers(), []Driver{{"9", "Blue truck"}}) {
		t.Errorf("drivers are %v", h.Drivers())
	}
}

func TestAProtocolTellsEqualNumbersApart(t *testing.T) {
	r, err := Read(strings.NewReader("Name,Transponder,Protocol\nRed,3,ERLT\nBlue,aRCiTimer: 3,\nAny,3,\nHybrid,3,RC4\n"))
	if err != nil || len(r.Warnings) > 0 {
		t.Fatal(r, err)
	}
	var h History
	h.Add(1, Driver{"3", "Earlier"})
	for _, d := range r.Drivers {
		h.Add(2, d)
	}
	h.Add(3, Driver{"erlt:3", ""})
	for heard, want := range map[string]string{
		"erlt:3": "Earlier Red Any", "arcitimer:3": "Earlier Blue Blue", "rc3:3": "Earlier Hybrid Hybrid", "ilap:0000003": "Earlier Any Any",
	} {
		name := func(raceID int64) string { return h.Driver(raceID, ParseTransponder(heard)).Name }
		if got := name(1) + " " + name(2) + " " + name(3); got != want {
			t.Errorf("%s is driven by %q, want %q", heard, got, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, file := range spellings {
		f.Add(file)
	}
	f.Fuzz(func(t *testing.T, file string) {
		r, err := Read(strings.NewReader(file))
		if (err == nil) != (len(r.Drivers)+len(r.WithoutTransponder) > 0) {
			t.Fatalf("%d drivers with error %v", len(r.Drivers), err)
		}
		if _, failure := (Choices{FirstLine: len(file) % 5}).PreviewEntries(strings.NewReader(file)); err == nil && failure != nil {
			t.Fatalf("it can be read, but has no preview: %v", failure)
		}
		seen := map[Transponder]bool{}
		for _, d := range r.Drivers {
			if again, err := NewDriver(d.Transponder, d.Name); err != nil || again != d || d.Name == "" || seen[key(d.Transponder)] {
				t.Fatalf("%+v is untidy or doubled: %v", d, err)
			}
			seen[key(d.Transponder)] = true
		}
	})
}
