package config

import (
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
)

func patched(t testing.TB, s Settings, patch string) Settings {
	t.Helper()
	decoder := json.NewDecoder(strings.NewReader(patch))
	decoder.UseNumber()
	var table map[string]any
	if err := decoder.Decode(&table); err != nil {
		t.Skip(err) // of the fuzzer's making
	}
	return s.With(table)
}

func asJSON(s Settings) string {
	text, _ := json.Marshal(s)
	return string(text)
}

func writeSettings(t *testing.T, folder, text string) Settings {
	t.Helper()
	if err := os.WriteFile(filepath.Join(folder, FileName), []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	s, _, err := ReadHome(folder)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestAnEmptyHomeFolderMakesAStationWithoutLines(t *testing.T) {
	folder := t.TempDir()
	s, c, err := ReadHome(folder)
	if err != nil || asJSON(s.Shown()) != `{"db":"lapwing.db","lines":[],"sport":null}` {
		t.Fatalf("got %v, %v", s, err)
	}
	if c.DB != filepath.Join(folder, "lapwing.db") || c.Listen != "127.0.0.1:8420" {
		t.Errorf("got %+v, %v", c, err)
	}
	if other, err := Read(filepath.Join(folder, FileName)); err != nil || other.DB != c.DB {
		t.Errorf("another command takes the database for %s: %v", other.DB, err)
	}
}

func TestAGuessAtAHomeFilesEncodingIsTold(t *testing.T) {
	folder := t.TempDir()
	writeSettings(t, folder, "station = 'T\xFCr'")
	if s, c, _ := ReadHome(folder); s["station"] != "Tür" || !strings.Contains(c.Warning, "not UTF-8") {
		t.Errorf("got %v, with the warning %q", s, c.Warning)
	}
}

func TestAChangeKeepsWhatItLeavesOut(t *testing.T) {
	s := writeSettings(t, t.TempDir(), "Sport = 'Cars'\nfeeds = ['p3=5403']\n[race]\ncountdown_s = 0\n"+
		"[cluster]\nhub = ':4222'\nsecret = 'hush hush'\n[[LINE]]\nSource = 'rtlsdr'\ngain = 20")
	s = patched(t, s, asJSON(s.Shown())) // as a client that sends back all that it got
	s = patched(t, s, `{"feeds": null, "race": {"laps": 5}, "lines": [{"source": "hackrf", "gain": 9.5, "ppm": null}]}`)
	const want = `{"cluster":{"hub":":4222"},"lines":[{"gain":9.5,"name":"finish","source":"hackrf"}],"race":{"countdown_s":0,"laps":5},"sport":"cars"}`
	if got := asJSON(s.Shown()); got != want {
		t.Errorf("got %s", got)
	}
	c, err := s.Config(t.TempDir())
	if err != nil || c.Cluster.Secret != "hush hush" || c.Race.CountdownS != 0 || c.Race.Laps != 5 {
		t.Errorf("got %+v, %v", c, err)
	}
}

func TestAWrongChangeNamesItsCause(t *testing.T) {
	for patch, want := range map[string]string{
		`{"sport": "boats"}`:   `the sport is cars, drones or gliders, not "boats"`,
		`{"listen": 3}`:        `listen takes text in "quotes", not 3`,
		`{"gain": 3}`:          `gain belongs under [[line]]`,
		`{"colour": "red"}`:    `there is no setting "colour"`,
		`{"feeds": [null]}`:    `a list cannot hold null`,
		`{"elevation": 1e999}`: `a number is too large`,
		`{"lines": [{}]}`:      `line finish has no source`,
		`{"lines": [{"source": "rtlsdr", "gain": "loud"}]}`: `gain takes a number without quotes`,
		`{"lines": [{"source": "wire"}]}`:                   `unknown source "wire"`,
	} {
		_, err := patched(t, nil, patch).Config(t.TempDir())
		if err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%s gives %v, want %s", patch, err, want)
		}
	}
}

func TestAHandWrittenFileIsKeptWhenThePageReplacesIt(t *testing.T) {
	const byHand = "# The gain suits our loop.\n[[line]]\nsource = 'rtlsdr'\ngain = 12.0\n"
	folder := t.TempDir()
	before := writeSettings(t, folder, byHand)
	for _, patch := range []string{`{"sport": "cars"}`, `{"station": "It's \"ours\"\n[x]"}`} {
		if err := patched(t, before, patch).Save(folder, before); err != nil {
			t.Fatal(err)
		}
		before, _, _ = ReadHome(folder)
	}
	if got := asJSON(before); got != `{"lines":[{"gain":12,"source":"rtlsdr"}],"sport":"cars","station":"It's \"ours\"\n[x]"}` {
		t.Errorf("got %s", got)
	}
	if kept, _ := os.ReadFile(filepath.Join(folder, handWrittenName)); string(kept) != byHand {
		t.Errorf("what is kept is %q", kept)
	}
}

func TestThePageNamesNoFileOutsideTheHomeFolder(t *testing.T) {
	folder, outside := t.TempDir(), t.TempDir()
	if err := os.Symlink(outside, filepath.Join(folder, "link")); err != nil {
		t.Skip(err)
	}
	current := writeSettings(t, folder, "[task]\nfile = '../by-hand.cup'")
	before, _ := current.Config(folder)
	const leaves, noPort = "outside Lapwing's folder", "not a serial port"
	for patch, want := range map[string]string{
		`{"lines": [{"source": "file:race.sigmf", "rc4_dir": "HOME/rc4", "device_db": "a/b.csv"}]}`:           "",
		`{"lines": [{"source": "serial:/dev/serial/by-id/usb-FTDI_1-if00"}], "feeds": ["cano=COM3", "p3=1"]}`: "",
		`{"backups": "OUTSIDE"}`:                                             "",
		`{"backups": "OUTSIDE/absent"}`:                                      "there is no folder",
		`{"db": "other.db"}`:                                                 "cannot change it",
		`{"lines": [{"source": "-"}]}`:                                       "standard input",
		`{"lines": [{"source": "file:OUTSIDE/a.cu8"}]}`:                      leaves,
		`{"lines": [{"source": "file:../a.cu8"}]}`:                           leaves,
		`{"lines": [{"source": "file:HOME2/a.cu8"}]}`:                        leaves,
		`{"lines": [{"source": "file:link/a.cu8"}]}`:                         leaves,
		`{"lines": [{"source": "file:HOME/link/../a.cu8"}]}`:                 leaves,
		`{"lines": [{"source": "rtlsdr", "RC4_DIR": "link"}]}`:               leaves,
		`{"line": [{"source": "rtlsdr", "device_db": "../a"}]}`:              leaves,
		`{"task": {"file": "../other.cup"}}`:                                 leaves,
		`{"cluster": {"join": "nats://u:p@a:1", "hub_ca": "OUTSIDE/a.pem"}}`: leaves,
		`{"lines": [{"source": "serial:OUTSIDE/a"}]}`:                        noPort,
		`{"lines": [{"source": "ambrc:OUTSIDE/a"}]}`:                         noPort,
		`{"lines": [{"source": "serial:/dev/pts/.."}]}`:                      noPort,
		`{"feeds": ["nmea=serial:/dev/tty/../../a"]}`:                        noPort,
	} {
		patch = strings.NewReplacer("HOME", filepath.ToSlash(folder), "OUTSIDE", filepath.ToSlash(outside)).Replace(patch)
		c, err := patched(t, current, patch).Config(folder)
		if err == nil {
			err = c.CheckChange(before, folder)
		}
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", patch, err, want)
		}
	}
}

