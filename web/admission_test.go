package web_test

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/xreg"
	"github.com/schemahub/schemahub/web"
)

const validateAny = "/validate?schema=g/any"

func documentOfSize(size int) string { return strings.Repeat(" ", size-len("{}")) + "{}" }

// upload is a POST whose body need not say how long it is.
type upload struct {
	target, encoding string
	body             io.Reader
}

func (u upload) to(handler http.Handler) *httptest.ResponseRecorder {
	request := httptest.NewRequest(http.MethodPost, u.target, u.body)
	request.Header.Set("Content-Encoding", u.encoding)
	recorder := httptest.NewRecorder()
	handler.ServeHTTP(recorder, request)
	return recorder
}

func packed(t *testing.T, content string) io.Reader {
	t.Helper()
	var archive bytes.Buffer
	writer := gzip.NewWriter(&archive)
	_, err := io.WriteString(writer, content)
	if err := errors.Join(err, writer.Close()); err != nil {
		t.Fatal(err)
	}
	return &archive
}

func TestABodyMayBeAsLargeAsTheLimit(t *testing.T) {
	t.Parallel()
	const firstBuffer = 32 << 10
	for _, limit := range []int{100, firstBuffer, firstBuffer + 1, 5 * firstBuffer} {
		handler := gittest.Must(web.New(oneSchemaRegistry(t, registry.Limits{DocumentSize: int64(limit)}), web.Options{}))(t)
		for _, c := range []struct {
			name, encoding string
			reader         func(content string) io.Reader
		}{
			{name: "with a length", reader: func(content string) io.Reader { return strings.NewReader(content) }},
			{name: "with none", reader: func(content string) io.Reader { return iotest.HalfReader(strings.NewReader(content)) }},
			{name: "compressed", encoding: "gzip", reader: func(content string) io.Reader { return packed(t, content) }},
		} {
			t.Run(fmt.Sprint(limit, " bytes ", c.name), func(t *testing.T) {
				send := func(target string, size int) *httptest.ResponseRecorder {
					return upload{target: target, encoding: c.encoding, body: c.reader(documentOfSize(size))}.to(handler)
				}
				if got := send(validateAny, limit); got.Code != http.StatusOK {
					t.Errorf("at the limit: status %d: %s", got.Code, got.Body)
				}
				got := send(validateAny, limit+1)
				var problem xreg.Problem
				err := json.Unmarshal(got.Body.Bytes(), &problem)
				if err != nil || got.Code != http.StatusRequestEntityTooLarge || problem.Args["limit"] != "max-document-size" {
					t.Errorf("past the limit: status %d: %s", got.Code, got.Body)
				}
				// Nothing after the server would refuse this one.
				const lookUp = "/confluent/subjects/g.any"
				if send(lookUp, limit).Code == http.StatusRequestEntityTooLarge || send(lookUp, limit+1).Code != http.StatusRequestEntityTooLarge {
					t.Error("a look-up has another limit")
				}
			})
		}
	}
}

func TestBodiesThatCannotBeRead(t *testing.T) {
	t.Parallel()
	handler := gittest.Must(web.New(oneSchemaRegistry(t, registry.Limits{}), web.Options{}))(t)
	for _, c := range []struct {
		name, encoding string
		body           io.Reader
		want           int
	}{
		{name: "no encoding, by name", encoding: "identity", body: strings.NewReader("{}"), want: http.StatusOK},
		{name: "an unknown encoding", encoding: "br", body: strings.NewReader("{}"), want: http.StatusUnsupportedMediaType},
		{name: "not the encoding that it says", encoding: "gzip", body: strings.NewReader(documentOfSize(20)), want: http.StatusBadRequest},
		{
			name: "cut after a valid start",
			body: io.MultiReader(strings.NewReader("{}"), iotest.ErrReader(io.ErrUnexpectedEOF)), want: http.StatusBadRequest,
		},
	} {
		if got := (upload{target: validateAny, encoding: c.encoding, body: c.body}).to(handler); got.Code != c.want {
			t.Errorf("%s: status %d, want %d", c.name, got.Code, c.want)
		}
	}
}

// stall is the end of a body. It runs while the server holds all that came before.
type stall func()

func (s stall) Read([]byte) (int, error) {
	s()
	return 0, io.EOF
}

func TestLargeBodiesShareRoomForFourOfTheLargest(t *testing.T) {
	t.Parallel()
	const largest = 1 << 20
	handler := gittest.Must(web.New(oneSchemaRegistry(t, registry.Limits{DocumentSize: largest}), web.Options{}))(t)
	large := documentOfSize(largest - 1)
	var whileStalled func(count int, then func())
	whileStalled = func(count int, then func()) {
		if count == 0 {
			then()
			return
		}
		body := io.MultiReader(strings.NewReader(large), stall(func() { whileStalled(count-1, then) }))
		if got := (upload{target: validateAny, body: body}).to(handler); got.Code != http.StatusOK {
			t.Errorf("a body that stalled: status %d", got.Code)
		}
	}
	for _, step := range []struct {
		name, body    string
		stalled, want int
	}{
		{name: "the fourth", stalled: 3, body: large, want: http.StatusOK},
		{name: "the fifth", stalled: 4, body: large, want: http.StatusServiceUnavailable},
		{name: "a small one beside four", stalled: 4, body: "{}", want: http.StatusOK},
		{name: "the fourth, once the room is given back", stalled: 3, body: large, want: http.StatusOK},
	} {
		whileStalled(step.stalled, func() {
			if got := (upload{target: validateAny, body: strings.NewReader(step.body)}).to(handler); got.Code != step.want {
				t.Errorf("%s: status %d, want %d", step.name, got.Code, step.want)
			}
		})
	}
}
