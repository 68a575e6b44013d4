package kafka

import (
	"testing"

	"github.com/schemahub/schemahub/registry"
)

func TestCells(t *testing.T) {
	type cell struct {
		from, to int64
		records  int
	}
	snapshot := openShop(t).snapshot
	for _, c := range []struct {
		name    string
		whole   span
		records []int64
		reached int64
		want    []cell
	}{
		{name: "an empty range", whole: span{From: 5, To: 5}, reached: 5},
		{name: "an open cell", whole: span{To: 20_000}, records: []int64{0, 9_998}, reached: 9_999},
		{name: "a full cell", whole: span{To: 20_000}, records: []int64{0, 9_999}, reached: 10_000, want: []cell{{to: 10_000, records: 2}}},
		{
			name: "records on both sides of a boundary", whole: span{From: 9_990, To: 10_005}, records: []int64{9_999, 10_000, 10_004},
			reached: 10_005, want: []cell{{from: 9_990, to: 10_000, records: 1}, {from: 10_000, to: 10_005, records: 2}},
		},
		{
			name: "cells with no records become one", whole: span{To: 50_000}, records: []int64{1, 35_000}, reached: 45_000,
			want: []cell{{to: 10_000, records: 1}, {from: 10_000, to: 30_000}, {from: 30_000, to: 40_000, records: 1}},
		},
		{name: "no records at all", whole: span{From: 5, To: 25_000}, reached: 25_000, want: []cell{{from: 5, to: 25_000}}},
	} {
		t.Run(c.name, func(t *testing.T) {
			claimed := newClaim(firstPartition, c.whole, c.whole.From, snapshot)
			for _, offset := range c.records {
				in := &registry.Input{Record: &registry.Record{Topic: "orders", Offset: offset}}
				claimed.count(in, []registry.Verdict{{Valid: true, Schema: orderVersion}})
			}
			claimed.reach(c.reached)

			statement := entry{partitionID: firstPartition, Range: c.whole, Read: span{From: c.whole.From, To: c.whole.From}}
			wantEqual(t, "the first entry", claimed.unwritten[0], statement)
			var got []cell
			for _, e := range claimed.unwritten[1:] {
				closed := cell{from: e.Read.From, to: e.Read.To}
				if e.Counts != nil {
					closed.records = e.Counts.Total
					wantEqual(t, "the commit, which the heading has", e.Counts.Commit, "")
					wantEqual(t, "the versions, which the topic has", e.Counts.Versions, nil)
				}
				got = append(got, closed)
			}
			wantEqual(t, "the cells", got, c.want)
		})
	}
}
