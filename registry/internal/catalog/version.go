package catalog

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"weak"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
)

// Version is a schema's file with all that it referenced at one commit.
// Catalogs share Versions, and with them the work of compiling.
type Version struct {
	ID string
	// Number is the place in the schema's history, from 1; a draft has one too.
	Number   int
	Previous *Version
	Origin   *Origin
	Digest   string
	// DeletedBefore is set if the schema was deleted after the version before this one.
	DeletedBefore *Origin
	// Withheld is why policy keeps the version from being served, or nil.
	Withheld *format.Finding
	// Unproven is why compatibility was not proved, or empty if it was.
	Unproven string
	// Waived is set if a waiver approved the step to this version when it was made, and Policy is what was in force.
	Waived bool
	Policy config.Policy

	store    *store
	ancestry *ancestry
	language format.Format
	// former is set if edition 1 reads the file in another language. ownFacts is then what its own language finds.
	former   format.Format
	ownFacts *format.Facts
	// members starts with the schema's own file.
	members    []member
	settings   format.Settings
	aboutEpoch uint64

	compiling sync.Mutex
	// unkept saves compiling again, when a version is used soon after it was only checked. compiling guards it.
	unkept   weak.Pointer[compiled]
	compiled atomic.Pointer[compiled]
	document atomic.Pointer[document]
	// These remember chainKey and servedSum.
	chain  atomic.Pointer[unitKey]
	served atomic.Pointer[[sha256.Size]byte]
	// These remember whether it compiles, after the compiled form is dropped.
	soundIfTolerant, soundIfStrict atomic.Pointer[bool]
}

// member is one file of a version.
type member struct {
	file     *file
	declared string
	scan     *scan
	// links gives the member that each of the scan's references means, or -1.
	links []int
}

type compiled struct {
	schema   format.Schema
	findings []format.Finding
	size     int
	// failure is set when Git could not be read, which says nothing of the schema.
	failure error
}

// footprint estimates the memory of a compiled schema, with all that comparing and validating add to it.
func (c *compiled) footprint() int {
	// This is the most that Avro, Protobuf and XSD were measured to take for each byte of their text.
	const expansion = 40
	if sized, ok := c.schema.(format.Sized); ok {
		return sized.Footprint()
	}
	return expansion * c.size
}

type document struct {
	content   []byte
	mediaType string
}

// LastServed returns the newest version, from v back, that is not withheld. v may be nil.
func (v *Version) LastServed() *Version {
	for v != nil && v.Withheld != nil {
		v = v.Previous
	}
	return v
}

// Path returns the version's own file.
func (v *Version) Path() string { return v.members[0].file.path }

// Paths returns Path, then the files that it references.
func (v *Version) Paths() []string {
	paths := make([]string, len(v.members))
	for i, m := range v.members {
		paths[i] = m.file.path
	}
	return paths
}

// Facts returns what is known of the version's own file without compiling it.
func (v *Version) Facts() *format.Facts { return cmp.Or(v.ownFacts, &v.members[0].scan.Facts) }

// OwnName returns the name that the schema gives itself, such as its $id.
func (v *Version) OwnName() string {
	if declares := v.Facts().Declares; len(declares) > 0 && !v.Facts().Nameless {
		return declares[0]
	}
	return ""
}

// FormatName returns the xRegistry format name.
func (v *Version) FormatName() string {
	if configurable, ok := v.language.(format.Configurable); ok {
		return configurable.NameUnder(v.Facts(), v.settings)
	}
	return v.Facts().Format
}

// Checkable reports whether the registry understands the version's format.
func (v *Version) Checkable() bool { return v.language != format.Opaque{} }

// DependsOnHost reports whether a library of this machine has a say in the version's verdicts.
func (v *Version) DependsOnHost() bool { return v.language.Description().HostLibrary != "" }

// Source returns the text of one of Paths, or nil.
func (v *Version) Source(path string) []byte {
	for _, m := range v.members {
		if m.file.path == path {
			content, _ := v.store.read(m.file) // Findings reports an unreadable file.
			return content
		}
	}
	return nil
}

// File returns one of Paths as it is served.
func (v *Version) File(path string) (content []byte, mediaType string, err error) {
	file, err := v.read(v.members[slices.Index(v.Paths(), path)])
	if err != nil {
		return nil, "", err
	}
	content, mediaType = v.storedAs().Document(file)
	return content, mediaType, nil
}

// Document returns the version's own file as it is served.
func (v *Version) Document() (content []byte, mediaType string, err error) {
	if known := v.document.Load(); known != nil {
		return known.content, known.mediaType, nil
	}
	own, err := v.read(v.members[0])
	if err != nil {
		return nil, "", err
	}
	content, mediaType = v.storedAs().Document(own)
	if v.document.CompareAndSwap(nil, &document{content, mediaType}) {
		v.store.retained.add(v, len(content))
	}
	return content, mediaType, nil
}

