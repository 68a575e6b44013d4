package vendoring

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/text"
)

const sourcesFile = format.VendorDir + "/SOURCES"

// source says where one file came from, or one directory of a repository.
type source struct {
	Path   string `yaml:"path"`
	URL    string `yaml:"url,omitempty"`
	SHA256 string `yaml:"sha256,omitempty"`
	Git    string `yaml:"git,omitempty"`
	Ref    string `yaml:"ref,omitempty"`
	Dir    string `yaml:"dir,omitempty"`
	Commit string `yaml:"commit,omitempty"`
}

// sources is the content of sourcesFile, in order of path.
type sources []source

func readSources(t tree) (all sources, err error) {
	content, err := t.read(sourcesFile)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err == nil {
		err = yaml.Unmarshal(text.Plain(content), &all)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read %s (%w); restore it from Git, or remove it", sourcesFile, err)
	}
	return all, nil
}

func (s *sources) record(entry source) {
	*s = append(slices.DeleteFunc(*s, func(other source) bool { return other.Path == entry.Path }), entry)
	slices.SortFunc(*s, func(a, b source) int { return cmp.Compare(a.Path, b.Path) })
}

func (s sources) encode() []byte {
	content, _ := yaml.Marshal(s) // It holds only strings.
	return append([]byte("# Where each copy came from. `schemahub vendor --update` fetches them again.\n"), content...)
}
