package kafka

import (
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/schemahub/schemahub/registry"
)

// Metrics is the counts of an audit without end. No label comes from a record:
// topics are those asked for, and schemas are those of the repository, up to a limit.
type Metrics struct {
	Handler  http.Handler
	records  *prometheus.CounterVec
	lastSeen *prometheus.GaugeVec
	lag      *prometheus.GaugeVec
	up       prometheus.Gauge
	// series is used by one goroutine only.
	series map[seriesKey]*series
}

type seriesKey struct{ topic, xid string }

// series is the metrics of one version in one topic.
type series struct {
	labels    []string
	byOutcome map[string]prometheus.Counter
	newest    time.Time
	lastSeen  prometheus.Gauge
}

// NewMetrics has a registry of its own.
func NewMetrics() *Metrics {
	all := prometheus.NewRegistry()
	all.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	factory := promauto.With(all)
	return &Metrics{
		Handler: promhttp.HandlerFor(all, promhttp.HandlerOpts{}),
		records: factory.NewCounterVec(prometheus.CounterOpts{Name: "schemahub_audit_records_total", Help: "Records judged."}, []string{"topic", "schema", "version", "outcome"}),
		lastSeen: factory.NewGaugeVec(prometheus.GaugeOpts{
			Name: "schemahub_audit_last_seen_timestamp_seconds", Help: "The latest time of a record of a version.",
		}, []string{"topic", "schema", "version"}),
		lag:    factory.NewGaugeVec(prometheus.GaugeOpts{Name: "schemahub_audit_lag_offsets", Help: "Offsets that are not judged yet."}, []string{"topic"}),
		up:     factory.NewGauge(prometheus.GaugeOpts{Name: "schemahub_audit_cluster_up", Help: "Whether the cluster answers."}),
		series: map[seriesKey]*series{},
	}
}

// expect makes a topic's counters show before its first record.
func (m *Metrics) expect(topics []string) {
	m.up.Set(1)
	for _, topic := range topics {
		m.counter(m.seriesOf(topic, ""), "invalid")
	}
}

func (m *Metrics) seriesOf(topic, xid string) *series {
	const mostSeries = 1000
	key := seriesKey{topic, xid}
	if m.series[key] == nil && len(m.series) >= mostSeries {
		key.xid = "other"
	}
	if m.series[key] == nil {
		schema, version, _ := strings.Cut(strings.TrimPrefix(key.xid, "/schemagroups/"), "/versions/")
		m.series[key] = &series{labels: []string{topic, strings.Replace(schema, "/schemas/", "/", 1), version}, byOutcome: map[string]prometheus.Counter{}}
	}
	return m.series[key]
}

func (m *Metrics) counter(s *series, outcome string) prometheus.Counter {
	if s.byOutcome[outcome] == nil {
		s.byOutcome[outcome] = m.records.WithLabelValues(append(slices.Clip(s.labels), outcome)...)
	}
	return s.byOutcome[outcome]
}

func (m *Metrics) count(in *registry.Input, verdicts []registry.Verdict) {
	if len(verdicts) == 0 {
		m.counter(m.seriesOf(in.Record.Topic, ""), "tombstone").Inc()
	}
	for _, verdict := range verdicts {
		s := m.seriesOf(in.Record.Topic, verdict.Schema)
		m.counter(s, outcomeOf(verdict)).Inc()
		if verdict.Schema == "" || !in.Record.Time.After(s.newest) {
			continue
		}
		if s.lastSeen == nil {
			s.lastSeen = m.lastSeen.WithLabelValues(s.labels...)
		}
		s.newest = in.Record.Time
		s.lastSeen.Set(float64(s.newest.UnixMilli()) / 1000)
	}
}

func outcomeOf(verdict registry.Verdict) string {
	switch {
	case verdict.Malformed():
		return "malformed"
	case !verdict.Valid:
		return "invalid"
	case slices.Contains(verdict.Checked, registry.StageData):
		return "valid"
	}
	return "unchecked"
}

func (m *Metrics) setUp(up bool) {
	if up {
		m.up.Set(1)
	} else {
		m.up.Set(0)
	}
}

func (m *Metrics) setLags(lags map[string]int64) {
	for topic, lag := range lags {
		m.lag.WithLabelValues(topic).Set(float64(lag))
	}
}
