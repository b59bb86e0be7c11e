//go:build linux && !nodrivers

package web

import (
	"bufio"
	"fmt"
	"io"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/loop/loopsim"
	"github.com/lapwing-timing/lapwing/internal/testsupport/testenv"
)

// startHome runs a station in a home folder, with an RTL-SDR library that may be missing, and no HackRF's.
func startHome(t *testing.T, folder, listen, library string) (address *url.URL, kill func()) {
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestHomeStation$")
	child.Env = append(os.Environ(), "LAPWING_TEST_HOME="+folder, "LAPWING_TEST_LISTEN="+listen,
		"LAPWING_LIBRTLSDR="+library, "LAPWING_LIBHACKRF="+filepath.Join(folder, "absent.so"))
	child.Stderr = os.Stderr
	out, _ := child.StdoutPipe()
	if err := child.Start(); err != nil {
		t.Fatal(err)
	}
	kill = func() {
		_ = child.Process.Kill()
		_ = child.Wait()
	}
	t.Cleanup(kill)
	lines := bufio.NewReader(out)
	printed, _ := lines.ReadString('\n')
	address, err := url.Parse(strings.TrimSpace(printed))
	if err != nil || address.Host == "" {
		rest, _ := io.ReadAll(lines)
		t.Fatalf("the station printed %s%s", printed, rest)
	}
	return address, kill
}

// installLoudRadio builds a driver whose radio hears a car every two seconds, too loudly at the usual gain.
func installLoudRadio(t *testing.T, library string) {
	car := loopsim.NewCar(event.OpenStint, 4821911)
	car.PeakSNRdB = 34
	samples, err := io.ReadAll(loopsim.New(loopsim.Config{Seconds: 2, Schedule: loopsim.List(loopsim.Crossing{Car: car, T: 1, SpeedMPS: 6})}))
	if err != nil {
		t.Fatal(err)
	}
	recording := filepath.Join(t.TempDir(), "lap.cu8")
	if err := os.WriteFile(recording, samples, 0o600); err != nil {
		t.Fatal(err)
	}
	out, err := exec.Command(testenv.Program(t, "gcc"), "-O2", "-shared", "-fPIC", "-pthread", "-DVERSION=1", fmt.Sprintf("-DRECORDING=%q", recording),
		"-o", library+".new", "../input/radio/testdata/rtlsdr.c", "-lm").CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	if err := os.Rename(library+".new", library); err != nil {
		t.Fatal(err)
	}
}

func TestFromAnEmptyFolderToATimedRaceInChromium(t *testing.T) {
	t.Parallel()
	if _, err := os.Stat("/usr/include/rtl-sdr.h"); err != nil {
		testenv.Missing(t, "the header rtl-sdr.h")
	}
	folder, library := t.TempDir(), filepath.Join(t.TempDir(), "librtlsdr.so")
	address, kill := startHome(t, folder, "127.0.0.1:0", library)
	page := openTab(t, address.String())

	page.click(".guide", "RC cars")
	page.click(".guide", "Next")
	page.see(".guide", "The driver for RTL-SDR radios is not installed.")
	page.click(".guide", "Show the steps")
	page.see(".steps", "sudo apt install rtl-sdr")
	installLoudRadio(t, library)
	page.click(".guide", "RTLSDRBlog Blog V4")
	page.click(".guide", "Next")

	page.click(".guide", "Check the set-up")
	page.see("dialog", "There is too much gain")
	page.click("dialog", "Lower the gain to 10 dB")
	page.see("dialog", "gain 8.7 dB")
	page.see("dialog [data-key=clipping]", "Good")
	page.see("dialog [data-key=transponder]", "4821911")
	page.click("dialog", "Close")
	page.click(".guide", "Next")
	page.see(".guide", "Only this computer")
	page.click(".guide", "Next")
	page.see(".guide", filepath.Join(folder, "lapwing.db"))
	page.click(".guide", "Finish")

	page.see("main", "No race yet")
	if tabs := evaluate[string](page, `document.querySelector("nav").innerText`); strings.Contains(tabs, "Radar") {
		t.Errorf("a car club has the tabs %q", tabs)
	}
	page.click("main", "New race")
	page.click("dialog", "Race to a time")
	page.fill("minutes", "1")
	page.fill("countdown_s", "0")
	page.fill("min_lap_s", "1")
	page.click("dialog", "Past the line")
	page.click("dialog", "Set up")
	page.click("main", "Start")
	page.see("main", "4821911")

	page.click("#bar", "Settings")
	page.click("main", "Change finish")
	page.fill("gain", "5\r")
	page.see("dialog", "A race is under way")
	page.click("dialog", "Cancel")
	page.click("nav", "Race")
	const lap = `/\b(2\.000|1\.999|2\.001)\b/.test(document.querySelector("main").innerText)`
	page.await(lap)

	kill()
	page.see("#alarms", "No connection")
	startHome(t, folder, address.Host, library)
	page.do("load the page again", chromedp.Reload())
	page.await(lap)
	page.click("#bar", "Settings")
	page.see(".setting[data-key=finish]", "rtlsdr:finish · gain: 10 Listening")
	page.see(".setting[data-key=Sport]", "RC cars")
}

