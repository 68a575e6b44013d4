package vendoring_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry/vendoring"
)

// It replaces the transport of the whole process, and so cannot be parallel.
func TestRedirects(t *testing.T) {
	urls := map[string]string{}
	var arrived atomic.Bool
	// A path like /http/https/a.json names the server of each hop that is left.
	hop := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if scheme, rest, more := strings.Cut(r.URL.Path[1:], "/"); more {
			http.Redirect(w, r, urls[scheme]+"/"+rest, http.StatusFound)
			return
		}
		arrived.Store(true)
		fmt.Fprint(w, "{}")
	})
	plain := httptest.NewServer(hop)
	defer plain.Close()
	secure := httptest.NewTLSServer(hop)
	defer secure.Close()
	urls["http"] = plain.URL
	urls["https"] = secure.URL
	usual := http.DefaultTransport
	http.DefaultTransport = secure.Client().Transport
	defer func() { http.DefaultTransport = usual }()

	const downgrade = "it redirects from HTTPS to plain HTTP"
	for _, c := range []struct{ name, hops, failure string }{
		{name: "HTTPS to HTTPS", hops: "https https"},
		{name: "HTTP to HTTPS", hops: "http https"},
		{name: "HTTP to HTTP", hops: "http http"},
		{name: "HTTPS to HTTP", hops: "https http", failure: downgrade},
		{name: "up, and down again", hops: "http https http", failure: downgrade},
		{name: "down, and up again", hops: "https http https", failure: downgrade},
		{name: "down at the last hop", hops: "https https https http", failure: downgrade},
		{name: "five redirects", hops: strings.Repeat("http ", 1+5)},
		{name: "six redirects", hops: strings.Repeat("http ", 1+6), failure: "it redirects more than 5 times"},
	} {
		t.Run(c.name, func(t *testing.T) {
			hops := strings.Fields(c.hops)
			address := urls[hops[0]] + "/" + strings.Join(hops[1:], "/") + "/a.json"
			arrived.Store(false)
			report := gittest.Must(vendor(t, rootReferringTo(t, address), vendoring.Options{}))(t)
			if got := reasonsOf(report); got != c.failure {
				t.Errorf("the failure is %q, want %q", got, c.failure)
			}
			if followed := c.failure == ""; arrived.Load() != followed || report.Written != followed {
				t.Errorf("arrived: %t; written: %t", arrived.Load(), report.Written)
			}
		})
	}
}
