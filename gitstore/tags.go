package gitstore

import "fmt"

// Tags returns the commit of each tag, by name. A tag of anything else, or of a commit that the clone lacks, is left out.
func (r *Repository) Tags() (map[string]Hash, error) {
	refs, err := r.refs().Refs()
	if err != nil {
		return nil, fmt.Errorf("list the tags: %w", err)
	}
	tags := map[string]Hash{}
	for _, ref := range refs {
		if !ref.Name().IsTag() {
			continue
		}
		if commit, err := r.peel(Hash(ref.Hash())); err == nil {
			tags[ref.Name().Short()] = commit
		}
	}
	return tags, nil
}
