package openapi

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/jsonpointer"
	"github.com/schemahub/schemahub/registry/internal/mode"
)

// part is a schema of a description that is gated.
type part struct {
	// key is the same for a part and its counterpart in another version. label says the same to people.
	key, label string
	// fragment is the pointer that leads to the part, through any references on the way.
	fragment string
	// name is set for a part that the description names, and that may therefore not go.
	name string
	// direction is empty for a part that is compared by policy.
	direction mode.Mode
	reading
}

// reading is a schema, and how to read it.
type reading struct {
	node    node
	dialect dialect
	view    view
}

// dialect is the language of a schema. Besides these, it can be any schemaFormat that is not understood.
type dialect string

const (
	// extendedSubset is that of OpenAPI 2.0 and 3.0.
	extendedSubset dialect = "OpenAPI's subset"
	draft7         dialect = "draft-07"
	draft2020      dialect = "draft 2020-12"
	avroDialect    dialect = "Avro"
)

func (d dialect) isJSONSchema() bool { return d == extendedSubset || d == draft7 || d == draft2020 }

// view says what readOnly and writeOnly mean for a schema.
type view int

const (
	// literal ignores them.
	literal view = iota
	// either is for a document that may be a request or a response, so neither kind of property is required.
	either
	// request has no readOnly property, and response no writeOnly one.
	request
	response
)

// survey finds the parts of a description.
type survey struct {
	*resolver
	root    node
	dialect dialect
	parts   []part
	keys    map[string]bool
}

func (s *survey) add(p part) {
	for s.keys[p.key] {
		p.key += "'"
	}
	if p.node.exists() {
		s.keys[p.key] = true
		s.parts = append(s.parts, p)
	}
}

// route is a way through a description, which may have passed references.
type route struct {
	node
	fragment string
}

func (s *survey) along(from route, name string, child node) route {
	return route{node: s.follow(child), fragment: from.fragment + jsonpointer.Step(name)}
}

func (s *survey) into(from route, names ...string) route {
	for _, name := range names {
		from = s.along(from, name, from.get(name))
	}
	return from
}

// each visits the members of a map of things, but not its extensions.
func (s *survey) each(in route, visit func(name string, member route)) {
	for name, child := range in.children() {
		if !strings.HasPrefix(name, "x-") {
			visit(name, s.along(in, name, child))
		}
	}
}

func (s *survey) namedSchemas(in route, read func(node) reading) {
	for name, schema := range in.children() {
		s.add(part{key: "schema " + name, label: "the schema " + name, fragment: in.fragment + jsonpointer.Step(name), name: name, reading: read(schema)})
	}
}

var (
	methods       = []string{"get", "put", "post", "delete", "options", "head", "patch", "trace", "query"}
	pathParameter = regexp.MustCompile(`\{[^}]*\}`)
)

// exchange is one side of a call.
type exchange struct {
	direction mode.Mode
	view      view
}

// calls is how the requests and the responses of some operations are compared.
type calls struct{ request, response exchange }

var (
	served = calls{request: exchange{mode.Backward, request}, response: exchange{mode.Forward, response}}
	// In a webhook or a callback, it is the API that sends the request.
	sent = calls{request: exchange{mode.Forward, either}, response: exchange{mode.Backward, either}}
)

func (s *survey) openAPI() {
	top := route{node: s.root}
	read := func(schema node) reading { return reading{node: schema, dialect: s.dialect, view: either} }
	s.namedSchemas(s.into(top, "definitions"), read)
	s.namedSchemas(s.into(top, "components", "schemas"), read)
	s.each(s.into(top, "paths"), func(path string, item route) { s.pathItem(item, path, served) })
	s.each(s.into(top, "webhooks"), func(name string, item route) { s.pathItem(item, "the webhook "+name, sent) })

	// Other descriptions may refer to a body that no operation here has.
	inUse := map[spot]bool{}
	for _, p := range s.parts {
		inUse[p.node.spot()] = true
	}
	count := len(s.parts)
	s.each(s.into(top, "components", "requestBodies"), func(name string, body route) { s.body(body, "the request body "+name, served.request) })
	for _, responses := range []route{s.into(top, "responses"), s.into(top, "components", "responses")} {
		s.each(responses, func(name string, body route) { s.body(body, "the response "+name, served.response) })
	}
	s.parts = append(s.parts[:count], slices.DeleteFunc(s.parts[count:], func(p part) bool { return inUse[p.node.spot()] })...)
}

func (s *survey) pathItem(item route, path string, how calls) {
	for _, method := range methods {
		operation := s.into(item, method)
		if !operation.exists() {
			continue
		}
		called := strings.ToUpper(method) + " " + path
		s.body(s.into(operation, "requestBody"), "the request of "+called, how.request)
		if parameter := s.bodyParameter(operation, item); parameter.exists() {
			s.body(parameter, "the request of "+called, how.request)
		}
		s.each(s.into(operation, "responses"), func(status string, body route) {
			s.body(body, "the response "+status+" of "+called, how.response)
		})
		if how != served {
			continue
		}
		s.each(s.into(operation, "callbacks"), func(name string, callback route) {
			s.each(callback, func(_ string, item route) { s.pathItem(item, "the callback "+name+" of "+called, sent) })
		})
	}
}

// bodyParameter finds the request body of version 2.0. An operation's replaces its path's.
func (s *survey) bodyParameter(owners ...route) (found route) {
	for _, owner := range slices.Backward(owners) {
		s.each(s.into(owner, "parameters"), func(_ string, parameter route) {
			if parameter.get("in").text() == "body" {
				found = parameter
			}
		})
	}
	return found
}

// body adds the one schema of version 2.0, or that of each media type.
func (s *survey) body(body route, label string, how exchange) {
	add := func(holder route, mediaType string) {
		s.add(part{
			// The names of a path's parameters mean nothing to a client.
			key:   pathParameter.ReplaceAllString(label, "{}") + " " + cmp.Or(mediaType, "application/json"),
			label: strings.TrimSuffix(label+" as "+mediaType, " as "), fragment: holder.fragment + "/schema", direction: how.direction,
			reading: reading{node: holder.get("schema"), dialect: s.dialect, view: how.view},
		})
	}
	add(body, "")
	s.each(s.into(body, "content"), func(mediaType string, holder route) { add(holder, mediaType) })
}
