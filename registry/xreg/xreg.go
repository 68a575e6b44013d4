// Package xreg shows a Snapshot as an xRegistry, in the specification versions 1.0-rc4 and
// 1.0-rc2, and turns an xRegistry document back into files.
package xreg

import (
	"bufio"
	"cmp"
	"io"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry"
)

// The versions of the specification. RC4 is the default.
const (
	RC4 = "1.0-rc4"
	RC2 = "1.0-rc2"
)

// Request is a read of the xRegistry API.
type Request struct {
	// Path is from the registry's root, and percent-decoded. RawQuery is as it was sent.
	Path, RawQuery string
	// BaseURL is the root's URL, without a final slash.
	BaseURL string
	// SpecVersion applies unless the query has one.
	SpecVersion string

	// static is set for an answer that a file server will give, which heeds no query.
	static bool
}

// Response is the answer to a Request: a schema's document, or JSON.
type Response struct {
	Header map[string][]string
	// Version is set when the body is its Document, which must not be modified.
	Version  *registry.Version
	Document []byte
	// Permanent is set when the request will always give this document.
	Permanent bool

	write func(*encoder)
}

// WriteBody streams the body.
func (r *Response) WriteBody(w io.Writer) error {
	if r.write == nil {
		_, err := w.Write(r.Document)
		return err
	}
	e := &encoder{out: bufio.NewWriter(w)}
	r.write(e)
	e.raw("\n")
	return cmp.Or(e.err, e.out.Flush())
}

// view is one request's way of looking at a Snapshot.
type view struct {
	snapshot *registry.Snapshot
	Request
	flags
	// root is the xid that the response starts at, to which pointers are relative.
	root string
	// definitions is set on first use.
	definitions []*messageGroup
}

// Get answers a request. The error is a *Problem.
func Get(snapshot *registry.Snapshot, request Request) (*Response, error) {
	v := &view{snapshot: snapshot, Request: request}
	response, problem := v.respond()
	if problem != nil {
		return nil, v.Explain(problem)
	}
	return response, nil
}

// Export writes the whole registry as one document: the answer to /export.
// It holds no absolute URL, so every clone of a commit writes the same bytes.
func Export(w io.Writer, snapshot *registry.Snapshot, specVersion string) error {
	response, err := Get(snapshot, Request{Path: "/export", SpecVersion: specVersion})
	if err != nil {
		return err
	}
	if err := response.WriteBody(w); err != nil {
		return err
	}
	var lacking []*registry.Version
	for _, schema := range snapshot.Schemas() {
		lacking = append(lacking, slices.DeleteFunc(schema.Versions(), func(v *registry.Version) bool { return !isOutOfReach(v) })...)
	}
	return errOutOfReach(lacking)
}

func jsonResponse(write func(*encoder)) *Response {
	return &Response{Header: map[string][]string{"Content-Type": {"application/json; charset=utf-8"}}, write: write}
}

func (v *view) rc2() bool { return v.SpecVersion == RC2 }

func (v *view) bySpecVersion(inRC4, inRC2 string) string {
	if v.rc2() {
		return inRC2
	}
	return inRC4
}

func (v *view) respond() (*Response, *Problem) {
	if problem := v.parseFlags(); problem != nil {
		return nil, problem
	}
	path, details := strings.CutSuffix(strings.TrimSuffix(v.Path, "/"), "$details")
	if path == "/export" && !details {
		path = ""
		v.doc = true
		if v.inlines == nil {
			v.inlines = []string{"*", "capabilities", v.bySpecVersion("modelsource", "model")}
		}
	}
	if fixed := v.fixedDocument(path); fixed != nil && !details {
		return jsonResponse(func(e *encoder) { e.value(fixed) }), nil
	} else if fixed != nil || path == "/export" {
		return nil, badDetails()
	}
	at, problem := v.locate(path)
	switch {
	case problem != nil:
		return nil, problem
	case details && (at.collection || (at.level != resourceLevel && at.level != versionLevel)):
		return nil, badDetails()
	}
	selection, problem := v.selectionAt(at)
	if problem != nil {
		return nil, problem
	}
	if at.collection {
		v.root = at.parent.collectionXID(at.kind)
		return v.collection(at, selection)
	}
	v.root = at.xid()
	selection.filter, _ = selection.filter.narrow(v, at.entity, false)
	if selection.filter.excludesAll() {
		return nil, notFound(at.xid(), "It does not match the filter.")
	}
	if at.version != nil && at.level != metaLevel && !details && !v.doc {
		return v.document(at.entity)
	}
	return jsonResponse(func(e *encoder) { v.writeEntity(e, at.entity, selection, v.collections) }), nil
}
