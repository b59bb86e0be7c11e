package cup

import (
	"archive/zip"
	"io"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/gliding"
	"github.com/lapwing-timing/lapwing/internal/gliding/task"
)

const file = `name,code,country,lat,lon,elev,style
* a comment
"Field",FLD,,3330.000S,15100.000E,6m,5
"Mühle, ""old""",MIL,,3300.000S,15106.000E,,1
"Unused",BAD,,somewhere,,,1
-----Related Tasks-----
"Day 1","???","Field","Mühle, ""old""","Field",""
Options,NoStart=12:05:00,WpDis=True
ObsZone=0,Style=2,R1=2.5km,A1=35,Line=1,MaxAlt=5000ft
ObsZone=1,Style=0,A12=30,R1=10000m,A1=45,R2=500,A2=180,Future=1
ObsZone=2,Style=3,R1=1nm,A1=180,Reduce=1
`

func read(t *testing.T, document string, settings task.Settings) Reading {
	t.Helper()
	reading, err := Read(strings.NewReader(document), settings)
	if err != nil {
		t.Fatalf("%v in\n%s", err, document)
	}
	return reading
}

func TestAFileAsProgramsSaveIt(t *testing.T) {
	field := geo.Point{Lat: -33.5, Lon: 151}
	want := task.Task{Name: "Day 1", Opens: 12*time.Hour + 5*time.Minute, MaxStartHeightM: 1524, Points: []task.Point{
		{Name: "Field", Point: field, Zone: task.Zone{Facing: task.ToNext, Line: true, RadiusM: 2500, HalfAngleDeg: 35}},
		{Name: `Mühle, "old"`, Point: geo.Point{Lat: -33, Lon: 151.1},
			Zone: task.Zone{Facing: task.Fixed, BearingDeg: 30, RadiusM: 10000, HalfAngleDeg: 45, InnerRadiusM: 500, InnerHalfAngleDeg: 180}},
		{Name: "Field", Point: field, Zone: task.Zone{Facing: task.ToPrevious, RadiusM: 1852, HalfAngleDeg: 180, Reduce: true}},
	}}
	for name, changes := range map[string][]string{
		"as it is":                {},
		"Windows-1252 and CR LF":  {"ü", "\xfc", "\n", "\r\n"},
		"a byte-order mark":       {"name,", "\uFEFFname,"},
		"no header":               {"name,code,country,lat,lon,elev,style\n", ""},
		"the other header":        {"name,code,country,lat,lon", "Title,Code,Country,Latitude,Longitude"},
		"columns in other places": {"name,code,country,lat", "name,code,lat", "FLD,,", "FLD,", "MIL,,", "MIL,"},
		"surplus commas":          {"\n", ",,,\n"},
		"keys in any case":        {"ObsZone", "OBSZONE", "R1", "r1", "km", "KM"},
		"semicolons":              {"e, ", "e, ", ",", ";", "2.5", "2,5", "3330.000", "3330,000"},
		"a landing that was lost": {`"Field",""`, "Field,"},
		"a landing at the finish": {`"Field",""`, "Field,Field"},
		"no take-off or landing":  {`"???",`, "", `"Field",""`, "Field"},
		"a huge description":      {"6m,5\n", "6m,5,,,," + strings.Repeat("a ", 1<<20) + "\n"},
		"a longer description":    {"6m,5\n", "6m,5,,,,\"Call first,\nthen land\"\n"},
		"a point given in place":  {`"Mühle, ""old""",MIL,,3300.000S,15106.000E,,1`, "", "Options", `Point=2,"Mühle, ""old""",MIL,,3300.000S,15106.000E` + "\nOptions"},
	} {
		if got := read(t, strings.NewReplacer(changes...).Replace(file), task.Settings{}); !reflect.DeepEqual(got.Task, want) || got.Warnings != nil {
			t.Errorf("%s: got\n%+v with %q, want\n%+v", name, got.Task, got.Warnings, want)
		}
	}
}

