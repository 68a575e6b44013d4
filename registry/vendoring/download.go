package vendoring

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"net/url"
	"os"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/formats"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// wish is a file that something refers to, with the places that it may be in, the likeliest first.
type wish struct {
	from   string
	places []place
	// language is that of the file that refers to it, or nil.
	language format.Format
	// again is set if a copy that is already there does not do.
	again bool
}

// place is a URL, and where its copy goes.
type place struct{ url, path string }

// inRoot returns the file of the root that the URL would mean if the root were published at its host.
func (p place) inRoot() string {
	_, name, _ := strings.Cut(strings.TrimPrefix(p.path, format.VendorDir+"/"), "/")
	return name
}

// wishesOfTheRoot lists the unresolved references that name a URL, and those of earlier copies.
func (r *run) wishesOfTheRoot() (wishes []wish) {
	for _, missing := range r.catalog.Unresolved() {
		from := place{path: missing.From}
		if i := slices.IndexFunc(r.sources, func(s source) bool { return s.Path == missing.From }); i >= 0 {
			from.url = r.sources[i].URL
		}
		// In the root's own files, a relative reference is to the root's own.
		if from.url != "" || format.HostOf(missing.Reference.Text) != "" {
			wishes = append(wishes, wishFor(missing.Reference, from, missing.Language))
		}
	}
	return wishes
}

func wishFor(reference format.Reference, from place, language format.Format) wish {
	w := wish{from: from.path, language: language}
	locating, ok := language.(format.Locating)
	if !ok {
		return w
	}
	base, _ := url.Parse(from.url) // It is empty, or has been fetched.
	for _, location := range locating.Locations(reference) {
		written, err := url.Parse(location)
		if err != nil || location == "" || base == nil {
			continue
		}
		resolved := base.ResolveReference(written)
		resolved.Fragment = ""
		next := place{url: resolved.String(), path: format.VendorPath(resolved.String())}
		if written.Host == "" && !strings.HasPrefix(written.Path, "/") {
			// It goes beside the copy, which after a redirect is not where its URL would put it.
			next.path = path.Join(path.Dir(from.path), written.Path)
		}
		if format.HostOf(next.url) != "" && !slices.Contains(w.places, next) {
			w.places = append(w.places, next)
		}
	}
	return w
}

// download fetches what is wished for, and what that refers to in turn.
func (r *run) download(ctx context.Context, wishes []wish) error {
	tried := map[string]string{}
	for ; len(wishes) > 0; wishes = wishes[1:] {
		w := wishes[0]
		if r.options.FromRoot {
			w.places = slices.DeleteFunc(w.places, func(p place) bool { return !r.catalog.HasFile(p.inRoot()) || !r.tree.Has(p.inRoot()) })
		}
		if len(w.places) == 0 || r.isSettled(w, tried) {
			continue
		}
		tried[w.places[0].path] = w.places[0].url
		file, more, err := r.fulfil(ctx, w)
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case err != nil:
			r.fail(w, err.Error())
			if len(r.report.Failures) > r.options.MaxFiles {
				return fmt.Errorf("more than %d URLs failed, so nothing was written; the first is %s", r.options.MaxFiles, r.report.Failures[0].URL)
			}
			continue
		}
		tried[file.Path] = file.URL
		file.URL = withoutCredentials(file.URL)
		if err := r.keep(file); err != nil {
			return err
		}
		r.sources.record(source{Path: file.Path, URL: file.URL, SHA256: fmt.Sprintf("%x", sha256.Sum256(file.content))})
		wishes = append(wishes, more...)
	}
	return nil
}

// isSettled reports whether a wish needs no download. tried gives the URL of each path that this run has dealt with.
func (r *run) isSettled(w wish, tried map[string]string) bool {
	return slices.ContainsFunc(w.places, func(p place) bool {
		earlier, wasTried := tried[p.path]
		if wasTried && queryOf(earlier) != queryOf(p.url) {
			r.fail(w, fmt.Sprintf("it differs from %s only after the ?, so both would be %s", withoutCredentials(earlier), p.path))
		}
		return wasTried || (!w.again && r.tree.Has(p.path))
	})
}

func queryOf(address string) string {
	_, query, _ := strings.Cut(address, "?")
	return query
}

