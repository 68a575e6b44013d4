package xreg

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/formats"
)

// ImportOptions say how much to import.
type ImportOptions struct {
	// History makes a commit for each version. Otherwise only the default versions are written, and nothing is committed.
	History bool
}

// Imported is what an import did.
type Imported struct {
	// Files are relative to the root.
	Files   []string `json:"files"`
	Commits int      `json:"commits"`
	// LeftOut says what the files do not carry over.
	LeftOut []string `json:"leftout"`
}

// revision is one version on its way into a file.
type revision struct {
	DocumentVersion
	path string
	// when never runs backwards within a schema.
	when time.Time
	// These are set if schemahub wrote the document.
	commit, message, author string
}

type importer struct {
	ImportOptions
	Imported
	settings  importedConfig
	revisions []revision
	// taken holds the ids and the paths given out, in lower case.
	taken map[string]bool
}

// Import writes the document's schemas and their configuration under root. It
// overwrites nothing and writes nowhere else: if a file is in the way, it writes none.
func (d *Document) Import(root string, options ImportOptions) (Imported, error) {
	m := &importer{ImportOptions: options, Imported: Imported{Files: []string{}, LeftOut: []string{}}, taken: map[string]bool{}}
	m.describeRegistry(d.root)
	for _, schema := range d.schemas {
		m.plan(schema)
	}
	if err := os.MkdirAll(root, 0o755); err != nil {
		return Imported{}, err
	}
	dir, err := os.OpenRoot(root)
	if err != nil {
		return Imported{}, err
	}
	defer dir.Close()
	if err := m.planConfig(dir); err != nil {
		return Imported{}, err
	}
	for _, file := range m.Files {
		if _, err := dir.Lstat(file); !errors.Is(err, fs.ErrNotExist) {
			return Imported{}, fmt.Errorf("nothing was imported, because %s is in the way; import into another directory with --repo", filepath.Join(root, file))
		}
	}
	err = m.write(dir)
	return m.Imported, err
}

func (m *importer) leaveOut(what string, args ...any) {
	m.LeftOut = append(m.LeftOut, fmt.Sprintf(what, args...))
}

func (m *importer) plan(s documentSchema) {
	written := s.group + "/" + s.id
	id := config.ID{Group: m.groupID(s.group), Schema: cleanID(s.id)}
	base := id.Schema
	for n := 2; m.taken[id.Folded().String()]; n++ {
		id.Schema = base + "_" + strconv.Itoa(n)
	}
	chosen := s.versions[s.chosen]
	versions := s.versions
	if !m.History {
		versions = versions[s.chosen : s.chosen+1]
		if len(s.versions) > 1 {
			m.leaveOut("%s: the %d versions other than %s; --history imports them", written, len(s.versions)-1, chosen.VersionID)
		}
	}
	versions = slices.DeleteFunc(slices.Clone(versions), func(v documentVersion) bool {
		if v.Content == nil {
			m.leaveOut("%s@%s: it is not in the document (schemaurl: %s), and nothing is fetched",
				written, v.VersionID, cmp.Or(scalar("schemaurl", v.entity), "none"))
		}
		return v.Content == nil
	})
	if len(versions) == 0 {
		return
	}
	m.taken[id.Folded().String()] = true
	if id.String() != written {
		m.leaveOut("the id %q, which becomes %s", written, id)
	}
	file := m.place(id, versions)
	number := 0
	pinned := ""
	when := time.Time{}
	for i, v := range versions {
		// The same content is a new version only if what it references has changed.
		if i == 0 || !bytes.Equal(v.Content, versions[i-1].Content) || v.Digest != versions[i-1].Digest {
			number++
		}
		if v.created.After(when) {
			when = v.created
		}
		m.revisions = append(m.revisions, revision{DocumentVersion: v.DocumentVersion, path: file, when: when,
			commit: scalar("gitcommit", v.entity), message: scalar("gitmessage", v.entity), author: scalar("gitauthor", v.entity)})
		if strconv.Itoa(number) != v.VersionID {
			m.leaveOut("%s: the version id %q, which becomes %d", written, v.VersionID, number)
		}
		if v.VersionID == chosen.VersionID && i < len(versions)-1 {
			pinned = strconv.Itoa(number)
		}
	}
	m.describeSchema(id, s, pinned)
}

func cleanID(id string) string {
	const roomForSuffix = 8
	id = config.CleanID(id)
	if len(id) > config.LongestID {
		return id[:config.LongestID-roomForSuffix]
	}
	return id
}

// groupID keeps apart groups that differ only in case, or in forbidden characters.
func (m *importer) groupID(written string) string {
	id := cleanID(written)
	for n := 2; m.taken["group "+strings.ToLower(id)] && !m.taken["as "+id+" "+written]; n++ {
		id = cleanID(written) + "_" + strconv.Itoa(n)
	}
	m.taken["group "+strings.ToLower(id)] = true
	m.taken["as "+id+" "+written] = true
	return id
}

var (
	plainPath  = regexp.MustCompile(`^(?:\w[\w.-]*/)*\w[\w.-]*$`)
	unserved   = regexp.MustCompile(`^examples/|(?:^|/)(?:vendor|node_modules)/|^schemahub\.|\./|\.$`)
	unportable = strings.NewReplacer(":", "_", "~", "_")
)

