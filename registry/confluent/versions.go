package confluent

import (
	"encoding/json"
	"errors"
	"net/http"
	"strconv"

	"github.com/schemahub/schemahub/registry/internal/subjects"
	"github.com/schemahub/schemahub/registry/internal/text"
)

func (c *call) subjectName() string { return subjects.WithoutContext(c.parameters["subject"]) }

// wantsDeleted reports whether the request asks for what is soft-deleted too.
func (c *call) wantsDeleted() bool { return c.flag("deleted") || c.flag("deletedOnly") }

// shows reports whether the request asks for something that is soft-deleted, or is not.
func (c *call) shows(deleted bool) bool {
	if deleted {
		return c.wantsDeleted()
	}
	return !c.flag("deletedOnly")
}

func (c *call) subject() (*subjects.Subject, error) {
	subject, err := c.directory.Subject(c.subjectName())
	if err == nil && len(subject.Live()) == 0 && !c.wantsDeleted() {
		return nil, &subjects.UnknownError{Subject: subject.Name, Reason: "It is deleted; its ids still work, and deleted=true shows its versions."}
	}
	return subject, err
}

func (c *call) version() (*subjects.Subject, subjects.Version, error) {
	written := c.parameters["version"]
	number, err := strconv.ParseInt(written, 10, 32)
	if written == "latest" {
		number = subjects.LatestNumber
	} else if err != nil || (number < 1 && number != subjects.LatestNumber) {
		return nil, subjects.Version{}, fail(invalidVersion,
			`The specified version '%s' is not a valid version id. Allowed values are between [1, 2^31-1] and the string "latest"`, written)
	}
	subject, err := c.subject()
	if err != nil {
		return nil, subjects.Version{}, err
	}
	if number == subjects.LatestNumber {
		return subject, c.directory.Latest(subject), nil
	}
	version, found := subject.Numbered(int(number))
	if !found || (version.Deleted && !c.wantsDeleted()) {
		return nil, subjects.Version{}, fail(versionNotFound, "Version %d not found.", number)
	}
	return subject, version, nil
}

func (c *call) describeVersion(subject string, version subjects.Version) (schemaJSON, error) {
	described, err := c.describe(version.Entry)
	described.Subject = subject
	described.Version = version.Number
	described.Deleted = version.Deleted
	return described, err
}

func (c *call) answerVersion(subject *subjects.Subject, version subjects.Version) (*Response, error) {
	described, err := c.describeVersion(subject.Name, version)
	if err != nil {
		return nil, err
	}
	c.warnIfUncommitted(subject.Name, version.Entry)
	return answer(described)
}

func (c *call) oneVersion() (*Response, error) {
	subject, version, err := c.version()
	if err != nil {
		return nil, err
	}
	return c.answerVersion(subject, version)
}

func (c *call) entryOfVersion() (*subjects.Entry, error) {
	_, version, err := c.version()
	return version.Entry, err
}

func (c *call) latestWithMetadata(*subjects.Subject) (*Response, error) {
	return nil, fail(schemaNotFound, "Schema not found. No version here has metadata; use the latest version, or an id.")
}

// sent reads the schema in the request's body.
func (c *call) sent() (*subjects.Sent, error) {
	var schema subjects.Schema
	if err := json.Unmarshal(text.Plain(c.body), &schema); err != nil {
		return nil, fail(http.StatusBadRequest, `The body must be a JSON object whose "schema" is a string: %v`, err)
	}
	return c.directory.Receive(schema)
}

func (c *call) lookUp(subject *subjects.Subject) (*Response, error) {
	sent, err := c.sent()
	if err != nil {
		return nil, err
	}
	if !c.wantsDeleted() {
		subject = subject.WithoutDeleted()
	}
	version, found, err := sent.Find(subject)
	if err != nil {
		return nil, err
	} else if !found {
		return nil, fail(schemaNotFound, "Schema not found. %s", c.difference(subject, sent))
	}
	return c.answerVersion(subject, version)
}

// register answers only for a schema that the subject already has, as Confluent does in read-only mode.
func (c *call) register() (*Response, error) {
	sent, err := c.sent()
	if err != nil {
		return nil, err
	}
	subject, err := c.subject()
	if unknown, ok := errors.AsType[*subjects.UnknownError](err); ok {
		return nil, fail(readOnly, "The registry is read-only, and has no subject '%s'. %s", unknown.Subject, unknown.Reason)
	}
	subject = subject.WithoutDeleted()
	version, found, err := sent.Find(subject)
	if err != nil {
		return nil, err
	} else if found {
		return c.answerVersion(subject, version)
	}
	edit := "adds it"
	if subject.Schema != nil {
		edit = "puts it in " + subject.Schema.Latest.Path()
	}
	return nil, fail(readOnly, "The registry is read-only, and '%s' does not have this schema: open a pull request that %s. %s",
		subject.Name, edit, c.difference(subject, sent))
}
