package igcfile

import (
	"fmt"
	"math"
	"runtime"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/internal/gliding"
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
		"as it is":                   {},
		"the newer date":             {changes: []string{"HFDTE311226", "HFDTEDATE: 311226,01"}},
		"CR LF and zeros":            {changes: []string{"\n", "\r\n", "GSIGNATURE", "\x00\x00\x1a"}},
		"a fix marked V":             {changes: []string{"B235958", "B2359570100000N00100000EV0000000000\nB235958"}},
		"a stray time":               {[]string{"B235958", "B0359570100000N00100000EA0000000000\nB235958"}, "steps back"},
		"an older track first":       {[]string{"B235950", "B0359570100000N00100000EA0000000000\nB0359580100000N00100000EA0000000000\nB235950"}, "2 in all"},
		"a first fix at 00:00:00":    {[]string{"B235950", "B0000090100000N00100000EA0000000000\nB235950"}, "steps back"},
		"a repeated fix":             {changes: []string{"B000002", "B2359583330600S15106000WA0010000000012\nB000002"}},
		"a date in lower case":       {changes: []string{"HFDTE311226", "HFDTEDate:311226"}},
		"a date after a space":       {changes: []string{"HFDTE311226", "HFDTE DATE:311226"}},
		"a date from before the GPS": {changes: []string{"HFDTE", "HFDTE000000\nHFDTE010100\nHFDTE"}},
		"a new date at midnight":     {changes: []string{"B000002", "HFDTE010127\nB000002"}},
		"a very long comment":        {changes: []string{"I0136", "L" + strings.Repeat("B", 5*maxLineBytes) + "\nI0136"}},
		"a line that is cut":         {[]string{"GSIGNATURE\n", "B00000433"}, "line 11"},
		"every fix not valid":        {[]string{"WA", "WV"}, "not valid"},
	} {
		log, err := Read(strings.NewReader(strings.NewReplacer(c.changes...).Replace(file)))
		if warnings := strings.Join(log.Warnings, " "); err != nil || describe(log) != want || !strings.Contains(warnings, c.warning) || (warnings == "") != (c.warning == "") {
			t.Errorf("%s: got %v, %q and\n%s, want\n%s", name, err, warnings, describe(log), want)
		}
	}
}

func TestTheTimeZone(t *testing.T) {
	for line, wantH := range map[string]float64{
		"HFTZNTIMEZONE:+9.50": 9.5, "LCU::HPTZNTIMEZONE:-2": -2, "HFTZOTimezone:2": 2, "HFTZNUTCOFFSET: 2.00h": 2,
		"LXYZUTCOFFSET: -3,5h": -3.5, "HFTZNTIMEZONE:+05:30": 5.5,
	} {
		log, err := Read(strings.NewReader(file + line))
		if err != nil || log.ZoneH == nil || *log.ZoneH != wantH {
			t.Errorf("%s gives %v and %v", line, err, log.ZoneH)
		}
	}
}

func TestEitherSensorTellsOfTheEngine(t *testing.T) {
	const fix = "0100000N00100000EA0000000000"
	log, err := Read(strings.NewReader("HFDTE010626\nI033638FXA3941ENL4244MOP\n" +
		"B120000" + fix + "999012020\nB120001" + fix + "001980020\nB120002" + fix + "001012700\nB120003" + fix + "001000000\nB120004" + fix))
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []gliding.Engine{gliding.EngineOff, gliding.EngineOn, gliding.EngineOn, gliding.EngineUnknown, gliding.EngineUnknown} {
		if log.Fixes[i].Engine != want {
			t.Errorf("fix %d has %v, want %v", i, log.Fixes[i].Engine, want)
		}
	}
}

func TestAHugeNameTakesLittleMemory(t *testing.T) {
	document := file + "HFPLTPILOT:" + strings.Repeat("a ", 1<<20)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	log, err := Read(strings.NewReader(document))
	runtime.ReadMemStats(&after)
	allocated := after.TotalAlloc - before.TotalAlloc
	if err != nil || len(log.Pilot) != maxName || allocated > 1<<20 {
		t.Errorf("got %v and a name of %d bytes, after %d bytes were allocated", err, len(log.Pilot), allocated)
	}
}

func TestARefusalNamesItsCause(t *testing.T) {
	for want, document := range map[string]string{
		`line 2: "123126" is not a date`: strings.Replace(file, "311226", "123126", 1),
		"has no date":                    strings.Replace(file, "HFDTE311226", "", 1),
		"line 2: this is no fix":         "name,lat\nBayreuth,4959.067N",
		"more than 200000 fixes":         strings.Repeat("B1200000100000N00100000EA0000000000\n", maxFixes+1),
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
