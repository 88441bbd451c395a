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

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"example.com/tandem/cmd/internal/daemon"
	"example.com/tandem/config"
)

var screenshots = flag.String("screenshots", "", "write screenshots into this folder")

// screen is a browser that shows a cell whose machines are run by hand.
type screen struct {
	t      *testing.T
	ctx    context.Context
	config *config.Config
	url    string
	broker string
	stop   func()
}

func newScreen(t *testing.T, changes ...func(*config.Config)) *screen {
	s := &screen{t: t, config: config.Default()}
	s.config.StateDir, s.config.MQTT.Listen, s.config.HTTP.Listen = t.TempDir(), "127.0.0.1:0", "127.0.0.1:0"
	s.config.Settings.Zone, _ = time.LoadLocation("Asia/Kolkata") // unlike the browser's
	s.config.Solver.Threads = 1
	for _, change := range changes {
		change(s.config)
	}
	s.start()

	path, err := exec.LookPath("chromium")
	if err != nil {
		t.Fatal(err)
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.DisableGPU, chromedp.WSURLReadTimeout(time.Minute),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	ctx, closeBrowser := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, closeTab := chromedp.NewContext(ctx, chromedp.WithListener(s.watch))
	t.Cleanup(closeBrowser)
	t.Cleanup(closeTab)
	s.ctx = ctx
	if err := chromedp.Do(ctx, chromedp.EmulateViewport(1920, 1080), chromedp.Navigate(s.url)); err != nil {
		t.Fatal(err)
	}
	s.see("#machine1 .link", "Link up")
	return s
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

// watch fails the test on a script error, or on anything loaded from outside.
func (s *screen) watch(event any) {
	switch e := event.(type) {
	case *runtime.EventExceptionThrown:
		s.t.Errorf("script error: %+v", e.ExceptionDetails.Exception)
	case *log.EventEntryAdded:
		if e.Entry.Source == "security" {
			s.t.Errorf("blocked: %s", e.Entry.Text)
		}
	case *network.EventRequestWillBeSent:
		if url := e.Request.URL; !strings.HasPrefix(url, s.url) && !strings.HasPrefix(url, "data:") {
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

// click aims again if the live page moved between aiming and pressing. A press that misses does nothing.
func (s *screen) click(selector string) {
	s.t.Helper()
	for range 20 {
		s.read(fmt.Sprintf(`window.missed = "nothing"; window.aim?.abort(); window.aim = new AbortController();
			addEventListener("click", (press) => {
				missed = press.target.closest(%q) ? "" : press.target.outerHTML.slice(0, 80);
				if (missed) press.preventDefault(), press.stopPropagation();
			}, { capture: true, once: true, signal: aim.signal }); ""`, selector))
		s.do(chromedp.WaitEnabled(chromedp.CSS(selector)), chromedp.Click(chromedp.CSS(selector)))
		missed := s.read("missed")
		if missed == "" {
			return
		}
		s.t.Logf("a click on %s hit %s", selector, missed)
		time.Sleep(250 * time.Millisecond)
		s.do(chromedp.MouseClickXY(1, 1)) // or the page takes the next press for the second tap of a double one
	}
	s.t.Fatalf("%s cannot be clicked", selector)
}

func (s *screen) fill(dialog string, fields map[string]string) {
	s.t.Helper()
	for name, value := range fields {
		s.do(chromedp.SetValue(chromedp.CSS(fmt.Sprintf("%s [name=%s]", dialog, name)), value))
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
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(50 * time.Millisecond) {
		got = s.read(fmt.Sprintf(`(e => e?.checkVisibility() ? e.innerText : "")(document.querySelector(%q))`, selector))
		if got == want || want != "" && strings.Contains(got, want) {
			return
		}
	}
	s.t.Fatalf("%s shows %q, not %q", selector, got, want)
}

func (s *screen) post(path, body string) {
	s.t.Helper()
	response, err := http.Post(s.url+"api/"+path, "application/json", strings.NewReader(body))
	if err != nil {
		s.t.Fatal(err)
	}
	defer response.Body.Close()
	if reply, _ := io.ReadAll(response.Body); response.StatusCode != http.StatusOK {
		s.t.Fatalf("%s: %s", path, reply)
	}
}

// look checks that nothing sticks out sideways, at the sizes of a phone, a tablet, two panels and a wall screen.
func (s *screen) look(name string) {
	s.t.Helper()
	for _, size := range [][2]int64{{390, 844}, {820, 1180}, {1024, 600}, {1280, 720}, {1920, 1080}} {
		s.do(chromedp.EmulateViewport(size[0], size[1]))
		if s.read(`String([...document.querySelectorAll("html, main")].some(e => e.scrollWidth > innerWidth))`) != "false" {
			s.t.Errorf("%s is too wide for %d pixels", name, size[0])
		}
		if spilling := s.read(`[...document.querySelectorAll("canvas, #assumptions")].filter(e => e.closest("section") && e.checkVisibility() &&
			e.getBoundingClientRect().bottom > e.closest("section").getBoundingClientRect().bottom + 1).map(e => e.id || e.tagName).join()`); spilling != "" {
			s.t.Errorf("%s at %d pixels: %s spills out of its panel", name, size[0], spilling)
		}
		if *screenshots == "" {
			continue
		}
		time.Sleep(500 * time.Millisecond)
		picture, err := chromedp.Run(s.ctx, chromedp.CaptureScreenshot())
		if err == nil {
			err = os.WriteFile(filepath.Join(*screenshots, fmt.Sprintf("%s-%d.png", name, size[0])), picture, 0o644)
		}
		if err != nil {
			s.t.Fatal(err)
		}
	}
}
