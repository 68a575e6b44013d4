package report

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/schemahub/schemahub/registry"
)

// versionJSON describes a version in xRegistry's words, where it has them.
type versionJSON struct {
	Address     string    `json:"address"`
	XID         string    `json:"xid"`
	GroupID     string    `json:"schemagroupid"`
	SchemaID    string    `json:"schemaid"`
	VersionID   string    `json:"versionid"`
	IsDefault   bool      `json:"isdefault"`
	Withheld    bool      `json:"withheld,omitempty"`
	Name        string    `json:"name"`
	Format      string    `json:"format"`
	Digest      string    `json:"digest"`
	CreatedAt   time.Time `json:"createdat"`
	Path        string    `json:"gitpath"`
	Commit      string    `json:"gitcommit,omitempty"`
	Author      string    `json:"gitauthor,omitempty"`
	Message     string    `json:"gitmessage,omitempty"`
	Tags        []string  `json:"gittags,omitempty"`
	ConfluentID int       `json:"confluentid,omitempty"`
	GUID        string    `json:"confluentguid,omitempty"`
	ImportedID  int       `json:"importedid,omitempty"`
}

func describe(v *registry.Version) versionJSON {
	schema := v.Schema()
	commit := v.Commit()
	id, _ := v.ConfluentID()
	return versionJSON{
		Address: v.Address(), XID: v.XID(), GroupID: schema.GroupID(), SchemaID: schema.ID(), VersionID: v.ID(),
		IsDefault: v == schema.Default(), Withheld: v.Withheld(), Name: v.Metadata().Name, Format: v.Format(), Digest: v.Digest(),
		CreatedAt: commit.Time.UTC(), Path: v.Path(), Commit: commit.ID, Author: commit.Author, Message: commit.Subject,
		ConfluentID: id.ID, GUID: id.GUID, ImportedID: id.Imported,
	}
}

const idHeading = "KAFKA ID"

func confluentID(v *registry.Version) string {
	switch id, has := v.ConfluentID(); {
	case !has:
		return "-"
	case id.Imported != 0 && id.Imported != id.ID:
		return fmt.Sprintf("%d, %d", id.Imported, id.ID)
	default:
		return strconv.Itoa(id.ID)
	}
}

// Schemas lists schemas, each as its default version.
func Schemas(w io.Writer, schemas []*registry.Schema, asJSON bool) error {
	if asJSON {
		type schemaJSON struct {
			versionJSON
			Versions int    `json:"versionscount"`
			Series   string `json:"series,omitempty"`
			Release  string `json:"release,omitempty"`
		}
		entries := make([]schemaJSON, len(schemas))
		for i, schema := range schemas {
			release, _ := schema.Release()
			entries[i] = schemaJSON{versionJSON: describe(schema.Default()), Versions: len(schema.Versions()), Series: release.Series, Release: release.Name}
			entries[i].Address = schema.Address()
			entries[i].XID = schema.XID()
		}
		return writeJSON(w, entries, indented)
	}
	header := []string{"SCHEMA", "VERSION", "FORMAT", "FILE", idHeading}
	if slices.ContainsFunc(schemas, isInSeries) {
		header = append(header, "RELEASE")
	}
	rows := make([][]string, len(schemas))
	for i, schema := range inOrderOfRelease(schemas) {
		current := schema.Default()
		version := current.ID()
		if schema.Sticky() {
			version += " (pinned of " + strconv.Itoa(len(schema.Versions())) + ")"
		}
		rows[i] = []string{schema.Address(), version, current.Format(), schema.Path(), confluentID(current)}
		if isInSeries(schema) {
			rows[i] = append(rows[i], placeInSeries(schema))
		}
	}
	return writeTable(w, header, rows)
}

// Skipped lists the files that were left out.
func Skipped(w io.Writer, skipped []registry.Skipped, asJSON bool) error {
	if asJSON {
		return writeJSON(w, append([]registry.Skipped{}, skipped...), indented)
	}
	rows := make([][]string, len(skipped))
	for i, file := range skipped {
		rows[i] = []string{file.File, WhySkipped(file)}
	}
	return writeTable(w, []string{"FILE", "REASON"}, rows)
}

// WhySkipped gives the reason, and any fix.
func WhySkipped(file registry.Skipped) string {
	return strings.TrimSuffix(file.Reason+". "+file.Fix, ". ")
}