func TestAFaultNamesItsLine(t *testing.T) {
	for want, changes := range map[string][]string{
		`line 3: "3390.000S" is no latitude`:  {"3330.000S", "3390.000S"},
		`line 4: "151.1" is no longitude`:     {"15106.000E", "151.1"},
		`line 7: the task names "Feld"`:       {`"???","Field"`, `"???","Feld"`},
		"line 7: a task's name, or a point's": {"Day 1", strings.Repeat("a ", 1<<20)},
		"line 7: a task needs a start and":    {`"Field","Mühle, ""old""","Field",""`, ""},
		"line 8: NoStart":                     {"12:05:00", "noon"},
		"line 8: this task has several start": {"Options,", "STARTS=Field,"},
		`line 9: R1: "2.5mi" is not a length`: {"2.5km", "2.5mi"},
		`line 10: "ObsZone=x" needs`:          {"ObsZone=1", "ObsZone=x"},
		"line 11: the zone of Field: its sty": {"Style=3", "Style=7"},
		"holds no task":                       {"-----Related Tasks-----", ""},
	} {
		if _, err := Read(strings.NewReader(strings.NewReplacer(changes...).Replace(file)), task.Settings{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestWhatIsAssumedIsTold(t *testing.T) {
	for want, changes := range map[string][]string{
		"area task (TaskTime=03:00:00)":         {"WpDis=True", "TaskTime=03:00:00"},
		"area task (WpDis=False)":               {"WpDis=True", "WpDis=False"},
		"no zone for Field, so it is a line of": {"ObsZone=0,", "* "},
		"Lines 3 and 5 give Field in different": {`"Unused",BAD,,somewhere,`, "Field,,,3330.000S,15200.000E"},
		"give --racing":                         {"WpDis=True", "WpDis=False"},
		"so it is scored as a race":             {"WpDis=True", "WpDis=True,TaskTime=03:00:00"},
		"RandomOrder=True":                      {"WpDis=True", "RandomOrder=True"},
		"Field follows Field":                   {`"Field",""`, `Field,Field,""`, "ObsZone=2", "ObsZone=2,R1=1\nObsZone=3"},
		"more zones than points":                {"ObsZone=1", "ObsZone=7,R1=1\nObsZone=1"},
	} {
		if got := read(t, strings.NewReplacer(changes...).Replace(file), task.Settings{}); len(got.Warnings) != 1 || !strings.Contains(got.Warnings[0], want) {
			t.Errorf("got %q, want %s", got.Warnings, want)
		}
	}
	if got := read(t, strings.Replace(file, "WpDis=True", "WpDis=False", 1), task.Settings{Racing: true}); got.Area || got.Warnings != nil {
		t.Errorf("an area task that is raced gives %+v", got)
	}
}

func TestATaskIsChosenByItsNumber(t *testing.T) {
	two := file + `,,Field,"Mühle, ""old""",???` + "\n"
	if got := read(t, two, task.Settings{}); got.Name != "Day 1" || !strings.Contains(got.Warnings[0], `1 "Day 1", 2 ""`) {
		t.Errorf("with no choice got %+v", got)
	}
	if got := read(t, two, task.Settings{Number: 2}); len(got.Points) != 2 || got.Opens != 0 {
		t.Errorf("the second is %+v", got.Task)
	}
	if _, err := Read(strings.NewReader(two), task.Settings{Number: 3}); err == nil || !strings.Contains(err.Error(), "no task 3") {
		t.Errorf("a third gives %v", err)
	}
}

func TestACupxFileIsOpened(t *testing.T) {
	archive := func(name, content string) string {
		var whole strings.Builder
		w := zip.NewWriter(&whole)
		member, _ := w.Create(name)
		_, _ = io.WriteString(member, content)
		if err := w.Close(); err != nil {
			t.Fatal(err)
		}
		return whole.String()
	}
	pictures, points := archive("Pics/field.jpg", "\x00\x01"), archive("POINTS.CUP", file)
	for _, document := range []string{points, pictures + points, "CUPX\x00\x00" + pictures + points} {
		if got := read(t, document, task.Settings{}); got.Name != "Day 1" {
			t.Errorf("got %+v", got)
		}
	}
	for want, document := range map[string]string{
		"holds no .cup file": pictures, "is damaged": points[:40], "the limit is 16 MiB": archive("a.cup", strings.Repeat("a", MaxBytes+1)),
	} {
		if _, err := Read(strings.NewReader(document), task.Settings{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(file)
	f.Fuzz(func(t *testing.T, document string) {
		reading, err := Read(strings.NewReader(document), task.Settings{})
		if err != nil {
			return
		}
		flight := reading.NewFlight(time.UTC)
		for i := range reading.Points {
			for j, p := range reading.Outline(i)[:2] {
				flight.Add(gliding.Fix{Time: time.Unix(int64(86_000+100*i+j), 0), Point: p})
			}
		}
		if flownM := flight.Result(0).DistanceM; !(flownM >= 0 && flownM <= math.Round(reading.DistanceM())) {
			t.Errorf("a flight scores %v m of %v", flownM, reading.DistanceM())
		}
	})
}
