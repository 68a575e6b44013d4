package confluent

import (
	"fmt"
	"net/http"
	"strconv"

	"github.com/google/uuid"

	"github.com/schemahub/schemahub/registry/internal/subjects"
)

// schemaJSON is a schema, or with a Subject a version of one.
type schemaJSON struct {
	Subject string `json:"subject,omitempty"`
	Version int    `json:"version,omitempty"`
	ID      int32  `json:"id"`
	GUID    string `json:"guid,omitempty"`
	subjects.Schema
	Deleted bool `json:"deleted,omitempty"`
}

func (c *call) describe(entry *subjects.Entry) (schemaJSON, error) {
	encoding := subjects.AsText
	if c.query.Get("format") == "serialized" {
		encoding = subjects.AsDescriptor
	}
	served, err := c.directory.Served(entry, encoding)
	return schemaJSON{ID: entry.ID, GUID: entry.GUID.String(), Schema: served}, err
}

func (c *call) answerSchema(entry *subjects.Entry) (*Response, error) {
	described, err := c.describe(entry)
	if err != nil {
		return nil, err
	}
	return answer(described)
}

func (c *call) answerText(entry *subjects.Entry) (*Response, error) {
	described, err := c.describe(entry)
	return &Response{Status: http.StatusOK, Body: []byte(described.Text)}, err
}

// warnIfUncommitted is for the answers that a producer takes its id from.
func (c *call) warnIfUncommitted(subject string, entry *subjects.Entry) {
	if entry.Uncommitted() {
		c.warning = fmt.Sprintf("the id %d of %+q is that of a draft; unless it is committed just as it is, records written with it can never be read",
			entry.ID, subject)
	}
}

func (c *call) entryByID() (*subjects.Entry, error) {
	id, err := strconv.ParseInt(c.parameters["id"], 10, 32)
	if entry := c.directory.ByID(int32(id)); err == nil && entry != nil {
		return entry, nil
	}
	return nil, fail(schemaNotFound, "Schema %s not found", c.parameters["id"])
}

func (c *call) entryByGUID() (*subjects.Entry, error) {
	guid, err := uuid.Parse(c.parameters["guid"])
	if entry := c.directory.ByGUID(guid); err == nil && entry != nil {
		return entry, nil
	}
	return nil, fail(schemaNotFound, "Schema %s not found", c.parameters["guid"])
}

// defaultContext is the only context that there is.
const defaultContext = "."

func (c *call) idsOf(entry *subjects.Entry) (*Response, error) {
	type contextID struct {
		Context string `json:"context"`
		ID      int32  `json:"id"`
	}
	return answer([]contextID{{defaultContext, entry.ID}})
}

func (c *call) root() (*Response, error) { return answer(struct{}{}) }

func (c *call) types() (*Response, error) { return answer(c.directory.Types()) }

func (c *call) contexts() (*Response, error) { return answer([]string{defaultContext}) }

// associations has none, so that clients name a topic's subject in the usual way.
func (c *call) associations() (*Response, error) { return answer([]struct{}{}) }
