package igcfile

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"
)

const file = `AXXX000
HFDTE311226
HFPLTPILOTINCHARGE: Pilot  A
HFGIDGLIDERID:X-000A
HFCIDCOMPETITIONID:X7
I013638FXA
B2359500000000N00000000EV0000000000000
B2359563330000S15106000WA-003700047012
B2359583330600S15106000WA0010000000012
B0000023331200S15106000WA0010000120012
GSIGNATURE
`

func describe(log Log) string {
	words := fmt.Sprint(log.Pilot, "/", log.Registration, "/", log.CompetitionID)
	for _, fix := range log.Fixes {
		words += fmt.Sprintf(" %s %.2f,%.2f %v", fix.Time.Format("Jan 2 2006 15:04:05"), fix.Lat, fix.Lon, fix.HeightM)
	}
	return words
}

func TestAFileAsRecordersSaveIt(t *testing.T) {
	const want = "Pilot A/X-000A/X7 Dec 31 2026 23:59:56 -33.50,-151.10 47 Dec 31 2026 23:59:58 -33.51,-151.10 100 Jan 1 2027 00:00:02 -33.52,-151.10 120"
	for name, c := range map[string]struct {
		changes []string
		warning string
	}{
		"as it is":            {},
		"the newer date":      {changes: []string{"HFDTE311226", "HFDTEDATE: 311226,01"}},
		"CR LF and zeros":     {changes: []string{"\n", "\r\n", "GSIGNATURE", "\x00\x00\x1a"}},
		"a fix marked V":      {changes: []string{"B235958", "B2359570100000N00100000EV0000000000\nB235958"}},
		"a stray time":        {changes: []string{"B235958", "B0359570100000N00100000EA0000000000\nB235958"}},
		"a line that is cut":  {[]string{"GSIGNATURE\n", "B00000433"}, "line 11"},
		"every fix not valid": {[]string{"WA", "WV"}, "not valid"},
	} {
		log, err := Read(strings.NewReader(strings.NewReplacer(c.changes...).Replace(file)))
		if warnings := strings.Join(log.Warnings, " "); err != nil || describe(log) != want || !strings.Contains(warnings, c.warning) || (warnings == "") != (c.warning == "") {
			t.Errorf("%s: got %v, %q and\n%s, want\n%s", name, err, warnings, describe(log), want)
		}
	}
}

func TestTheTimeZone(t *testing.T) {
	for line, wantS := range map[string]int{"HFTZNTIMEZONE:+9.50": 34200, "LCU::HPTZNTIMEZONE:-2": -7200} {
		log, err := Read(strings.NewReader(file + line))
		if err != nil || log.Local == nil {
			t.Fatalf("%s gives %v and no zone", line, err)
		}
		if _, offset := time.Now().In(log.Local).Zone(); offset != wantS {
			t.Errorf("%s gives %d s", line, offset)
		}
	}
}

func TestARefusalNamesItsCause(t *testing.T) {
	for want, document := range map[string]string{
		`line 2: "123126" is not a date`: strings.Replace(file, "311226", "123126", 1),
		"has no date":                    strings.Replace(file, "HFDTE311226", "", 1),
		"line 2: this is no fix":         "name,lat\nBayreuth,4959.067N",
		"holds no fixes":                 "",
	} {
		if _, err := Read(strings.NewReader(document)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(file)
	f.Fuzz(func(t *testing.T, document string) {
		log, err := Read(strings.NewReader(document))
		if err == nil && len(log.Fixes) == 0 {
			t.Error("a log has no fixes")
		}
		for _, fix := range log.Fixes {
			if math.Abs(fix.Lat) > 90 || math.Abs(fix.Lon) > 180 {
				t.Errorf("%+v is not on Earth", fix)
			}
		}
	})
}
