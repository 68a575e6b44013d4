package web

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"net/http"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/xreg"
)

// sync ignores what the webhook says: the remote itself is asked.
func (s *server) sync(c echo.Context) error {
	if s.options.WebhookSecret == "" {
		return &xreg.Problem{Status: http.StatusForbidden, Title: "Webhooks are off.", Detail: "Start the server with --webhook-secret-file."}
	}
	if !s.verified(c.Request()) {
		return &xreg.Problem{Status: http.StatusUnauthorized, Title: "The webhook's secret is wrong or missing.",
			Detail: "Send X-Hub-Signature-256 as GitHub does, or X-Gitlab-Token."}
	}
	// Senders give up after ten seconds, and the fetch must outlast them.
	const patience = 8 * time.Second
	done := make(chan error, 1)
	ctx := context.WithoutCancel(c.Request().Context())
	go func() {
		_, err := s.registry.Sync(ctx)
		done <- err
	}()
	select {
	case err := <-done:
		if _, refused := errors.AsType[*registry.RewriteError](err); refused {
			return &xreg.Problem{Status: http.StatusConflict, Title: "The new tip is refused.", Detail: err.Error()}
		} else if err != nil {
			return &xreg.Problem{Status: http.StatusBadGateway, Title: "The last good state is still served.", Detail: err.Error()}
		}
		return reply(c, http.StatusOK, map[string]string{"commit": s.registry.Snapshot().Commit()})
	case <-time.After(patience):
		return c.NoContent(http.StatusAccepted)
	}
}

func (s *server) verified(r *http.Request) bool {
	const largestPayload = 25 << 20
	if token := r.Header.Get("X-Gitlab-Token"); token != "" {
		return sameSecret(token, s.options.WebhookSecret)
	}
	signature := hmac.New(sha256.New, []byte(s.options.WebhookSecret))
	_, err := io.Copy(signature, io.LimitReader(r.Body, largestPayload))
	return err == nil && sameSecret(r.Header.Get("X-Hub-Signature-256"), "sha256="+hex.EncodeToString(signature.Sum(nil)))
}
