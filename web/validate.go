package web

import (
	"cmp"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/schemahub/schemahub/registry"
)

// parameters reads a query, and refuses a name that is not known: a misspelt
// one would otherwise leave something unchecked. A "+" stays a "+".
func parameters(c echo.Context, known ...string) (map[string]string, error) {
	values := map[string]string{}
	for pair := range strings.SplitSeq(c.Request().URL.RawQuery, "&") {
		name, written, _ := strings.Cut(pair, "=")
		value, err := url.PathUnescape(written)
		_, repeated := values[name]
		switch {
		case pair == "" || name == "specversion":
		case !slices.Contains(known, name):
			return nil, badRequest("There is no parameter " + name + "; use " + strings.Join(known, ", ") + ".")
		case err != nil || repeated:
			return nil, badRequest("Give the parameter " + name + " once, percent-encoded.")
		default:
			values[name] = value
		}
	}
	return values, nil
}

func isOn(values map[string]string, name string) bool {
	value, given := values[name]
	return given && value != "false" && value != "0"
}

func (s *server) validate(c echo.Context) error {
	query, err := parameters(c, "schema", "attrschema", "envelope", "requireschema", "avrojson", "avro-json")
	if err != nil {
		return err
	}
	address, isDocument := query["schema"]
	if isDocument && (address == "" || query["attrschema"]+query["envelope"] != "") {
		return badRequest("Give schema=ADDRESS for a document, or leave it out for an event; attrschema and envelope are for events.")
	}
	// The flag's own spelling works too.
	avroJSON := cmp.Or(query["avrojson"], query["avro-json"], "wrapped")
	if avroJSON != "wrapped" && avroJSON != "plain" {
		return badRequest("There is no avrojson " + avroJSON + "; use wrapped or plain.")
	}
	events := registry.EventOptions{
		Envelope: query["envelope"], Attrschema: query["attrschema"],
		RequireSchema: isOn(query, "requireschema"), PlainAvroJSON: avroJSON == "plain",
	}
	body, release, err := s.admission.read(c)
	defer release()
	if err != nil {
		return err
	}
	verdicts, err := inTurn(c, s.admission, func() (registry.Verdicts, error) {
		if isDocument {
			verdict, err := s.validateDocument(address, events.PlainAvroJSON, body, c.Request().Header.Get("Content-Type"))
			return registry.Verdicts{Valid: verdict.Valid, Results: []registry.Verdict{verdict}}, err
		}
		return s.validateEvents(events, c.Request().Header, body)
	})
	if err != nil {
		return err
	}
	s.metrics.count(verdicts.Results)
	status := http.StatusOK
	if !verdicts.Valid {
		status = http.StatusUnprocessableEntity
	}
	if verdicts.Batch {
		return reply(c, status, verdicts)
	}
	if verdicts.Results[0].Malformed() {
		status = http.StatusBadRequest
	}
	return reply(c, status, &verdicts.Results[0])
}

func (s *server) validateDocument(address string, plainAvroJSON bool, body []byte, contentType string) (registry.Verdict, error) {
	snapshot := s.registry.Snapshot()
	if !plainAvroJSON {
		return snapshot.Validate(address, body, contentType)
	}
	target, err := snapshot.Resolve(address)
	if err != nil {
		return registry.Verdict{}, err
	}
	target.PlainAvroJSON = true
	return target.Validate(body, contentType)
}

func (s *server) validateEvents(options registry.EventOptions, header http.Header, body []byte) (registry.Verdicts, error) {
	if !slices.Contains([]string{"", registry.EnvelopeCloudEvents, registry.EnvelopeCloudNative}, options.Envelope) {
		return registry.Verdicts{}, badRequest("There is no envelope " + options.Envelope + "; use cloudevents or cne.")
	}
	validator, err := s.registry.Snapshot().EventValidator(options)
	if err != nil {
		return registry.Verdicts{}, err
	}
	return validator.ValidateMessage(header, body)
}