// place chooses a schema's file, and adds a files rule if its path and content do not say enough.
func (m *importer) place(id config.ID, versions []documentVersion) string {
	newest := versions[len(versions)-1]
	language, declared, known := formats.All.ForName(cmp.Or(newest.format, formats.All[0].Description().Family+"/"))
	if !known {
		declared = ""
		if newest.format != "" {
			m.leaveOut("%s: the format %q, which is not known", id, newest.format)
		}
	}
	// Such a file says what it is, and is named like any other JSON.
	isRecognized := formats.All.NewerKind(format.File{Content: newest.Content, Declared: declared}, language) != ""
	if isRecognized {
		language = formats.All[0]
		declared = ""
	}
	// A path that schemahub exported keeps relative references working. One of IDL will not do, since that was exported as JSON.
	file := scalar("gitpath", newest.entity)
	own, claim := formats.All.ForPath(file)
	if own != language || claim == format.ByNewerName || !plainPath.MatchString(file) || unserved.MatchString(file) || m.isTaken(file) {
		group := unportable.Replace(id.Group)
		name := unportable.Replace(id.Schema)
		for file = ""; file == "" || unserved.MatchString(file) || m.isTaken(file); group += "_" {
			file = "schemagroups/" + group + "/schemas/" + name + extensionOf(language)
		}
	}
	m.Files = append(m.Files, file)
	m.taken["file "+strings.ToLower(file)] = true
	for dir := path.Dir(strings.ToLower(file)); dir != "."; dir = path.Dir(dir) {
		m.taken["dir "+dir] = true
	}
	rule := importedRule{Path: file, ID: id.String()}
	for _, v := range versions {
		_, stated, _ := formats.All.ForName(v.format)
		facts := language.Scan(format.File{Path: file, Content: v.Content})
		if (facts.Format != stated && v.format != "") || language == (format.Opaque{}) {
			rule.Format = declared
		}
	}
	if rule.Format != "" && slices.ContainsFunc(versions, func(v documentVersion) bool { return !strings.EqualFold(v.format, newest.format) }) {
		m.leaveOut("%s: the formats of earlier versions; all are read as %s", id, declared)
	}
	if _, claim := formats.All.ForPath(file); rule.Format != "" || (claim != format.ByName && !isRecognized) || config.DeriveID(file) != id {
		m.settings.Files = append(m.settings.Files, rule)
	}
	return file
}

func extensionOf(language format.Format) string {
	if extensions := language.Description().Extensions; len(extensions) > 0 {
		return extensions[0]
	}
	return ".txt"
}

func (m *importer) isTaken(file string) bool {
	file = strings.ToLower(file)
	for dir := file; dir != "."; dir = path.Dir(dir) {
		if m.taken["file "+dir] {
			return true
		}
	}
	return m.taken["dir "+file]
}

func (m *importer) write(dir *os.Root) error {
	var committer *gitstore.Committer
	if m.History {
		absolute, err := filepath.Abs(dir.Name())
		if err == nil {
			committer, err = gitstore.NewCommitter(absolute)
		}
		if err != nil {
			return err
		}
	}
	var pending []string
	m.sortRevisions()
	for i, r := range m.revisions {
		if err := errors.Join(dir.MkdirAll(path.Dir(r.path), 0o755), dir.WriteFile(r.path, r.Content, 0o644)); err != nil {
			return err
		}
		pending = append(pending, r.path)
		// Versions that one commit made stay in one, or their references would make more.
		joinsNext := i+1 < len(m.revisions) && (r.VersionID == "" || (r.commit != "" && r.commit == m.revisions[i+1].commit))
		if committer == nil || joinsNext {
			continue
		}
		message := cmp.Or(r.message, fmt.Sprintf("Import %s/%s version %s", r.GroupID, r.SchemaID, r.VersionID))
		author := strings.Map(func(c rune) rune {
			if c < ' ' || c == '<' || c == '>' {
				return -1
			}
			return c
		}, cmp.Or(r.author, "schemahub import"))
		if err := committer.Commit(pending, message, author, cmp.Or(r.when, time.Now())); err != nil {
			return err
		}
		pending = nil
		m.Commits++
	}
	return nil
}

// sortRevisions sorts by time, and among equal times keeps each schema's order and each commit together.
func (m *importer) sortRevisions() {
	rank := map[string]int{}
	changed := true
	for round := 0; changed && round < len(m.revisions); round++ {
		changed = false
		for i := 1; i < len(m.revisions); i++ {
			before := m.revisions[i-1].commit
			after := m.revisions[i].commit
			if m.revisions[i-1].path == m.revisions[i].path && before != after && before != "" && after != "" && rank[after] <= rank[before] {
				rank[after] = rank[before] + 1
				changed = true
			}
		}
	}
	slices.SortStableFunc(m.revisions, func(a, b revision) int {
		return cmp.Or(a.when.Compare(b.when), rank[a.commit]-rank[b.commit], cmp.Compare(a.commit, b.commit))
	})
}

// planConfig leaves a configuration that is there alone, and writes beside it.
func (m *importer) planConfig(dir *os.Root) error {
	content, err := m.settings.encode()
	if err != nil || content == nil {
		return err
	}
	name := config.FileName
	if _, err := dir.Lstat(name); err == nil {
		name = "schemahub.imported.yaml"
		m.leaveOut("the settings, since %s exists: merge %s into it, or ids and formats may differ", config.FileName, name)
	}
	settings := revision{DocumentVersion: DocumentVersion{Content: content}, path: name}
	m.revisions = slices.Insert(m.revisions, 0, settings)
	m.Files = append(m.Files, name)
	return nil
}