func (r *run) fail(w wish, reason string) {
	r.report.Failures = append(r.report.Failures, Failure{URL: withoutCredentials(w.places[0].url), From: w.from, Reason: reason})
}

func withoutCredentials(address string) string {
	parsed, err := url.Parse(address)
	if err != nil {
		return address
	}
	parsed.User = nil
	return parsed.String()
}

// fulfil takes the first place that has the file. The error is the first place's.
func (r *run) fulfil(ctx context.Context, w wish) (file File, more []wish, err error) {
	for _, p := range w.places {
		file, more, failure := r.fetch(ctx, p, w.language)
		if failure == nil {
			return file, more, nil
		}
		err = cmp.Or(err, failure)
	}
	return File{}, nil, err
}

func (r *run) fetch(ctx context.Context, p place, language format.Format) (file File, more []wish, err error) {
	if err := r.tree.check(p.path); err != nil {
		return File{}, nil, err
	}
	if strings.Count(p.path, "/") < 2 {
		return File{}, nil, errors.New("the URL has no path to name its copy by")
	}
	file = File{Path: p.path, URL: p.url}
	if r.options.DryRun {
		file.Status = Planned
		return file, nil, nil
	}
	if r.options.FromRoot {
		file.content, err = os.ReadFile(r.tree.Full(p.inRoot()))
	} else {
		r.announce(withoutCredentials(p.url))
		file.content, p.url, err = get(ctx, p.url, r.limits.SchemaSize)
	}
	if err != nil {
		return File{}, nil, err
	}
	if language == nil {
		language = languageOf(file)
	}
	facts := language.Scan(format.File{Path: file.Path, Content: text.Plain(file.content)})
	if facts.Malformed || len(file.content) == 0 {
		return File{}, nil, fmt.Errorf("what it sent cannot be parsed as %s", language.Description().Family)
	}
	for _, reference := range facts.References {
		if !r.catalog.Declares(language, reference.Name) {
			more = append(more, wishFor(reference, p, language))
		}
	}
	return file, more, nil
}

// languageOf is for a copy that is fetched again, and so has no referring file to go by.
func languageOf(file File) format.Format {
	if language, _ := formats.All.ForPath(file.Path); language != nil {
		return language
	}
	for _, language := range formats.All {
		if !language.Scan(format.File{Path: file.Path, Content: text.Plain(file.content)}).Malformed {
			return language
		}
	}
	return formats.All[0]
}

const (
	mostRedirects = 5
	patience      = time.Minute
)

var client = &http.Client{Timeout: patience, CheckRedirect: func(next *http.Request, earlier []*http.Request) error {
	switch {
	case len(earlier) > mostRedirects:
		return fmt.Errorf("it redirects more than %d times", mostRedirects)
	case earlier[len(earlier)-1].URL.Scheme == "https" && next.URL.Scheme != "https":
		return errors.New("it redirects from HTTPS to plain HTTP")
	}
	return nil
}}

// get returns a URL's content, and the URL that it came from in the end.
func get(ctx context.Context, address string, mostBytes int64) (content []byte, final string, err error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return nil, "", errors.New("it is not a valid URL")
	}
	request.Header.Set("Accept", "application/schema+json, application/json, application/xml, */*;q=0.5")
	response, err := client.Do(request)
	if err != nil {
		// It is always a *url.Error, which only repeats the URL.
		return nil, "", errors.Unwrap(err)
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return nil, "", fmt.Errorf("the server answered %d %s", response.StatusCode, http.StatusText(response.StatusCode))
	}
	content, err = io.ReadAll(io.LimitReader(response.Body, mostBytes+1))
	mediaType, _, _ := mime.ParseMediaType(response.Header.Get("Content-Type")) // Without one, the content decides.
	switch {
	case err != nil:
		return nil, "", err
	case int64(len(content)) > mostBytes:
		return nil, "", fmt.Errorf("it has more than %d bytes; raise --max-schema-size", mostBytes)
	case mediaType == "text/html" && strings.HasPrefix(http.DetectContentType(content), "text/html"):
		return nil, "", errors.New("it is a web page, and not a schema")
	}
	return content, response.Request.URL.String(), nil
}
