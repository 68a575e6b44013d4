package web

import (
	"net/http"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/web/internal/pages"
)

const pagePolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

func (s *server) toPages(c echo.Context) error {
	return c.Redirect(http.StatusFound, s.base.EscapedPath()+"/ui/")
}

func (s *server) page(c echo.Context) error {
	r := c.Request()
	header := c.Response().Header()
	path := strings.TrimPrefix(r.URL.Path, "/ui/")
	if path == "live" {
		return s.follow(c, func(before, after *registry.Snapshot) []byte {
			if before == after {
				return nil
			}
			return []byte("data: " + pages.State(after) + "\n\n")
		})
	}
	header.Set("Content-Security-Policy", pagePolicy)
	header.Set("Referrer-Policy", "same-origin")
	page, isAsset := pages.Asset(path)
	if !isAsset {
		var err error
		if page, err = inTurn(c, s.admission, func() (pages.Page, error) {
			return s.pages.Render(pages.Request{Snapshot: s.registry.Snapshot(), Path: path, Query: r.URL.Query(), BaseURL: s.baseURL(r)})
		}); err != nil {
			return err
		}
	}
	if page.Status != http.StatusOK {
		return c.Blob(page.Status, page.ContentType, page.Body)
	}
	header.Set("Content-Type", page.ContentType)
	return send(c, entityTag(page.Body), page.Body)
}
