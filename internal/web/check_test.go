package web

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"

	"github.com/lapwing-timing/lapwing/internal/band/loop/loopsim"
	"github.com/lapwing-timing/lapwing/internal/input/capture"
	"github.com/lapwing-timing/lapwing/internal/input/radio"
	"github.com/lapwing-timing/lapwing/internal/station/lines"
)

func TestTheSetUpCheckInChromium(t *testing.T) {
	t.Parallel()
	samples := loopsim.New(loopsim.Config{Faults: loopsim.Faults{Deaf: true}})
	source, err := radio.FromReader("track", samples, samples.Signal(), radio.Settings{History: new(0.0)})
	if err != nil {
		t.Fatal(err)
	}
	r := newRig(t, lines.Line{Name: "loop #1?", Source: source})
	page, folder := openTab(t, r.server.URL()), t.TempDir()
	_, err = chromedp.CallBrowser(page.ctx, browser.SetDownloadBehavior,
		browser.SetDownloadBehaviorParams{Behavior: browser.SetDownloadBehaviorBehaviorAllow, DownloadPath: folder})
	r.check(err)

	page.click("nav", "Signal")
	page.click("main", "loop #1?")
	page.click("main", "Check the set-up")
	page.see("dialog", "push it over the line")
	page.see(`dialog [data-key="interference"]`, "Good")
	page.click("dialog", "Stop waiting")
	page.see("dialog", "The radio is deaf")
	page.click("dialog", "Save a report")
	path := filepath.Join(folder, "report.sigmf.gz")
	r.await("the download", func() bool { // Chromium first makes an empty file of that name
		file, err := os.Stat(path)
		return err == nil && file.Size() > 0
	})
	report, err := capture.Open(t.Context(), path, capture.Options{})
	r.check(err)
	defer report.Close()
	if report.Size() == 0 || report.Report() == nil {
		t.Errorf("the report holds %d bytes and %s", report.Size(), report.Report())
	}
	page.click("dialog", "Check again")
	page.see("dialog", "Stop waiting")
}
