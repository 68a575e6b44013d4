package web

import (
	"bytes"
	_ "embed"

	"github.com/labstack/echo/v4"
)

//go:embed openapi.json
var openAPI []byte

func (s *server) openAPI(c echo.Context) error {
	base, err := encode(s.baseURL(c.Request()))
	if err != nil {
		return err
	}
	body := bytes.Replace(openAPI, []byte(`"BASE_URL"`), bytes.TrimSpace(base), 1)
	c.Response().Header()["Content-Type"] = jsonType
	return send(c, entityTag(body), body)
}
