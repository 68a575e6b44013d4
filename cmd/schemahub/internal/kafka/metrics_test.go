package kafka

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/schemahub/schemahub/registry"
)

const (
	upSeries  = "cluster_up"
	lagSeries = `lag_offsets{topic="orders"}`
)

func recordsSeries(outcome, schema, version string) string {
	return fmt.Sprintf(`records_total{outcome=%q,schema=%q,topic="orders",version=%q}`, outcome, schema, version)
}

// scrape returns the value of each of the audit's series, named without their common prefix.
func scrape(m *Metrics) map[string]string {
	response := httptest.NewRecorder()
	m.Handler.ServeHTTP(response, httptest.NewRequest(http.MethodGet, "/metrics", nil))
	values := map[string]string{}
	for line := range strings.Lines(response.Body.String()) {
		sample, isOwn := strings.CutPrefix(strings.TrimSpace(line), "schemahub_audit_")
		if isOwn {
			name, value, _ := strings.Cut(sample, " ")
			values[name] = value
		}
	}
	return values
}

func recordAt(at time.Time) *registry.Input {
	return &registry.Input{Record: &registry.Record{Topic: "orders", Time: at}}
}

func TestMetricsShowBeforeTheFirstRecord(t *testing.T) {
	m := NewMetrics()
	m.expect([]string{"orders"})
	wantEqual(t, "the series", scrape(m), map[string]string{upSeries: "1", recordsSeries("invalid", "", ""): "0"})
}

func TestOutcomesAreCounted(t *testing.T) {
	data := []registry.Stage{registry.StageData}
	valid := registry.Verdict{Valid: true, Schema: orderVersion, Checked: data}
	invalid := registry.Verdict{Schema: orderVersion, Checked: data}
	malformed := registry.Verdict{Errors: []registry.Fault{{Stage: registry.StageSyntax}}}
	for _, c := range []struct {
		name     string
		verdicts []registry.Verdict
		want     string
	}{
		{name: "a tombstone", want: recordsSeries("tombstone", "", "")},
		{name: "valid", verdicts: []registry.Verdict{valid}, want: recordsSeries("valid", "shop/order", "1")},
		{name: "invalid", verdicts: []registry.Verdict{invalid}, want: recordsSeries("invalid", "shop/order", "1")},
		{name: "unchecked", verdicts: []registry.Verdict{{Valid: true}}, want: recordsSeries("unchecked", "", "")},
		{name: "malformed", verdicts: []registry.Verdict{malformed}, want: recordsSeries("malformed", "", "")},
	} {
		t.Run(c.name, func(t *testing.T) {
			m := NewMetrics()
			m.count(recordAt(time.Time{}), c.verdicts)
			m.count(recordAt(time.Time{}), c.verdicts)
			wantEqual(t, "the series", scrape(m), map[string]string{upSeries: "0", c.want: "2"})
		})
	}
}

func TestLastSeenIsTheLatestTimeOfAVersion(t *testing.T) {
	m := NewMetrics()
	for _, milliseconds := range []int64{1000, 2500, 2000} {
		m.count(recordAt(time.UnixMilli(milliseconds)), []registry.Verdict{{Schema: orderVersion}, {}})
	}
	got := scrape(m)
	wantEqual(t, "a version's", got[`last_seen_timestamp_seconds{schema="shop/order",topic="orders",version="1"}`], "2.5")
	wantEqual(t, "that of no version", got[`last_seen_timestamp_seconds{schema="",topic="orders",version=""}`], "")
}

func TestVersionsPastAThousandShareALabel(t *testing.T) {
	m := NewMetrics()
	count := func(version int) {
		m.count(recordAt(time.Time{}), []registry.Verdict{{Schema: fmt.Sprint("/schemagroups/shop/schemas/order/versions/", version)}})
	}
	for version := 1; version <= 1002; version++ {
		count(version)
	}
	count(1000)
	got := scrape(m)
	wantEqual(t, "the last with a label of its own", got[recordsSeries("invalid", "shop/order", "1000")], "2")
	wantEqual(t, "the rest", got[recordsSeries("invalid", "other", "")], "2")
}