// A new setting that names a file must be listed in Config.paths, or the page could name any file with it.
func TestEverySettingThatNamesAFileIsKnownAsOne(t *testing.T) {
	c := Config{Lines: make([]Line, 1)}
	known := map[*string]bool{&c.Folder: true}
	for path := range c.paths() {
		known[path] = true
	}
	for _, table := range []any{&c, &c.Lines[0], &c.Task, &c.Cluster} {
		value := reflect.ValueOf(table).Elem()
		for _, field := range reflect.VisibleFields(value.Type()) {
			kind := field.Tag.Get("placeholder")
			if (kind == "FILE" || kind == "FOLDER") && !known[value.FieldByIndex(field.Index).Addr().Interface().(*string)] {
				t.Errorf("%s is not among the paths", field.Name)
			}
		}
	}
}

func TestWhatIsShownOfAConfigurationGivesTheSameAgain(t *testing.T) {
	var want, got Config
	if err := want.parse(fullSample); err != nil {
		t.Fatal(err)
	}
	document, err := want.Settings().document()
	if err == nil {
		err = got.parse(string(document))
	}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("%v from\n%s", err, document)
	}
	if shown := asJSON(want.Settings().Shown()); strings.Contains(shown, want.Cluster.Secret) {
		t.Errorf("the secret is in %s", shown)
	}
}

// Whatever the page may save, the next start must read, and to the same effect.
func FuzzSavedSettingsAreReadAgain(f *testing.F) {
	f.Add(`{"sport": "gliders", "lines": [{"name": "a\r\nb\ufeff", "source": "rtlsdr", "position": "47.9,12.2", "gain": 1e1}]}`)
	f.Add(`{"lines": [], "race": {"name": "'''", "splits": []}, "keep_backups": 3}`)
	folder := f.TempDir()
	f.Fuzz(func(t *testing.T, patch string) {
		s := patched(t, nil, patch)
		want, err := s.Config(folder)
		if err != nil {
			return
		}
		if err := s.Save(folder, s); err != nil {
			t.Fatal(err)
		}
		if _, got, err := ReadHome(folder); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, %v, want %+v", got, err, want)
		}
	})
}
