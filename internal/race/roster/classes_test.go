package roster

import (
	"fmt"
	"strings"
	"testing"
)

func TestClassesInOtherLayouts(t *testing.T) {
	for name, c := range map[string]struct{ file, want, warning string }{
		"a class number":            {"Name,Licence,Class Number,PT No\nRed,100001,1,31\nGreen,100003,2,33\n", "Red/1 Green/2", ""},
		"a number beside a name":    {"Name,Class No,Class,Tx\nRed,1,Buggy,31\n", "Red/Buggy", ""},
		"titles above headers":      {"Club day\nBuggy\n#,Driver,Tx\n1,Red,31\n\nTruck\n#,Driver,Tx\n1,Green,33\n", "Red/Buggy Green/Truck", "titles"},
		"headers that differ":       {"Buggy\nDriver,Tx\nRed,31\nTruck\nDRIVER,TX,Club\nGreen,33\n", "Red/Buggy Green/Truck", "titles"},
		"summed class numbers":      {"Name,Class No,Tx\nRed,1,31\nGreen,2,33\nTotal,3,\n", "Red/1 Green/2", "is a total"},
		"titles in the names":       {"Buggy\nDriver,Tx\nRed,31\nTruck\nDriver,Tx\nGreen,33\n", "Red/Buggy Green/Truck", "titles"},
		"titles under one header":   {"#,Driver,Tx\nBuggy\n1,Red,31\nTruck\n1,Green,33\n", "Red/Buggy Green/Truck", "titles"},
		"a title on every page":     {"Club day\n#,Driver,Tx\n1,Red,31\nClub day\n#,Driver,Tx\n2,Green,33\n", "Red/ Green/", ""},
		"drivers with no number":    {"Driver,Tx\nRed\nBlue\nGreen,33\n", "Red/ Blue/ Green/", ""},
		"a full stop":               {"Name,Class,Tx\nRed,Buggy,31\nBlue,Buggy.,32\n", "Red/Buggy Blue/Buggy", `"Buggy." is taken to be "Buggy"`},
		"wide letters":              {"Name,Class,Tx\nRed,Buggy,31\nBlue,Ｂｕｇｇｙ,32\n", "Red/Buggy Blue/Buggy", "is taken to be"},
		"a shared driver":           {"Name,Class,Tx\nRed,Buggy,31\nBlue,Buggy.,32\nRed,Buggy.,33\n", "Red/Buggy Blue/Buggy. Red/Buggy.", "kept as two"},
		"a shared transponder":      {"Name,Class,Tx\nRed,Buggy,31\nBlue,Ｂｕｇｇｙ,031\n", "Red/Buggy Blue/Ｂｕｇｇｙ", "kept as two"},
		"names that are much alike": {"Name,Class,Tx\nRed,17.5,31\nBlue,175,32\nGreen,175,33\n", "Red/17.5 Blue/175 Green/175", "kept as two"},
	} {
		list, err := ReadEntries(strings.NewReader(c.file))
		var got []string
		for _, e := range list.Entries {
			got = append(got, e.Name+"/"+e.Class)
		}
		warnings := strings.Join(list.Warnings, "\n")
		if err != nil || strings.Join(got, " ") != c.want || !strings.Contains(warnings, c.warning) || (len(list.Warnings) == 1) != (c.warning != "") {
			t.Errorf("%s gives %v, %q, %v", name, got, warnings, err)
		}
	}
}

func TestWhatTheFirstReleaseImportedIsStillImported(t *testing.T) {
	const idAndPhone = "Name,ID,Phone\nRed,3100001,5550101\n"
	for file, want := range map[string]string{
		idAndPhone:                            "[{3100001 Red}]",
		"Name,Tx\nRed,3100001\nSum,3100002\n": "[{3100001 Red} {3100002 Sum}]",
		"Name,Tx\nRed,11\nBlue,12\nSum,23\n":  "[{11 Red} {12 Blue}]",
		"Name,Tx\nRed,11\nBlue,12\nCount,2\n": "[{11 Red} {12 Blue}]",
	} {
		r, err := Read(strings.NewReader(file))
		if err != nil || fmt.Sprint(r.Drivers) != want {
			t.Errorf("%q gives %v, %v", file, r, err)
		}
	}
	p, err := Choices{}.Preview(strings.NewReader(idAndPhone))
	if err != nil || p.Question == "" {
		t.Errorf("the preview does not ask: %+v, %v", p, err)
	}
}

func TestATransponderOfTheFirstReleaseCanBeForgotten(t *testing.T) {
	known := []Driver{{"0923BCFEE9B7", "Zoom"}, {"1234567890AB", "Typo"}}
	for _, d := range known {
		freed, err := ToForget(strings.ToLower(d.Transponder), known)
		if err != nil || freed != (Driver{Transponder: d.Transponder}) {
			t.Errorf("forgetting %s gives %v, %v", d.Name, freed, err)
		}
	}
	freed, err := ToForget("0923BCFEE9B7", nil)
	if err != nil || freed.Transponder != "6430116" {
		t.Errorf("a code that is not on the roster gives %v, %v", freed, err)
	}
}
