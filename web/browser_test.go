package web_test

import (
	"context"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/web"
)

// browser is headless Chromium on a server that has a path in its base URL.
type browser struct {
	t    *testing.T
	ctx  context.Context
	root string
}

func browse(t *testing.T, dir string) browser {
	t.Helper()
	program := gittest.Tool(t, "chromium", "chromium-browser", "google-chrome")
	s := serve(t, dir, registry.Options{}, web.Options{BaseURL: "http://HOST/hub"})
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(program), chromedp.WSURLReadTimeout(time.Minute),
		chromedp.Flag("no-sandbox", os.Getuid() == 0), chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))
	ctx, stopBrowser := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	ctx, cancel := context.WithTimeout(ctx, 3*time.Minute)
	t.Cleanup(func() { cancel(); closeTab(); stopBrowser() })
	return browser{t, ctx, s.URL + "/hub"}
}

func (b browser) run(actions ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if err := chromedp.Do(b.ctx, actions...); err != nil {
		b.t.Fatal(err)
	}
}

func (b browser) open(path string) { b.run(chromedp.Navigate(b.root + path)) }

// click finds its place by script, since chromedp's own node ids go stale when a page is replaced.
func (b browser) click(selector string) {
	b.t.Helper()
	target := fmt.Sprintf("document.querySelector(%q)", selector)
	b.until(`document.readyState == "complete" && (` + target + `.scrollIntoView({block: "center"}), true)`)
	at, err := chromedp.Run(b.ctx, chromedp.Evaluate[[2]float64](`((r) => [r.x + r.width / 2, r.y + r.height / 2])(`+target+`.getClientRects()[0])`))
	if err != nil {
		b.t.Fatal(err)
	}
	b.run(chromedp.MouseClickXY(at[0], at[1]))
}

func (b browser) retype(text string) {
	b.until(`document.readyState == "complete" && ((e) => (e.focus(), e.select(), true))(document.getElementById("text"))`)
	b.run(chromedp.KeyEvent(text))
}

func (b browser) until(expression string) {
	b.t.Helper()
	gittest.Eventually(b.t, expression, func() bool {
		holds, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool]("Boolean("+expression+")"))
		return err == nil && holds
	})
}

// shows waits for an element to hold each part, and not those that start with "!".
func (b browser) shows(selector string, parts ...string) {
	b.t.Helper()
	for _, part := range parts {
		text, negated := strings.CutPrefix(part, "!")
		b.until(fmt.Sprintf("((e) => e.id == 'text' ? e.value : e.textContent)(document.querySelector(%q)).includes(%q) != %t", selector, text, negated))
	}
}

func TestHomePage(t *testing.T) {
	repo := shop(t)
	b := browse(t, repo.Dir)
	b.open("/")
	b.shows("body", "placed", "Avro/1.11.0", "v2", "1 Jan 2026", repo.Git("rev-parse", "--short=8", "HEAD"))
	b.until("document.documentElement.dataset.listening")
	b.until(`(document.dispatchEvent(new KeyboardEvent("keydown", {key: "/"})), document.activeElement.id == "search")`)
	b.run(chromedp.KeyEvent("GRAMS"))
	b.shows("#results", "field grams", "!placed")
	b.until(`location.search == "?q=GRAMS"`)

	repo.Git("checkout", "--orphan", "empty")
	repo.Git("rm", "-rfq", ".")
	repo.Write("data.json", "[]")
	b.open("/ui/")
	b.shows("#results", "No schemas yet", "data.json")
}

func TestSchemaPages(t *testing.T) {
	b := browse(t, shop(t).Dir)
	for id, parts := range map[string][]string{"cancelled": {"reason", "Why."}, "a~b": {"grams", "field 1"}, "invoice": {"xs:date"}, "placed": {"total", "integer", "required", "≥ 0"}} {
		b.open("/ui/schemas/orders/" + id)
		b.shows(".definition", parts...)
		b.until(`document.querySelector("#source .string")`)
		b.run(chromedp.EmulateViewport(360, 700))
		b.until("document.documentElement.scrollWidth <= 360")
	}
	b.open("/ui/schemas/orders/cancelled")
	b.click("#deprecation a")
	b.shows("#dataschema", b.root+placed+"/versions/2")
	b.shows("#curl", "/hub/validate?schema=orders/placed@2")
	b.shows("#references", "common/money")
	b.click(".definition a.type")
	b.shows("h1", "money")
	b.shows("#references", "orders/placed")
}

func TestHistoryToCounterexampleToTrying(t *testing.T) {
	b := browse(t, shop(t).Dir)
	b.open("/ui/schemas/orders/placed/history")
	b.shows(".timeline li", "v2", "Test Author", "breaking")
	b.click(".timeline a.end")
	b.shows("#verdict", "total is now required", `"total"`, "deploy")
	b.shows("td.added", `"required"`)
	b.click("a.counterexample")
	b.shows("#outcome", "Invalid", `"total" is required`)

	b.retype("{\n\"total\": -1\n}")
	b.shows("#outcome", "must be at least 0")
	b.shows("#marks .error", "2")
	b.click(`a.badge[href*="as=event"]`)
	b.shows("#outcome", "Valid", "envelope, data")
}

func TestPagesAreLive(t *testing.T) {
	repo := shop(t)
	b := browse(t, repo.Dir)
	b.open("/ui/schemas/common/money/try")
	b.retype("1.5")
	b.shows("#outcome", "must be of type integer")
	repo.Write("common/money.schema.yaml", "type: number\ndescription: Cents too.\n")
	b.shows("#heading", "draft", "Cents too.")
	b.shows("#outcome", "Valid")
	repo.Write("common/money.schema.yaml", "description: Broken.\ntype: nmber\n")
	b.shows("#heading", "last good version", "money.schema.yaml:2", "Cents too.")
	b.shows("#text", "1.5")
}

func TestRepositoryTextStaysText(t *testing.T) {
	const markup = `<img src=x onerror=window.ran=1></textarea><script>window.ran=1</script>`
	repo := gittest.With(t, "g/s.schema.json", "{}", "schemahub.yaml", `schemas: {g/s: {documentation: "javascript:window.ran=1", deprecated: {documentation: "javascript:window.ran=1"}}}`)
	repo.Write("g/s.schema.json", fmt.Sprintf(`{"title": %q, "description": %[1]q, "properties": {%[1]q: {"const": %[1]q}}, "required": [%[1]q]}`, markup))
	repo.Commit(markup)
	b := browse(t, repo.Dir)
	for _, path := range []string{"", "schemas/g/s", "schemas/g/s/history", "schemas/g/s/compare", "schemas/g/s/try"} {
		b.open("/ui/" + path)
		b.shows("main", markup)
		b.until(`!window.ran && !document.querySelector("main img, main script, a[href^=javascript]")`)
	}
	b.until(`(document.body.append(Object.assign(document.createElement("script"), {textContent: "window.ran = 1"})), !window.ran)`)
}
