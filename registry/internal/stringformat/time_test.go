package stringformat_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/schemahub/schemahub/registry/internal/stringformat"
)

func TestDatesAgreeWithTheCalendar(t *testing.T) {
	isDate := stringformat.Lookup("date")
	for _, year := range []int{0, 1900, 2000, 2023, 2024, 9999} {
		for month := range 14 {
			for day := range 33 {
				date := fmt.Sprintf("%04d-%02d-%02d", year, month, day)
				_, err := time.Parse(time.DateOnly, date)
				if got := isDate([]byte(date)); got != (err == nil) {
					t.Errorf("%s is a date: %t", date, got)
				}
			}
		}
	}
}

func TestTimes(t *testing.T) {
	for _, c := range []struct {
		name, time string
		valid      bool
	}{
		{name: "the last of each part", time: "23:59:59.999+23:59", valid: true},
		{name: "a small z", time: "00:00:00z", valid: true},
		{name: "hour 24", time: "24:00:00Z"},
		{name: "minute 60", time: "00:60:00Z"},
		{name: "an offset of 24 hours", time: "00:00:00+24:00"},
		{name: "a fraction with no digits", time: "00:00:00.Z"},
		{name: "only a dot", time: "00:00:00."},
		{name: "a fraction and no zone", time: "00:00:00.9"},
		{name: "a leap second", time: "23:59:60Z", valid: true},
		{name: "one east of UTC", time: "01:29:60+01:30", valid: true},
		{name: "one west of it", time: "22:29:60-01:30", valid: true},
		{name: "one a minute early", time: "23:58:60Z"},
		{name: "one at local midnight", time: "23:59:60+01:00"},
		{name: "second 61", time: "23:59:61Z"},
	} {
		if got := stringformat.Lookup("time")([]byte(c.time)); got != c.valid {
			t.Errorf("%s is valid: %t", c.name, got)
		}
	}
}

func TestEachByteOfATimestampCounts(t *testing.T) {
	const valid = "2026-04-05T17:31:00.5+02:00"
	if !stringformat.DateTime([]byte(valid)) {
		t.Fatal("it is refused whole")
	}
	for at := range len(valid) {
		// These are the bytes on either side of the digits.
		for _, wrong := range []string{"/", ":"} {
			damaged := valid[:at] + wrong + valid[at+1:]
			if damaged != valid && stringformat.DateTime([]byte(damaged)) {
				t.Errorf("%s is taken", damaged)
			}
		}
		if stringformat.DateTime([]byte(valid[:at])) {
			t.Errorf("%s is taken", valid[:at])
		}
	}
}
