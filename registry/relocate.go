package registry

import (
	"os"
	"path/filepath"
)

// followLink moves to the directory that the root's path leads to now. git-sync and release
// scripts publish by pointing a symbolic link elsewhere.
func (r *Registry) followLink() error {
	if r.follower != nil || r.snapshot.Load() == nil {
		return nil
	}
	if now, err := directory(r.given); err != nil || now == r.root {
		return err
	}
	moved, err := locate(r.given, r.options)
	if err != nil {
		return err
	}
	if r.repository != nil {
		_ = r.repository.Close() // Earlier Snapshots open its files again if they need them.
	}
	r.root = moved.root
	r.repository = moved.repository
	r.workTree = moved.workTree
	r.builder = moved.builder.After(r.builder)
	return nil
}

// linkHolders lists the directories in which a symbolic link on the way to a path can be swapped.
func linkHolders(path string) (directories []string) {
	for ; path != filepath.Dir(path); path = filepath.Dir(path) {
		if info, err := os.Lstat(path); err == nil && info.Mode()&os.ModeSymlink != 0 {
			directories = append(directories, filepath.Dir(path))
		}
	}
	return directories
}
