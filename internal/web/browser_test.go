package web

import (
	"context"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/lapwing-timing/lapwing/internal/testsupport/testenv"
)

// tab is a page in Chromium, worked with mouse and keys as a user would.
type tab struct {
	tb  testing.TB
	ctx context.Context
}

// openTab starts Chromium. Any exception in the page, or breach of its content policy, fails the test.
func openTab(tb testing.TB, url string) tab {
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(testenv.Program(tb, "chromium")),
		chromedp.WindowSize(1280, 900),
		chromedp.WSURLReadTimeout(deadline),
		chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true),
		chromedp.Flag("disable-component-update", true),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), // without which root cannot start it
	)
	ctx, stopAllocator := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, stopBrowser := chromedp.NewContext(ctx)
	messages, read := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(read)
		for m, err := range messages {
			if err == nil && (m.IsException() || m.Source == "security") {
				tb.Errorf("the page reports: %v", m)
			}
		}
	}()
	tb.Cleanup(func() {
		stopBrowser()
		stopAllocator()
		<-read
	})
	t := tab{tb, ctx}
	t.do("open the page", chromedp.Navigate(url))
	return t
}

func (t tab) do(what string, steps ...chromedp.Action[chromedp.Void]) {
	t.tb.Helper()
	ctx, stop := context.WithTimeout(t.ctx, deadline)
	defer stop()
	if err := chromedp.Do(ctx, steps...); err != nil {
		t.tb.Fatalf("cannot %s: %v\nThe page reads:\n%s", what, err, evaluate[string](t, "document.body.innerText"))
	}
}

func evaluate[T any](t tab, expression string) T {
	t.tb.Helper()
	value, err := chromedp.Run(t.ctx, chromedp.Evaluate[T](expression))
	if err != nil {
		t.tb.Fatalf("%s: %v", expression, err)
	}
	return value
}

// await waits until a JavaScript expression is true.
func (t tab) await(expression string) {
	t.tb.Helper()
	t.do("see "+expression, chromedp.Poll[chromedp.Void](expression,
		chromedp.WithPollingInterval(20*time.Millisecond), chromedp.WithPollingTimeout(0)))
}

// see waits until the first element that matches shows text, with any white space as one space.
func (t tab) see(selector, text string) {
	t.tb.Helper()
	t.await(fmt.Sprintf(`document.querySelector(%q)?.innerText.replace(/\s+/g, " ").includes(%q)`, selector, text))
}

// click clicks the first button, link or choice within scope whose label begins so.
// News can move it between the aiming and the press, so a click that lands elsewhere
// is swallowed, and made again.
func (t tab) click(scope, label string) {
	t.tb.Helper()
	const controls = " :is(button, a, label)"
	find := fmt.Sprintf(`[...document.querySelectorAll(%q)].find((e) => (e.ariaLabel ?? e.innerText).startsWith(%q))`, scope+controls, label)
	for range 10 {
		t.await(`(() => {
			const found = ` + find + `;
			if (!found) return false;
			found.scrollIntoView({block: "center"});
			const box = found.getBoundingClientRect();
			window.aim = {at: [box.x + box.width / 2, box.y + box.height / 2], hit: false};
			removeEventListener("click", window.judge, true);
			window.judge = (click) => {
				aim.hit = ` + find + `?.contains(click.target) ?? false;
				if (!aim.hit) click.preventDefault(), click.stopPropagation();
			};
			addEventListener("click", judge, {capture: true, once: true});
			return true;
		})()`)
		at := evaluate[[2]float64](t, "aim.at")
		t.do("click "+label, chromedp.MouseClickXY(at[0], at[1]))
		if evaluate[bool](t, "aim.hit") {
			return
		}
	}
	t.tb.Fatalf("%q never stays under the mouse", label)
}

// fill replaces the text of one of the dialog's fields.
func (t tab) fill(name, text string) {
	t.tb.Helper()
	t.await(fmt.Sprintf(`((f) => (f?.focus(), f?.select(), f))(document.querySelector("dialog[open] input[name=%s]"))`, name))
	t.keys(text)
}

func (t tab) keys(keys string) {
	t.tb.Helper()
	t.do("type "+strings.TrimSpace(keys), chromedp.KeyEvent(keys))
}

func (t tab) awaitDialogClosed() {
	t.tb.Helper()
	t.await(`!document.querySelector("dialog").open`)
}
