package web

import (
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/lapwing-timing/lapwing/internal/testsupport/testenv"
)

func TestTheAudiencesViewsInChromium(t *testing.T) {
	t.Parallel()
	zbar := testenv.Program(t, "zbarimg")
	r := newRig(t)
	// Chromium takes this name for loopback, and the station for one that others know it by.
	server, err := Listen("127.0.0.1:0", r.Station, Options{Hosts: []string{"club.localhost"}})
	r.check(err)
	r.background(server.Serve)
	address := strings.Replace(server.URL(), "127.0.0.1", "club.localhost", 1)
	d := raceDay{r, openTab(t, address+"#drivers")}
	d.answerARostersQuestions()
	r.clubNight()

	evaluate[any](d.tab, `location.hash = "projector"`)
	d.see(".coming", "NEXT Truck round 1")
	r.must(http.StatusOK, "POST meetings/1/next", "")
	d.see(".board .grid", "1 Grün Not heard yet 2 Red/100%")
	d.see(".invitation", "club.localhost")
	picture, err := chromedp.Run(d.ctx, chromedp.CaptureScreenshot())
	r.check(err)
	path := filepath.Join(t.TempDir(), "projector.png")
	r.check(os.WriteFile(path, picture, 0o600))
	want, _, _ := strings.Cut(address, "?token=")
	if got, err := exec.Command(zbar, "--quiet", "--raw", path).Output(); err != nil || strings.TrimSpace(string(got)) != want {
		t.Errorf("the projector's QR code reads %q, %v; want %s", got, err, want)
	}

	evaluate[any](d.tab, `location.hash = "me"`)
	d.click("main", "Red/100%")
	d.see(".up-next", "Now on the grid Truck round 1")
	d.see(".up-next", "Car 2 Transponder 22")
	d.see(`[data-key="Buggy"]`, "Round 1 2 2/0.450")
	d.click("main", "Laps of Round 1")
	d.see("dialog", "0.230")
	d.click("dialog", "Close")
	d.click("nav", "Race")
	d.see(".my-turn", "Now on the grid")
	evaluate[any](d.tab, `location.hash = "me/" + encodeURIComponent("`+markup+`")`)
	d.see(".me", markup)
	d.see(".me", "you are a marshal for Truck round 1")
	d.see(".up-next", "After 1 race Buggy A final")

	evaluate[any](d.tab, `location.hash = "overlay"`)
	r.must(http.StatusNoContent, "POST races/current/start", "")
	r.cross("finish", "22", 0.21)
	d.see(".overlay ol", "1 Red/100% 1 lap 2 Grün")
	d.tab.await(`[document.documentElement, document.body].every((e) => getComputedStyle(e).backgroundColor === "rgba(0, 0, 0, 0)")
		&& !document.getElementById("bar").checkVisibility()`)
}

func (d raceDay) answerARostersQuestions() {
	path := filepath.Join(d.rig.tb.TempDir(), "roster.csv")
	d.check(os.WriteFile(path, []byte("No;Name;Zender\n1;S\xf8ren;4200001\n"), 0o600))
	d.do("choose the roster", chromedp.SetUploadFiles(chromedp.CSS("#roster"), []string{path}))
	d.click("dialog", "Søren")
	d.see("dialog", "Encoding")
	d.click("dialog", "Import")
	d.see("dialog", "First choose what the columns hold")
	d.tab.await(fmt.Sprintf(`((s) => (s.value = "transponder", s.dispatchEvent(new Event("change"))))(document.querySelector(%q))`, `[aria-label="Column 3"]`))
	d.see("dialog .entries", "Søren 4200001")
	d.click("dialog", "Import")
	d.see(`[data-key="Members"]`, "Søren 4200001")
}
