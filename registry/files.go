package registry

import (
	"cmp"
	"slices"
)

// File returns a file that a served version is made of, as it is served.
// commit is the one that made the version, or the tip for a newest version, or
// DraftID for a draft. No other file of the repository can be read.
func (s *Snapshot) File(commit, path string) (content []byte, mediaType string, err error) {
	for _, version := range s.byCommit()[commit] {
		if slices.Contains(version.Files(), path) {
			return version.record.File(path)
		}
	}
	return nil, "", &NotFoundError{Address: commit + "/" + path, Reason: "no served version has this file at this commit; a document's Link header gives its address"}
}

func (s *Snapshot) indexCommits() map[string][]*Version {
	index := map[string][]*Version{}
	for _, schema := range s.schemas {
		var newest *Version
		for _, version := range schema.history() {
			commit := cmp.Or(version.Commit().ID, DraftID)
			if commit != DraftID {
				newest = version
			}
			if !version.Withheld() {
				index[commit] = append(index[commit], version)
			}
		}
		if newest != nil && !newest.Withheld() && schema.record.Deleted == nil {
			index[s.Commit()] = append(index[s.Commit()], newest)
		}
	}
	return index
}