func TestThePageFitsTheSportInChromium(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	address, _ := startHome(t, folder, "127.0.0.1:0", filepath.Join(folder, "absent.so"))
	page := openTab(t, address.String())
	page.click(".guide", "Gliders")
	page.click(".guide", "Next")
	page.click(".guide", "Something else")
	evaluate[any](page, `document.querySelector("[name=position]").value = "47.9, 12.2"`)
	page.await(`document.querySelector("[name=other]")`)
	evaluate[any](page, `document.querySelector("[name=other]").value = "file:../sky.cu8"`)
	page.click(".guide", "Next")
	page.see(".guide [role=alert]", "outside Lapwing's folder")
	page.click(".guide", "The simulator")
	page.await(`!document.querySelector("[name=position]")`)
	page.click(".guide", "Next")
	page.see("#alarms", "The simulator is on.")
	evaluate[any](page, `location.hash = ""`)
	page.see("nav [aria-current]", "Radar")

	page.click("#bar", "Settings")
	page.click("main", "Change the sport")
	page.click("dialog", "Drones")
	page.click("dialog", "Save")
	page.see(".setting[data-key=sky]", "simulator:drones")
	page.click("main", "Set a password")
	page.fill("password", "a long way round\t")
	page.keys("a long way round\r")
	page.see(".setting[data-key=Password]", "Whoever knows it")
	page.click("#bar", "Race control")
	page.click("dialog", "Lock")
	page.click("main", "Take race control")
	page.fill("password", "the short cut\r")
	page.see("dialog", "The password is wrong.")
	page.fill("password", "a long way round\r")
	page.see("main", "Backups")

	page.click("nav", "Pilots")
	page.see("main", "1000001")
	wantNoCars := func(where string) {
		t.Helper()
		for _, found := range evaluate[[]string](page, `document.body.innerText.match(/.*\b(car|driver)s?\b.*/gi) ?? []`) {
			t.Errorf("at a drone club, %s reads %q", where, found)
		}
	}
	wantNoCars("the list of pilots")
	page.click("nav", "Race")
	page.click("main", "New race")
	page.click("dialog", "Race to a time")
	wantNoCars("the new race")
	page.click("dialog", "Cancel")

	evaluate[any](page, `void import("./lib/api.js").then(({request}) => request("POST", "meetings", {roster: "Name,Transponder\nTeal,1000001\nPink,1000002"}))`)
	for _, view := range [][2]string{{"meeting", "Teal"}, {"practice", "Practice"}, {"records", "Lap records"}, {"signal", "Passings"}} {
		evaluate[any](page, fmt.Sprintf(`location.hash = %q`, view[0]))
		page.see(fmt.Sprintf("[data-view=%s] main", view[0]), view[1])
		wantNoCars(view[0])
	}
}

func TestAnOpenDialogKeepsWhatAnotherBrowserSavesInChromium(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	address, _ := startHome(t, folder, "127.0.0.1:0", filepath.Join(folder, "absent.so"))
	page := openTab(t, address.String())
	saveElsewhere := func(patch string) {
		evaluate[any](page, `void import("./lib/api.js").then(({request}) => request("PUT", "settings", `+patch+`))`)
	}
	page.see(".guide", "RC cars")
	saveElsewhere(`{sport: "cars", lines: [{source: "simulator:cars"}]}`)
	page.click("#bar", "Settings")
	page.click("main", "Change finish")
	saveElsewhere(`{lines: [{source: "simulator:cars", loop_width: 0.4}]}`)
	page.see(".setting[data-key=finish]", "loop width: 0.4")
	page.fill("name", "main\r")
	page.see(".setting[data-key=main]", "loop width: 0.4")

	page.awaitDialogClosed()
	page.click("main", "Change the backups")
	saveElsewhere(`{keep_backups: 7}`)
	page.see(".setting[data-key=Backups]", "the latest 7")
	page.fill("backups", ".\r")
	page.see(".setting[data-key=Backups]", ". · the latest 7")
}
