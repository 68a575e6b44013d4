package confluent

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/cenkalti/backoff/v5"
)

// source is the registry that is imported. It is only ever read.
type source struct {
	// base has no credentials, and no final slash.
	base        string
	credentials string
	client      *http.Client
}

func newSource(options ImportOptions) (*source, error) {
	address, err := url.Parse(options.URL)
	if err != nil || (address.Scheme != "http" && address.Scheme != "https") || address.Host == "" || address.RawQuery != "" {
		return nil, errors.New("the registry's address is not a plain HTTP URL; write it like https://registry.example.com:8081")
	}
	s := &source{credentials: options.Credentials, client: withoutDowngrades(*cmp.Or(options.Client, &http.Client{Timeout: time.Minute}))}
	if password, given := address.User.Password(); given && s.credentials == "" {
		s.credentials = address.User.Username() + ":" + password
	}
	address.User = nil
	s.base = strings.TrimSuffix(address.String(), "/")
	return s, nil
}

// withoutDowngrades refuses a redirect that would send the credentials in the clear.
func withoutDowngrades(client http.Client) *http.Client {
	const mostRedirects = 10
	own := client.CheckRedirect
	client.CheckRedirect = func(next *http.Request, earlier []*http.Request) error {
		switch {
		case earlier[len(earlier)-1].URL.Scheme == "https" && next.URL.Scheme != "https":
			return backoff.Permanent(errors.New("the registry redirects from HTTPS to plain HTTP; give an address that does not"))
		case own != nil:
			return own(next, earlier)
		case len(earlier) >= mostRedirects:
			return backoff.Permanent(fmt.Errorf("the registry redirects %d times or more", mostRedirects))
		}
		return nil
	}
	return &client
}

// refusal is an answer other than 200.
type refusal struct {
	url    string
	status int
	apiError
}

func (r *refusal) Error() string {
	message := strings.TrimSpace(fmt.Sprintf("%s answered %d %s. %.300s", r.url, r.status, http.StatusText(r.status), r.Message))
	if r.status == http.StatusUnauthorized || r.status == http.StatusForbidden {
		return message + " Give KEY:SECRET, or a bearer token, in --credentials-file or SCHEMAHUB_CONFLUENT_CREDENTIALS."
	}
	return message
}

// statusOf returns the HTTP status of a refusal, or else 0.
func statusOf(err error) int {
	if refused, ok := errors.AsType[*refusal](err); ok {
		return refused.status
	}
	return 0
}

// get reads one path, and tries again after a failure that may pass.
func get[T any](ctx context.Context, s *source, path string) (T, error) {
	const mostTries, firstPause = 6, 200 * time.Millisecond
	pauses := backoff.NewExponentialBackOff()
	pauses.InitialInterval = firstPause
	pauses.Multiplier = 2
	return backoff.Retry(ctx, func() (value T, err error) {
		body, err := s.fetch(ctx, s.base+path)
		if err != nil {
			return value, err
		}
		if err := json.Unmarshal(body, &value); err != nil {
			return value, backoff.Permanent(fmt.Errorf("%s%s did not answer as a Confluent registry does: %w", s.base, path, err))
		}
		return value, nil
	}, backoff.WithBackOff(pauses), backoff.WithMaxTries(mostTries))
}

func (s *source) fetch(ctx context.Context, address string) ([]byte, error) {
	const largestAnswer = 64 << 20
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return nil, backoff.Permanent(err)
	}
	request.Header.Set("Accept", MediaType+", application/json")
	if user, password, isPair := strings.Cut(s.credentials, ":"); isPair {
		request.SetBasicAuth(user, password)
	} else if s.credentials != "" {
		request.Header.Set("Authorization", "Bearer "+s.credentials)
	}
	response, err := s.client.Do(request)
	if lookup, ok := errors.AsType[*net.DNSError](err); ok && lookup.IsNotFound {
		return nil, backoff.Permanent(err)
	} else if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(io.LimitReader(response.Body, largestAnswer))
	if err != nil {
		return nil, fmt.Errorf("reading %s: %w", address, err)
	} else if response.StatusCode != http.StatusOK {
		return nil, refusalOf(address, response, body)
	}
	return body, nil
}

func refusalOf(address string, response *http.Response, body []byte) error {
	const longestWait = time.Minute
	refused := &refusal{url: address, status: response.StatusCode}
	_ = json.Unmarshal(body, &refused.apiError) // A proxy's page has no message.
	mayPass := refused.status == http.StatusRequestTimeout || refused.status == http.StatusTooManyRequests ||
		(refused.status >= http.StatusInternalServerError && refused.status != http.StatusNotImplemented)
	if !mayPass {
		return backoff.Permanent(refused)
	}
	if seconds, err := strconv.Atoi(response.Header.Get("Retry-After")); err == nil && seconds > 0 {
		return fmt.Errorf("%w (%w)", refused, &backoff.RetryAfterError{Duration: min(time.Duration(seconds)*time.Second, longestWait)})
	}
	return refused
}

// getAll reads a list page by page. Servers may cut a page short, or ignore paging, so only a page with nothing new ends it.
// query is empty, or ends in "&".
func getAll[T comparable](ctx context.Context, s *source, path, query string) (all []T, err error) {
	const pageSize = 1000
	seen := map[T]bool{}
	for offset := 0; ; {
		items, err := get[[]T](ctx, s, fmt.Sprintf("%s?%soffset=%d&limit=%d", path, query, offset, pageSize))
		if err != nil {
			return nil, err
		}
		before := len(all)
		for _, item := range items {
			if !seen[item] {
				seen[item] = true
				all = append(all, item)
			}
		}
		if len(all) == before {
			return all, nil
		}
		offset += len(items)
	}
}
