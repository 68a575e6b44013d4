package web

import (
	"net/http"
	"strconv"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/schemahub/schemahub/registry"
)

// metrics has no label that a client or a repository can choose.
type metrics struct {
	handler                   http.Handler
	requests                  *prometheus.HistogramVec
	valid, invalid, malformed prometheus.Counter
	// observers holds each route's metrics, so that a request need not look them up by label.
	observers sync.Map
}

func newMetrics(reg *registry.Registry) *metrics {
	all := prometheus.NewRegistry()
	all.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	factory := promauto.With(all)
	gauge := func(name, help string, value func() float64) {
		factory.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, value)
	}
	gauge("schemahub_schemas", "Schemas that are listed.", func() float64 { return float64(len(reg.Snapshot().Schemas())) })
	gauge("schemahub_problems", "Problems that /status lists.", func() float64 { return float64(len(reg.Snapshot().Problems())) })
	if _, ok := reg.Remote(); ok {
		gauge("schemahub_mirror_age_seconds", "Time since the remote was last fetched.", func() float64 {
			remote, _ := reg.Remote()
			return time.Since(remote.FetchedAt).Seconds()
		})
	}
	verdicts := factory.NewCounterVec(prometheus.CounterOpts{Name: "schemahub_validations_total", Help: "Documents and events validated."}, []string{"outcome"})
	return &metrics{
		handler: promhttp.HandlerFor(all, promhttp.HandlerOpts{}),
		requests: factory.NewHistogramVec(prometheus.HistogramOpts{
			Name: "schemahub_http_request_duration_seconds", Help: "Time taken to answer.", Buckets: prometheus.ExponentialBuckets(0.0005, 4, 8),
		}, []string{"route", "code"}),
		valid: verdicts.WithLabelValues("valid"), invalid: verdicts.WithLabelValues("invalid"), malformed: verdicts.WithLabelValues("malformed"),
	}
}

func (m *metrics) observe(route string, status int, elapsed time.Duration) {
	type labels struct {
		route  string
		status int
	}
	observer, known := m.observers.Load(labels{route, status})
	if !known {
		observer = m.requests.WithLabelValues(route, strconv.Itoa(status))
		m.observers.Store(labels{route, status}, observer)
	}
	observer.(prometheus.Observer).Observe(elapsed.Seconds())
}

func (m *metrics) count(verdicts []registry.Verdict) {
	for _, verdict := range verdicts {
		switch {
		case verdict.Valid:
			m.valid.Inc()
		case verdict.Malformed():
			m.malformed.Inc()
		default:
			m.invalid.Inc()
		}
	}
}
