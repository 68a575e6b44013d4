package confluent_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/schemahub/schemahub/registry/confluent"
)

func TestAnImportFollowsNoRedirectFromHTTPSToHTTP(t *testing.T) {
	plain := newSource(t)
	var asked atomic.Int32
	plain.intercept = func(http.ResponseWriter, *http.Request) bool {
		asked.Add(1)
		return false
	}
	redirect := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		http.Redirect(w, r, plain.URL+r.RequestURI, http.StatusFound)
	})
	importFrom := func(server *httptest.Server) error {
		defer server.Close()
		_, err := confluent.Import(t.Context(), t.TempDir(), confluent.ImportOptions{URL: server.URL, Credentials: "token", Client: server.Client()})
		return err
	}
	if err := importFrom(httptest.NewTLSServer(redirect)); err == nil || !strings.Contains(err.Error(), "plain HTTP") || asked.Load() > 0 {
		t.Errorf("from HTTPS, the plain server was asked %d times: %v", asked.Load(), err)
	}
	if err := importFrom(httptest.NewServer(redirect)); asked.Load() == 0 {
		t.Errorf("from HTTP, the redirect was not followed: %v", err)
	}
}
