package config

import (
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/internal/input/radio"
	"github.com/lapwing-timing/lapwing/internal/race"
)

// fullSample is the sample with every example switched on.
var fullSample = regexp.MustCompile(`(?m)^#([a-z\[])`).ReplaceAllString(Sample, "$1")

func load(t *testing.T, file string, flags Flags) (Config, error) {
	flags.File = filepath.Join(t.TempDir(), "lapwing.toml")
	if err := os.WriteFile(flags.File, []byte(file), 0o600); err != nil {
		t.Fatal(err)
	}
	return flags.Load()
}

func TestTheSampleIsTheDefaults(t *testing.T) {
	want := defaults()
	want.Lines = []Line{{Name: "finish", Source: Source{Radio: radio.Source{Kind: radio.RTLSDR}}}}
	want.Lines[0].RC4Dir = "."
	for _, file := range []string{Sample, "\uFEFF" + strings.ReplaceAll(Sample, "\n", "\r\n"), "[[LINE]]\nSource = 'RTLSDR'"} {
		if got, err := load(t, file, Flags{}); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%.20q gives %+v, %v", file, got, err)
		}
	}
}

func TestProtocolsMayBeInAnyCase(t *testing.T) {
	if c, err := load(t, aLine+"protocols = ['iLap']", Flags{}); err != nil || c.Lines[0].Protocols[0] != "ilap" {
		t.Errorf("got %+v, %v", c.Lines, err)
	}
}

func TestAGuessAtTheEncodingIsTold(t *testing.T) {
	c, err := load(t, "station = 'T\xFCr'\n[[line]]\nsource = 'rtlsdr'", Flags{})
	if err != nil || c.Station != "Tür" || !strings.Contains(c.Warning, "not UTF-8") {
		t.Errorf("got %+v, %v", c, err)
	}
}

func TestTheSampleShowsEverySetting(t *testing.T) {
	var c Config
	if err := c.parse(fullSample); err != nil {
		t.Fatal(err)
	}
	if len(c.Lines) != 4 || c.Lines[0].Rate != 2.5e6 || c.Lines[3].Position.Lat != 47.9 || len(c.Feeds) != 2 || c.Race.Kind != race.Timed {
		t.Errorf("the examples give %+v", c)
	}
	for _, settings := range []any{c, c.Cluster, c.Race, c.Lines[0]} {
		for _, field := range reflect.VisibleFields(reflect.TypeOf(settings)) {
			key := field.Tag.Get("toml")
			if key != "" && key != "-" && !regexp.MustCompile(`(?m)^\[*`+key+`( =|\])`).MatchString(fullSample) {
				t.Errorf("the sample does not show %s", key)
			}
		}
	}
}

func TestFlagsCountForMore(t *testing.T) {
	const file = `db = "club.db"
listen = ":1"
[race]
min_lap_s = 0
[[line]]
source = "file:a.cu8"
rate = 2500000
gain = 10
[[line]]
source = "openstint:tower"
`
	var flags Flags
	flags.Listen, flags.Gain, flags.Splits = ":2", new(0.0), []string{"line2"}
	c, err := load(t, file, flags)
	if err != nil {
		t.Fatal(err)
	}
	first := c.Lines[0]
	if c.Listen != ":2" || *first.Gain != 0 || first.Rate != 2.5e6 || c.Race.MinLapS != 0 || c.Race.CountdownS != 5 || c.Race.Splits[0] != c.Lines[1].Name {
		t.Errorf("got %+v", c)
	}
	if !filepath.IsAbs(c.DB) || first.Source.Radio.Target != filepath.Join(filepath.Dir(c.DB), "a.cu8") {
		t.Errorf("paths are %s and %s, want both beside the file", c.DB, first.Source)
	}

	if first.RC4Dir != filepath.Dir(c.DB) {
		t.Errorf("RC4 transponders are kept in %q, want beside %s", first.RC4Dir, c.DB)
	}

	flags.Sources = make([]NamedSource, 2)
	for i, text := range []string{"file:lap=1.cu8", "hill=rtlsdr:02"} {
		if err := flags.Sources[i].UnmarshalText([]byte(text)); err != nil {
			t.Fatal(err)
		}
	}
	c, _ = load(t, file, flags)
	var got []string
	for _, l := range c.Lines {
		got = append(got, l.Name+" "+l.Source.String())
	}
	if want := []string{"finish file:lap=1.cu8", "hill rtlsdr:02"}; !slices.Equal(got, want) {
		t.Errorf("lines are %q, want %q", got, want)
	}
}

const aLine = "[[line]]\nsource = \"rtlsdr\"\n"

var slips = map[string]string{
	"":                                   "nothing to listen to",
	"[[line]]\nname = 'hill'":            "line hill has no source",
	aLine + aLine:                        "the same source",
	aLine + "gian = 20":                  `line 3: there is no setting "line.gian"`,
	aLine + "db = 'x'":                   "line 3: db belongs above the first [heading]",
	aLine + "laps = 3":                   "laps belongs under [race]",
	aLine + "Bias-Tee = true":            "write bias_tee",
	aLine + "protocol = ['rc3']":         "write protocols",
	"[line]\n[line]":                     "two pairs of brackets",
	aLine + "amp = 1":                    "amp takes true or false",
	aLine + "lna = 2.5":                  "lna takes a whole number",
	aLine + "position = [47.9, 12.2]":    `position takes text in "quotes"`,
	aLine + "name = 1":                   `name takes text in "quotes"`,
	"[race]\nduration_s = '5:00'":        "duration_s takes a number",
	aLine + "gain = 'high'":              "line 3: gain takes a number",
	aLine + "loop_width = 0,3":           "with a point",
	aLine + "gain = '20'":                "without quotes",
	aLine + "gain\u00A0= 20":             "no-break space",
	aLine + "rate = 2.5M":                `text goes in "quotes"`,
	aLine + "bias_tee = True":            "small letters",
	aLine + "name = “hill”":              "character at start of value; use plain quotes",
	aLine + `rc4_dir = "C:\Users\club"`:  "single quotes",
	aLine + "protocols = 'rc3'":          "line 3: protocols takes a list",
	"[[line]]\nsource = 'rtl'":           `line 2: unknown source "rtl"`,
	"feeds = ['p4=:1']\n" + aLine:        `unknown feed "p4"`,
	"[race]\nkind = 'Timed'\n" + aLine:   "must be practice, timed",
	"[race]\nkind = 'timed'\n" + aLine:   "[race]: a timed race needs a duration (duration_s)",
	"[cluster]\nhub = ':4222'\n" + aLine: "secret",
}

func TestSlipsAreNamed(t *testing.T) {
	for file, want := range slips {
		if _, err := load(t, file, Flags{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", file, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(fullSample)
	for file := range slips {
		f.Add(file)
	}
	f.Fuzz(func(t *testing.T, file string) {
		c := defaults()
		if c.parse(file) != nil || c.check() != nil {
			return
		}
		for _, l := range c.Lines {
			var again Source
			if err := again.UnmarshalText([]byte(l.Source.String())); err != nil {
				t.Errorf("the source %q was taken, but is written as one that is not: %v", l.Source, err)
			}
		}
	})
}
