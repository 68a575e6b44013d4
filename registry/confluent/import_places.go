package confluent

import (
	"cmp"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/filetree"
	"github.com/schemahub/schemahub/registry/internal/format"
)

// workingDir holds the files that an import writes. It is also where their Protobuf imports start.
const workingDir = "schemas/kafka/"

// places gives each subject a path and an id that nothing else has.
type places struct {
	*importer
	// referencedAs gives a name by which each subject is referenced.
	referencedAs map[string]string
	// taken holds the ids in use, and spellings the groups, both folded.
	taken     map[config.ID]bool
	spellings map[string]string
}

func newPlaces(m *importer) *places {
	p := &places{importer: m, referencedAs: map[string]string{}, taken: map[config.ID]bool{}, spellings: map[string]string{}}
	for _, id := range slices.Sorted(maps.Keys(m.schemas)) {
		for _, reference := range m.schemas[id].References {
			p.referencedAs[reference.Subject] = reference.Name
		}
	}
	for _, schema := range m.before.Catalog().Schemas {
		p.spellings[schema.ID.Folded().Group] = schema.ID.Group
		// A run that was killed leaves files which no commit and no record has. They are taken over if they are right.
		isLeftOver := schema.Latest.Number == 1 && schema.Latest.Origin.Commit.IsZero() && !m.before.Continues(schema.ID)
		p.taken[schema.ID.Folded()] = !isLeftOver
	}
	return p
}

func (p *places) compare(a, b string) int {
	if (p.referencedAs[a] == "") != (p.referencedAs[b] == "") {
		return cmp.Compare(p.referencedAs[b], p.referencedAs[a])
	}
	return cmp.Compare(a, b)
}

var (
	unsafeInName = regexp.MustCompile(`[^\w.-]+|^[.-]`)
	neverSchemas = regexp.MustCompile(`(^|/)(\.|vendor/|node_modules/)`)
)

func (p *places) choose(w *workingFile) {
	const longestStem = 100
	schema := p.schemas[w.latest.ID]
	language := p.before.Language(schema.Type)
	for _, name := range []string{p.referencedAs[w.subject], w.subject} {
		if isPlainPath(name) && p.namesASchema(name, language, w) && p.take(w, workingDir+name) {
			return
		}
	}
	extension := language.Description().Extensions[0]
	stem := unsafeInName.ReplaceAllString(strings.TrimSuffix(w.subject, extension), "_")
	stem = stem[:min(len(stem), longestStem)]
	name := stem
	for n := 2; !p.take(w, workingDir+name+extension); n++ {
		name = fmt.Sprintf("%s_%d", stem, n)
	}
}

func isPlainPath(name string) bool {
	isUnportable := func(segment string) bool { return !filetree.IsPortable(segment) }
	return fs.ValidPath(name) && len(name) <= config.LongestID-len(workingDir) && !neverSchemas.MatchString(name) &&
		!slices.ContainsFunc(strings.Split(name, "/"), isUnportable)
}

// namesASchema reports whether a file of some name would be read as the schema that it is.
func (p *places) namesASchema(name string, language format.Format, w *workingFile) bool {
	switch language.Description().Claim(name) {
	case format.ByName:
		return true
	case format.ByContent:
		return path.Ext(name) == ".json" && language.Scan(format.File{Path: name, Content: p.textOf(w)}).NotSchema == ""
	}
	return false
}

func (p *places) take(w *workingFile, file string) bool {
	w.path = file
	w.id = config.DeriveID(file)
	if rule, id := p.before.Catalog().Config.Layout.Match(file); rule != nil {
		w.id = id
	}
	folded := w.id.Folded()
	isInTheWay := p.tree().Has(file) && !p.isFaithful(w)
	if p.taken[folded] || isInTheWay || cmp.Or(p.spellings[folded.Group], w.id.Group) != w.id.Group {
		// A files rule could give every name one id, and then no other name would be free either.
		return w.id != config.DeriveID(file) && !isInTheWay
	}
	p.taken[folded] = true
	p.spellings[folded.Group] = w.id.Group
	return true
}