// History lists a schema's versions, newest first, withheld ones included.
func History(w io.Writer, schema *registry.Schema, tags map[string][]string, asJSON bool) error {
	const authorWidth, subjectWidth = 30, 100
	versions := schema.History()
	slices.Reverse(versions)
	if asJSON {
		entries := make([]versionJSON, len(versions))
		for i, version := range versions {
			entries[i] = describe(version)
			entries[i].Tags = tags[version.ID()]
		}
		return writeJSON(w, entries, indented)
	}
	rows := make([][]string, len(versions))
	for i, version := range versions {
		id := version.ID()
		commit := version.Commit()
		switch {
		case version.Withheld():
			id += " (withheld)"
		case version == schema.Default():
			id += " (default)"
		}
		if commit.ID == "" {
			commit.ID = "-"
			commit.Subject = "not committed"
		}
		rows[i] = []string{id, shortCommit(commit.ID), commit.Time.UTC().Format(time.DateOnly),
			clip(cmp.Or(commit.Author, "-"), authorWidth), confluentID(version), clip(commit.Subject, subjectWidth)}
		if len(tags) > 0 {
			rows[i] = append(rows[i], span(tags[version.ID()]))
		}
	}
	header := []string{"VERSION", "COMMIT", "DATE", "AUTHOR", idHeading, "MESSAGE"}
	if len(tags) > 0 {
		header = append(header, "TAGS")
	}
	return writeTable(w, header, rows)
}

// span lists a few tags, or gives the first, the last and the count of many.
func span(tags []string) string {
	const mostListed = 3
	if len(tags) <= mostListed {
		return cmp.Or(strings.Join(tags, ", "), "-")
	}
	return fmt.Sprintf("%s, … %s (%d)", tags[0], tags[len(tags)-1], len(tags))
}

// Deletion says where a schema was deleted, as the rest of a sentence about it.
func Deletion(commit registry.Commit) string {
	if commit.ID == "" {
		return "is deleted in the work tree"
	}
	return fmt.Sprintf("was deleted in commit %s (%s)", shortCommit(commit.ID), commit.Subject)
}

func shortCommit(id string) string { return id[:min(len(id), 12)] }

// Document writes a version's content: byte for byte, unless w is a terminal.
// As JSON, the content goes under "schema", beside the metadata.
func Document(w io.Writer, version *registry.Version, bundle, asJSON bool) error {
	content, mediaType, err := version.Document()
	if bundle && err == nil {
		content, err = version.Bundle()
	}
	if err != nil {
		return err
	}
	if !asJSON {
		if isTerminal(w) {
			content = []byte(forTerminal(string(content)))
		}
		_, err := w.Write(content)
		return err
	}
	if !strings.Contains(mediaType, "json") || !json.Valid(content) {
		if content, err = json.Marshal(string(content)); err != nil {
			return err
		}
	}
	return writeJSON(w, struct {
		versionJSON
		ContentType string          `json:"contenttype"`
		Schema      json.RawMessage `json:"schema"`
	}{describe(version), mediaType, content}, indented)
}

func forTerminal(document string) string {
	document = strings.ReplaceAll(document, "\r\n", "\n")
	return escape(strings.TrimSuffix(document, "\n"), "\n\t") + "\n"
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	if !ok {
		return false
	}
	info, err := file.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice != 0
}

func isInSeries(schema *registry.Schema) bool {
	_, isMember := schema.Release()
	return isMember
}

// inOrderOfRelease moves each member of a series to just after the release before it.
func inOrderOfRelease(schemas []*registry.Schema) (ordered []*registry.Schema) {
	for _, schema := range schemas {
		if release, _ := schema.Release(); release.Previous != nil {
			continue
		}
		for schema != nil {
			ordered = append(ordered, schema)
			release, _ := schema.Release()
			schema = release.Next
		}
	}
	return ordered
}

func placeInSeries(schema *registry.Schema) string {
	release, _ := schema.Release()
	if release.Previous == nil {
		return release.Name
	}
	previous, _ := release.Previous.Release()
	if release.MayBreak {
		return release.Name + " (may break " + previous.Name + ")"
	}
	return release.Name + " (follows " + previous.Name + ")"
}
