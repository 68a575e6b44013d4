//go:build unix

package bench

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

// confluentRequests is what a consumer and a producer of one schema send.
type confluentRequests struct {
	byID, lookUp, script string
	// These are the answers, and the time that the first request took.
	schema, version []byte
	firstSeconds    float64
}

const confluentType = "application/vnd.schemaregistry.v1+json"

func confluentServer(b *testing.B, schemas, commits int) (r confluentRequests) {
	url, stop := serve(b, b.TempDir(), generate(b, schemas, commits, 600).Dir, "--ref", "main")
	b.Cleanup(func() { stop() })
	get(b, url+"/status")
	r.lookUp = url + "/confluent/subjects/g0%2Fs1"
	start := time.Now()
	_, latest := get(b, r.lookUp+"/versions/latest")
	r.firstSeconds = time.Since(start).Seconds()
	var version struct{ ID int }
	if err := json.Unmarshal(latest, &version); err != nil {
		b.Fatal(err)
	}
	r.byID = fmt.Sprint(url, "/confluent/schemas/ids/", version.ID)
	_, r.schema = get(b, r.byID)
	r.script = postScript(b, string(r.schema), confluentType)
	response, err := http.Post(r.lookUp, confluentType, bytes.NewReader(r.schema))
	if err != nil {
		b.Fatal(err)
	}
	defer response.Body.Close()
	r.version = gittest.Must(io.ReadAll(response.Body))(b)
	return r
}

func BenchmarkConfluent(b *testing.B) {
	setting(b, "SCHEMAHUB_BINARY")
	small := confluentServer(b, 900, 101)
	large := confluentServer(b, 99_000, 1001)
	bare := echo.New()
	bare.GET("/", func(c echo.Context) error { return c.Blob(http.StatusOK, confluentType, small.schema) })
	bare.POST("/", func(c echo.Context) error {
		_, _ = io.Copy(io.Discard, c.Request().Body)
		return c.Blob(http.StatusOK, confluentType, small.version)
	})
	baseline := httptest.NewServer(bare)
	defer baseline.Close()
	byID := inTurns(5, load(b, small.byID), load(b, baseline.URL), load(b, large.byID))
	b.ReportMetric(byID[0], "GET/s")
	b.ReportMetric(byID[0]/byID[1], "x-GET")
	b.ReportMetric(byID[2]/byID[0], "x-GET-100,000-versions")
	lookUps := inTurns(5, load(b, "-s", small.script, small.lookUp), load(b, "-s", small.script, baseline.URL), load(b, "-s", large.script, large.lookUp))
	b.ReportMetric(lookUps[0]/lookUps[1], "x-look-up")
	b.ReportMetric(lookUps[2]/lookUps[0], "x-look-up-100,000-versions")
	b.ReportMetric(large.firstSeconds, "first-request-s-100,000-versions")
}
