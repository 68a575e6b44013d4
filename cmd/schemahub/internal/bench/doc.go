// Package bench holds the benchmarks of docs/performance.md. Each runs beside
// its baseline, in turns, and reports ratios; `make bench` runs them.
package bench
