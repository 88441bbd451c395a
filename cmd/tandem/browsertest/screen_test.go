//go:build system

// Package browsertest works the dashboard in a real Chromium, against the real daemon.
package browsertest

import (
	"context"
	"flag"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"example.com/tandem/cmd/internal/daemon"
	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/config"
)

var (
	screenshots = flag.String("screenshots", "", "write screenshots into this folder")
	patience    = flag.Duration("patience", time.Minute, "how long to wait for the page")
)

type size struct{ width, height int64 }

var wallScreen, touchPanel, phone = size{1920, 1080}, size{1024, 600}, size{390, 844}

// markup is what the tests type wherever a user can give a text. It would close an attribute and load an image.
const markup = `"><img src=x onerror=alert(1)>`

const confirm = "#question .primary"

var closeBrowser = func() {}

// browser is one Chromium for all tests, in which each gets a window and a profile of its own.
var browser = sync.OnceValues(func() (context.Context, error) {
	path, err := exec.LookPath("chromium")
	if err != nil {
		return nil, err
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.DisableGPU, chromedp.WSURLReadTimeout(time.Minute),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.Flag("accept-lang", "en-GB"))
	ctx, stop := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	closeBrowser = func() {
		closeTab()
		stop()
	}
	return ctx, chromedp.Do(ctx)
})

func TestMain(m *testing.M) {
	m.Run()
	closeBrowser()
}

// screen is a window that shows a cell whose machines are run by hand.
type screen struct {
	t      *testing.T
	ctx    context.Context
	config *config.Config
	size   size
	url    string
	broker string
	stop   func()
}

func newScreen(t *testing.T, changes ...func(*config.Config)) *screen {
	return newScreenOf(t, wallScreen, changes...)
}

// atEachSize does the same tasks on a wall screen, a touch panel and a phone, each with a cell of its own.
func atEachSize(t *testing.T, tasks func(*screen), changes ...func(*config.Config)) {
	t.Parallel()
	for _, size := range []size{wallScreen, touchPanel, phone} {
		t.Run(fmt.Sprint(size.width), func(t *testing.T) { tasks(newScreenOf(t, size, changes...)) })
	}
}

func newScreenOf(t *testing.T, size size, changes ...func(*config.Config)) *screen {
	t.Parallel()
	s := &screen{t: t, config: config.Default(), size: size}
	s.config.StateDir, s.config.MQTT.Listen, s.config.HTTP.Listen = t.TempDir(), "127.0.0.1:0", "127.0.0.1:0"
	s.config.Settings.Zone, _ = time.LoadLocation("Asia/Kolkata") // unlike the browser's
	s.config.Solver.Threads = 1
	for _, change := range changes {
		change(s.config)
	}
	s.start()

	shared, err := browser()
	rig.Must(t, err)
	ctx, closeWindow := chromedp.NewContext(shared, chromedp.WithNewBrowserContext(), chromedp.WithListener(s.watch))
	t.Cleanup(closeWindow)
	s.ctx = ctx
	_, err = chromedp.Call(ctx, emulation.SetFocusEmulationEnabled, emulation.SetFocusEmulationEnabledParams{Enabled: true})
	rig.Must(t, err)
	s.do(chromedp.EmulateViewport(size.width, size.height), chromedp.Navigate(s.url))
	s.see("#machine1 .status", "Idle")
	return s
}

// visit goes to an address within the page, such as #wall.
func (s *screen) visit(address string) {
	s.t.Helper()
	s.read(fmt.Sprintf(`location.hash = %q`, address))
	view, _, _ := strings.Cut(address[1:], "/")
	s.waitFor(fmt.Sprintf(`document.querySelector("[data-view=%s]")`, view))
}

func (s *screen) start() {
	ctx, cancel := context.WithCancel(context.Background())
	d, err := daemon.Start(ctx, s.config, daemon.NewClock(1), slog.New(slog.DiscardHandler))
	if err != nil {
		s.t.Fatal(err)
	}
	s.url, s.config.HTTP.Listen = d.Dashboard, strings.Trim(strings.TrimPrefix(d.Dashboard, "http:"), "/")
	s.broker = d.Broker
	s.stop = sync.OnceFunc(func() {
		cancel()
		d.Wait()
	})
	s.t.Cleanup(s.stop)
}

// watch fails the test on a script error, on anything loaded from outside, and on the image of markup.
func (s *screen) watch(event any) {
	switch e := event.(type) {
	case *runtime.EventExceptionThrown:
		s.t.Errorf("script error: %+v", e.ExceptionDetails.Exception)
	case *log.EventEntryAdded:
		if e.Entry.Source == "security" {
			s.t.Errorf("blocked: %s", e.Entry.Text)
		}
	case *network.EventRequestWillBeSent:
		if url := e.Request.URL; url == s.url+"x" || !strings.Contains(url, s.config.HTTP.Listen+"/") && !strings.HasPrefix(url, "data:") {
			s.t.Errorf("loads %s", url)
		}
	}
}

func (s *screen) do(steps ...chromedp.Action[chromedp.Void]) {
	s.t.Helper()
	ctx, cancel := context.WithTimeout(s.ctx, time.Minute)
	defer cancel()
	if err := chromedp.Do(ctx, steps...); err != nil {
		s.t.Fatal(err)
	}
}

// waitFor waits until a script's expression holds.
func (s *screen) waitFor(condition string) {
	s.t.Helper()
	for deadline := time.Now().Add(*patience); s.read("String(Boolean("+condition+"))") != "true"; time.Sleep(30 * time.Millisecond) {
		if time.Now().After(deadline) {
			s.fail("never true: %s", condition)
		}
	}
}

