package xreg

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// Problem is an error as xRegistry reports it.
type Problem struct {
	// Status is the HTTP status, and Name the specification's name for the error.
	Status int    `json:"-"`
	Name   string `json:"-"`

	Type     string            `json:"type"`
	Instance string            `json:"instance,omitempty"`
	Title    string            `json:"title"`
	Detail   string            `json:"detail,omitempty"`
	Subject  string            `json:"subject,omitempty"`
	Args     map[string]string `json:"args,omitempty"`
}

func (p *Problem) Error() string { return strings.TrimSpace(p.Title + " " + p.Detail) }

var namesInRC2 = map[string]string{
	"action_not_supported": "method_not_allowed", "bad_details": "bad_request",
	"bad_filter": "invalid_data", "bad_inline": "invalid_data", "bad_sort": "invalid_data",
	"inline_noninlineable": "invalid_data", "sort_noncollection": "bad_flag", "unknown_resource_type": "api_not_found", "server_busy": "server_error",
}

// Explain fills in a problem's Type and Subject, in the specification version that the
// request asks for. One with no Name is not the specification's.
func (r Request) Explain(p *Problem) *Problem {
	const specification = "https://github.com/xregistry/spec/blob/main/core/"
	v := view{Request: r}
	_ = v.parseFlags() // Only that version matters here.
	p.Subject = cmp.Or(p.Subject, r.Path)
	switch {
	case p.Name == "":
		p.Type = "about:blank"
	case v.rc2():
		p.Name = cmp.Or(namesInRC2[p.Name], p.Name)
		if p.Name == "api_not_found" {
			p.Status = 404
		}
		p.Type = specification + "spec.md#" + p.Name
		p.Instance = r.BaseURL + r.Path
		p.Subject = ""
		p.Args = nil
	case slices.Contains([]string{"api_not_found", "missing_body"}, p.Name):
		p.Type = specification + "http.md#" + p.Name
	default:
		p.Type = specification + "spec.md#" + p.Name
	}
	return p
}

func notFound(xid, detail string) *Problem {
	return &Problem{Status: 404, Name: "not_found", Subject: xid, Title: "There is no entity " + xid + ".", Detail: detail}
}

func apiNotFound() *Problem {
	return &Problem{Status: 404, Name: "api_not_found", Title: "There is no such API.",
		Detail: "Schemas are under /schemagroups, and /openapi.json lists every route."}
}

func badDetails() *Problem {
	return &Problem{Status: 400, Name: "bad_details", Title: "$details goes only after the id of a schema or a version."}
}

func badRequest(why string) *Problem {
	return &Problem{Status: 400, Name: "bad_request", Title: why + ".", Args: map[string]string{"error_detail": why}}
}

func badFlag(name, detail string) *Problem {
	return &Problem{Status: 400, Name: "bad_flag", Title: "The flag " + name + " cannot be used like this.",
		Detail: detail, Args: map[string]string{"flag": name}}
}

func badValue(flag, value, why string) *Problem {
	return &Problem{Status: 400, Name: "bad_" + flag, Title: fmt.Sprintf("The %s (%s) is wrong: %s.", flag, value, why),
		Args: map[string]string{"value": value, "error_detail": why}}
}