func (v *Version) read(m member) (format.File, error) {
	content, err := v.store.read(m.file)
	return format.File{Path: m.file.path, Content: content, Declared: m.declared}, err
}

// Compile returns the compiled schema, or nil if Findings has an error.
func (v *Version) Compile() format.Schema { return v.compile(true).schema }

// Forget frees what the version has loaded. It is loaded again if it is needed. v may be nil.
func (v *Version) Forget() {
	if v != nil {
		v.document.Store(nil)
		v.compiled.Store(nil)
	}
}

// Findings returns what compiling finds. It must not be modified.
func (v *Version) Findings() []format.Finding { return v.compile(false).findings }

// compile compiles the version. The compiled schema stays in memory only with keep, since most
// versions are compiled just to see whether they have errors.
func (v *Version) compile(keep bool) *compiled {
	if known := v.compiled.Load(); known != nil {
		return known
	}
	v.compiling.Lock()
	defer v.compiling.Unlock()
	if known := v.compiled.Load(); known != nil {
		return known
	}
	result := v.unkept.Value()
	if result == nil || result.failure != nil {
		result = v.compileAfresh(format.Today)
		v.unkept = weak.Make(result)
	}
	if result.failure == nil && (keep || result.schema == nil) {
		v.compiled.Store(result)
		v.store.retained.add(v, result.footprint())
	}
	return result
}

func (v *Version) compileAfresh(edition format.Edition) *compiled {
	result := v.compileAs(v.languageUnder(edition), edition)
	if result.schema == nil && v.former != nil && edition.KnowsNewerKinds() {
		return v.orAsFormerly(result)
	}
	return result
}

func (v *Version) compileAs(language format.Format, edition format.Edition) *compiled {
	unit, result := v.unit(edition)
	if len(result.findings) == 0 {
		result.schema, result.findings = language.Compile(unit)
		v.nameTheRoot(unit, result.findings)
	}
	return result
}

// unit reads the version's files. The result has their size, and a finding for each that cannot be read.
func (v *Version) unit(edition format.Edition) (format.Unit, *compiled) {
	result := &compiled{}
	unit := format.Unit{Settings: v.settings, Edition: edition}
	for _, m := range v.members {
		source, err := v.read(m)
		if err != nil {
			if _, lasting := errors.AsType[*unreadableError](err); !lasting {
				result.failure = err
			}
			result.findings = append(result.findings, v.store.unreadableFinding(m.file.path, err))
		}
		links := make(map[format.Reference]int, len(m.links))
		for i, target := range m.links {
			if target >= 0 {
				links[m.scan.Facts.References[i]] = target
			}
		}
		unit.Files = append(unit.Files, format.Linked{File: source, Links: links})
		result.size += len(source.Content)
	}
	return unit, result
}

// FieldNames is false if the version's format can tell them only by compiling.
func (v *Version) FieldNames() (names []string, ok bool) {
	naming, ok := v.language.(format.Naming)
	if !ok {
		return nil, false
	}
	own, _ := v.read(v.members[0]) // Findings reports an unreadable file.
	return naming.FieldNames(own), true
}

// LintFindings returns the warnings that only lint looks for.
func (v *Version) LintFindings() []format.Finding {
	if linter, ok := v.compile(false).schema.(format.Linter); ok {
		return linter.Lint()
	}
	return nil
}

// ProfileFindings returns where the version breaks the rules of its profile.
func (v *Version) ProfileFindings() []format.Finding {
	if v.settings.Profile != "" {
		if profiled, ok := v.Compile().(format.Profiled); ok {
			return profiled.ProfileFindings()
		}
	}
	return nil
}

// WithProfile returns the same content under another profile, for linting.
func (v *Version) WithProfile(profile string) *Version {
	settings := settingsFor(v.language, format.Settings{AssertFormats: v.settings.AssertFormats, Profile: profile})
	return &Version{ID: v.ID, Origin: &Origin{}, store: v.store, language: v.language, former: v.former, ownFacts: v.ownFacts, members: v.members, settings: settings}
}

// settingsFor drops the settings that a language's verdicts do not depend on.
func settingsFor(language format.Format, settings format.Settings) format.Settings {
	if _, configurable := language.(format.Configurable); !configurable {
		return format.Settings{}
	}
	return settings
}

// sameAs reports whether two versions are made of the same files, read the same way.
func (v *Version) sameAs(other *Version) bool {
	return other != nil && v.Digest == other.Digest && slices.EqualFunc(v.members, other.members, func(a, b member) bool {
		return a.file.path == b.file.path && a.file.blob == b.file.blob
	})
}
