// Package kafka reads topics as the input of a validation or an audit. Unless it
// is given a consumer group, it writes nothing to the cluster.
package kafka

import (
	"errors"
	"fmt"
	"net"
	"regexp"
	"strconv"
	"strings"
	"time"
)

const scheme = "kafka://"

// IsURL reports whether an input is a topic.
func IsURL(input string) bool { return strings.HasPrefix(input, scheme) }

// address is a parsed kafka:// URL.
type address struct {
	// brokers has commas between them. It is empty if the properties are to name them.
	brokers, topic string
}

var topicName = regexp.MustCompile(`^[\w.-]{1,249}$`)

func parseURL(written string) (address, error) {
	const usualPort = "9092"
	if strings.Contains(written, "@") {
		return address{}, errors.New("a kafka:// address cannot hold a login, since reports show it; give that with --kafka-config")
	}
	hosts, topic, _ := strings.Cut(strings.TrimPrefix(written, scheme), "/")
	topic = strings.TrimSuffix(topic, "/")
	if !topicName.MatchString(topic) {
		return address{}, errors.New("a kafka:// address must end in one topic's name; write it like kafka://localhost:9092/orders")
	}
	brokers := strings.FieldsFunc(hosts, func(r rune) bool { return r == ',' })
	for i, broker := range brokers {
		if _, _, err := net.SplitHostPort(broker); err != nil {
			brokers[i] = broker + ":" + usualPort
		}
	}
	return address{brokers: strings.Join(brokers, ","), topic: topic}, nil
}

// Bound is a flag for one end of the records to read. The zero value is the default for that end.
type Bound struct {
	written string
	kind    boundKind
	offset  int64
	time    time.Time
}

type boundKind int

const (
	unset boundKind = iota
	atStart
	atEnd
	atOffset
	atTime
)

func (b *Bound) String() string { return b.written }

// Type implements pflag.Value.
func (b *Bound) Type() string { return "string" }

// Set implements pflag.Value.
func (b *Bound) Set(written string) error {
	*b = Bound{written: written, kind: map[string]boundKind{"start": atStart, "end": atEnd}[written]}
	if b.kind != unset {
		return nil
	}
	var err error
	if b.offset, err = strconv.ParseInt(written, 10, 64); err == nil && b.offset >= 0 {
		b.kind = atOffset
		return nil
	}
	b.kind = atTime
	if ago, err := time.ParseDuration(written); err == nil {
		b.time = time.Now().Add(-ago.Abs())
		return nil
	}
	for _, layout := range []string{time.RFC3339, time.DateOnly} {
		if b.time, err = time.Parse(layout, written); err == nil {
			return nil
		}
	}
	return errors.New("use an offset, a time like 2026-03-02 or 2026-03-02T09:30:00Z, an age like 24h, start or end")
}

// partitionID names one partition.
type partitionID struct {
	Topic     string `json:"topic"`
	Partition int32  `json:"partition"`
}

func (id partitionID) String() string { return fmt.Sprintf("%s/%d", id.Topic, id.Partition) }

func (id partitionID) asSet() map[string][]int32 { return map[string][]int32{id.Topic: {id.Partition}} }

// span is the offsets from From, up to and not including To.
type span struct {
	From int64 `json:"from"`
	To   int64 `json:"to"`
}

func (s span) String() string { return fmt.Sprintf("offsets %d to %d", s.From, s.To) }