func (s *screen) fail(format string, values ...any) {
	s.t.Helper()
	s.photograph("failed-" + strings.ReplaceAll(s.t.Name(), "/", "-"))
	s.t.Fatalf(format+"\nmessages: %s", append(values, s.read(`[...document.querySelectorAll("dialog, #toast")].map(e => e.innerText).join(" | ")`))...)
}

// click aims again if the live page moved between aiming and pressing. A press that misses does nothing.
func (s *screen) click(selector string) {
	s.t.Helper()
	for range 20 {
		s.waitFor(fmt.Sprintf(`(e => e && !e.disabled && (e.scrollIntoView({ block: "nearest" }), true))(document.querySelector(%q))`, selector))
		s.read(fmt.Sprintf(`window.missed = "nothing"; window.aim?.abort(); window.aim = new AbortController();
			document.addEventListener("click", (press) => {
				missed = press.target.closest(%q) ? "" : press.target.outerHTML.slice(0, 80);
				if (missed) press.preventDefault(), press.stopPropagation();
			}, { capture: true, once: true, signal: aim.signal }); ""`, selector))
		s.do(chromedp.MouseClickXY(s.centre(selector)))
		missed := s.read("aim.abort(), missed")
		if missed == "" {
			return
		}
		s.t.Logf("a click on %s hit %s", selector, missed)
		time.Sleep(250 * time.Millisecond)
		s.tapAside()
	}
	s.fail("%s cannot be clicked", selector)
}

// tapAside keeps the page from taking the next press for the second tap of a double one.
func (s *screen) tapAside() {
	s.read(`document.body.dispatchEvent(new MouseEvent("click", { detail: 1 })), ""`)
}

// tap clicks each element in turn, as a person does who has looked at it.
func (s *screen) tap(selectors ...string) {
	s.t.Helper()
	for _, selector := range selectors {
		s.tapAside()
		s.click(selector)
	}
}

func (s *screen) set(selector, value string) {
	s.t.Helper()
	s.waitFor(fmt.Sprintf(`(e => e && (e.value = %q, ["input", "change"].map(type => e.dispatchEvent(new Event(type, { bubbles: true })))))(document.querySelector(%q))`, value, selector))
}

func (s *screen) fill(dialog string, fields map[string]string) {
	s.t.Helper()
	for name, value := range fields {
		s.set(fmt.Sprintf("%s [name=%q]", dialog, name), value)
	}
}

func (s *screen) read(script string) string {
	s.t.Helper()
	text, err := chromedp.Run(s.ctx, chromedp.Evaluate[string](script, chromedp.EvalAwaitPromise))
	if err != nil {
		s.t.Fatal(err)
	}
	return text
}

// see waits until an element shows a text. The empty text waits for it to show nothing.
func (s *screen) see(selector, want string) {
	s.t.Helper()
	var got string
	for deadline := time.Now().Add(*patience); time.Now().Before(deadline); time.Sleep(30 * time.Millisecond) {
		got = s.read(fmt.Sprintf(`(e => e?.checkVisibility() ? e.innerText : "")(document.querySelector(%q))`, selector))
		if got == want || want != "" && strings.Contains(got, want) {
			return
		}
	}
	s.fail("%s shows %q, not %q", selector, got, want)
}

func (s *screen) post(path, body string) {
	s.t.Helper()
	request, err := http.NewRequest(http.MethodPost, s.url+"api/"+path, strings.NewReader(body))
	rig.Must(s.t, err)
	request.SetBasicAuth(s.config.HTTP.Username, s.config.HTTP.Password.Reveal())
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		s.t.Fatal(err)
	}
	defer response.Body.Close()
	if reply, _ := io.ReadAll(response.Body); response.StatusCode != http.StatusOK {
		s.t.Fatalf("%s: %s", path, reply)
	}
}

// inSight checks that elements show whole, without scrolling.
func (s *screen) inSight(selectors ...string) {
	s.t.Helper()
	for _, selector := range selectors {
		s.waitFor(fmt.Sprintf(`((e, r = e?.getBoundingClientRect()) => r?.height && r.top >= 0 && r.left >= 0 && r.bottom <= innerHeight && r.right <= innerWidth &&
			e.scrollWidth <= e.clientWidth + 1 && e.contains(document.elementFromPoint(r.x + r.width / 2, r.y + r.height / 2)))(document.querySelector(%q))`, selector))
	}
}

// fits checks that nothing sticks out sideways, and that no text has become an element.
func (s *screen) fits(name string) {
	s.t.Helper()
	if wide := s.read(`[...document.querySelectorAll("html, main, .panel, dialog form, dialog .content")].filter(e => e.scrollWidth > e.clientWidth + 1).map(e => e.id || e.tagName).join()`); wide != "" {
		s.t.Errorf("%s at %d pixels: too wide for %s", name, s.size.width, wide)
	}
	if images := s.read(`String(document.querySelectorAll("img:not(h1 img)").length)`); images != "0" {
		s.t.Errorf("%s: markup has made %s elements", name, images)
	}
	s.photograph(name)
}

// look is fits at the sizes of a phone, a tablet, two panels and a wall screen.
func (s *screen) look(name string) {
	s.t.Helper()
	for _, s.size = range []size{phone, {820, 1180}, touchPanel, {1280, 720}, wallScreen} {
		s.do(chromedp.EmulateViewport(s.size.width, s.size.height))
		s.fits(name)
	}
}

func (s *screen) photograph(name string) {
	if *screenshots == "" {
		return
	}
	time.Sleep(600 * time.Millisecond)
	picture, err := chromedp.Run(s.ctx, chromedp.CaptureScreenshot())
	rig.Must(s.t, err)
	rig.Must(s.t, os.WriteFile(filepath.Join(*screenshots, fmt.Sprintf("%s-%d.png", name, s.size.width)), picture, 0o644))
}
