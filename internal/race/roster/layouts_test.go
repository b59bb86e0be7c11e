package roster

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestOtherProgramsLayouts(t *testing.T) {
	for name, c := range map[string]struct {
		file, want string
		warnings   int
	}{
		"PT No, among other numbers": {"Name,Licence Number,Class Number,Class,PT No,PT No 2,Junior\nRed,20001,1,2WD,4200001,0,0\nBlue,0,1,2WD,4200002,4200003,13\n",
			"[{4200001 Red} {4200002 Blue} {4200003 Blue}] []", 0},
		"start numbers first":    {"No,Name,PT No\n1,Red,4200001\n2,Blue,4200002\n", "[{4200001 Red} {4200002 Blue}] []", 0},
		"two plain numbers":      {"No,Name,ID\n1,Red,4200001\n2,Blue,4200002\n", "[{4200001 Red} {4200002 Blue}] []", 0},
		"number and protocol":    {"Name,Number,Protocol\nRed,0,ERLT\nBlue,2,ERLT\nGreen,0,iLap\n", "[{erlt:0 Red} {erlt:2 Blue}] [Green]", 1},
		"0 for none":             {"Section;Lastname;Firstname;Transponder Nr 1;CarId 1;Transponder Nr 2\nE;buggy;Red;4200001;0;0\nE;truck;Blue;0000000;0;4200002\n", "[{4200001 Red buggy} {4200002 Blue truck}] []", 0},
		"ERLT's 0":               {"Pilot,ERLT\nRed,0\nBlue,1\n", "[{erlt:0 Red} {1 Blue}] []", 0},
		"ZRound":                 {`,"Red","buggy","Club","42001","0","","","RB",9999` + "\n" + `7,"Blue","truck","","42002","0","","","BT",50`, "[{42001 Red buggy} {42002 Blue truck}] []", 0},
		"no transponders yet":    {"\"Callsign\",\"Name\",\"Team\"\r\n\"Zip\",\"Red drone\",\"A\"\r\n\"Zap\",\"\",\"B\"\r\n", "[] [Red drone Zap]", 2},
		"callsigns alone":        {"Callsign\nZip\nZap\n", "[] [Zip Zap]", 2},
		"codes":                  {"Pilot,iLap\nA,0923BCFEE9B7\nB,E00370FC0FFE07E0FF\nC,F6 DC 43 01 16 48\n", "[{6430116 C} {arcitimer:1 B}] []", 1},
		"a total":                {"Name,Class,Transponder\nRed,2WD,1000001\nBlue,4WD,20002\nTotal,,1020003\n", "[{1000001 Red} {20002 Blue}] []", 1},
		"a count, a rounded sum": {"Name,Tx\nRed,1000001\nAnzahl:,1\nGrand Total,1.2E+07\n", "[{1000001 Red}] []", 2},
		"a labelled sum":         {"Name,Tx\nRed,11\nBlue,12\nBuggy total,23\n", "[{11 Red} {12 Blue}] []", 1},
		"drivers like totals":    {"Name,Class,Tx\nSum,A,1\nTotal Chaos,A,2\nRed,A,3\n", "[{1 Sum} {2 Total Chaos} {3 Red}] []", 0},
		"a title like a heading": {"Drivers\nDriver 1,4200001\nDriver 2,4200002\n", "[{4200001 Driver 1} {4200002 Driver 2}] []", 0},
		"an impossible number":   {"Name,Tx\nRed,420000142\n", "[{420000142 Red}] []", 1},
		"wide digits, an exact exponent, a ruled line": {"Name,Tx\nRed,４２００００１\n-----\nBlue,4.200002E+06\n", "[{4200001 Red} {4200002 Blue}] []", 0},
		"a Western byte among UTF-8":                   {"Name,Tx\nZo\xeb Bühler-Muñoz-Çelik,7\n", "[{7 Zoë Bühler-Muñoz-Çelik}] []", 1},
		"Cyrillic":                                     {"\xc8\xec\xff;\xd7\xe8\xef\n\xc7\xe5\xeb\xb8\xed\xfb\xe9 \xe1\xe0\xe3\xe3\xe8;7\n", "[{7 Зелёный багги}] []", 1},
		"Shift JIS, with a | in a letter":              {"Name|Tx\n\x83\x7c\x83\x8b\x83\x56\x83\x46|7\n", "[{7 ポルシェ}] []", 1},
	} {
		r, err := Read(strings.NewReader(c.file))
		if got := fmt.Sprint(r.Drivers, r.WithoutTransponder); err != nil || got != c.want || len(r.Warnings) != c.warnings {
			t.Errorf("%s gives %s, %q, %v", name, got, r.Warnings, err)
		}
	}
}

func TestAColumnInDoubtIsAskedAbout(t *testing.T) {
	for _, file := range []string{
		"No,Name\n1,Red\n2,Blue\n",
		"1,Red\n2,Blue\n",
		"ID,Name,Zender\n1,Red,4200001\n",
		"No,Name,Zender\n1,Red,4200001\n",
		"Name,Phone\nRed,5550123\n",
		"Kuski,Puhelin\nRed,5550123\n",
		"Red,10001,4200001\n",
		"Kuski,Transponder\nRed,4200001\n",
	} {
		if r, err := Read(strings.NewReader(file)); err == nil || !strings.Contains(err.Error(), "cannot tell") {
			t.Errorf("%q gives %v, %v", file, r, err)
		}
		p, err := Choices{}.PreviewEntries(strings.NewReader(file))
		if err != nil || p.Question == "" || slices.ContainsFunc(p.Entries, func(e Entry) bool { return len(e.Transponders) > 0 }) {
			t.Errorf("the preview of %q is %+v, %v", file, p, err)
		}
	}
}

func TestChoicesSettleTheDoubts(t *testing.T) {
	const file = "Kuski;Luokka;Nro\nS\xf8ren;Buggy;3\n"
	if p, err := (Choices{}).Preview(strings.NewReader(file)); err != nil || !p.EncodingInDoubt || p.Encoding != "windows-1252" || p.FirstLine != 2 {
		t.Errorf("the preview is %+v, %v", p, err)
	}
	c := Choices{Encoding: "windows-1250", Columns: []Role{Name, Class, Number}}
	p, err := c.PreviewEntries(strings.NewReader(file))
	if err != nil || p.EncodingInDoubt || p.Question != "" || fmt.Sprint(p.Entries) != "[{Sřren Buggy [3]}]" {
		t.Errorf("the preview is %+v, %v", p, err)
	}
	c.FirstLine = 1
	if r, err := c.Read(strings.NewReader(file)); err != nil || fmt.Sprint(r.Drivers, r.WithoutTransponder) != "[{3 Sřren}] [Kuski]" {
		t.Errorf("from line 1 it is %+v, %v", r, err)
	}
	for want, c := range map[string]Choices{"none of windows-1252": {Encoding: "runes"}, `cannot hold "age"`: {Columns: []Role{"age"}}, "for the names": {Columns: []Role{Number}}} {
		if _, err := c.Read(strings.NewReader(file)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v gives %v, want %q", c, err, want)
		}
	}
}

func TestACodeWithATypingErrorIsRefused(t *testing.T) {
	if d, err := NewDriver("0923BCFEE9B8", "Red"); err == nil || !strings.Contains(err.Error(), "no valid iLap code") {
		t.Errorf("got %v, %v", d, err)
	}
}
