package web_test

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/reoptd/reoptd/internal/testkit/rig"
)

// A tab is one page in a headless Chromium. An exception in it, or a breach of
// its security policy, fails the test.
type tab struct {
	t   *testing.T
	ctx context.Context
}

func openTab(t *testing.T, chromium string) tab {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(chromium), chromedp.DisableGPU, chromedp.WindowSize(1100, 700),
		chromedp.StartTimeout(rig.Patience), chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))
	// Neither the page nor the browser may reach any host but the test's server.
	for _, flag := range []string{
		"disable-background-networking", "disable-component-update", "disable-domain-reliability",
		"disable-sync", "disable-quic", "no-pings", "no-proxy-server",
	} {
		options = append(options, chromedp.Flag(flag, true))
	}
	// Chromium refuses to run as root with its sandbox.
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	allocator, stopBrowser := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, closeTab := chromedp.NewContext(allocator)
	messages, read := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(read)
		for message, err := range messages {
			if err != nil {
				return
			}
			// The browser also logs each refusal by the daemon, which the page expects.
			if message.Source != "network" && (message.IsException() || message.Type == "error") {
				t.Errorf("in the page: %s", message)
			}
		}
	}()
	t.Cleanup(func() {
		closeTab()
		stopBrowser()
		<-read
	})
	return tab{t, ctx}
}

func (p tab) do(steps ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	rig.Check(p.t, chromedp.Do(p.ctx, steps...))
}

func evaluate[T any](p tab, script string, values ...any) T {
	p.t.Helper()
	for i, value := range values {
		literal, err := json.Marshal(value)
		rig.Check(p.t, err)
		values[i] = string(literal)
	}
	result, err := chromedp.Run(p.ctx, chromedp.Evaluate[T](fmt.Sprintf(script, values...), chromedp.EvalAwaitPromise))
	rig.Check(p.t, err)
	return result
}

// visit opens a view by its link, once that is listed.
func (p tab) visit(view string) {
	p.t.Helper()
	p.await(`(document.querySelector(%s)?.click(), location.hash === %s)`, `nav a[href="#`+view+`"]`, "#"+view)
}

func (p tab) await(condition string, values ...any) {
	p.t.Helper()
	rig.Eventually(p.t, func() error {
		// Waiting in the page keeps the polling from starving it.
		if !evaluate[bool](p, "(async () => Boolean("+condition+") || new Promise((done) => setTimeout(done, 100, false)))()", append([]any{}, values...)...) {
			return fmt.Errorf("%s is false for %v; the page says:\n%s", condition, values, evaluate[string](p, "document.body.innerText"))
		}
		return nil
	})
}

// reads waits until an element's text has each phrase, whatever the spacing.
func (p tab) reads(selector string, phrases ...string) {
	p.t.Helper()
	for _, phrase := range phrases {
		p.await(`document.querySelector(%s)?.textContent.replace(/\s/g, "").includes(%s)`, selector, strings.ReplaceAll(phrase, " ", ""))
	}
}

// shows waits until a canvas has, or lacks, pixels in a colour of the style sheet.
func (p tab) shows(canvas, colour string, want bool) {
	p.t.Helper()
	p.await(`await import("./static/theme.js").then(({ colour }) => {
		const canvas = document.getElementById(%s), [r, g, b] = colour(%s);
		const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
		let count = 0;
		for (let i = 0; i < data.length; i += 4) {
			if (data[i + 3] > 200 && Math.abs(data[i] - r) + Math.abs(data[i + 1] - g) + Math.abs(data[i + 2] - b) < 30) count++;
		}
		return count > 3 === %s;
	})`, canvas, colour, want)
}
