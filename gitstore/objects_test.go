package gitstore_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/gitstore/gittest"
)

func TestABlobMayBeAsLargeAsTheLimit(t *testing.T) {
	t.Parallel()
	const content = "1234"
	repository := gittest.Must(gitstore.Open(gittest.With(t, "a", content).Dir))(t)
	defer repository.Close()
	id := gitstore.HashBlob([]byte(content))
	if _, err := repository.ReadBlob(id, int64(len(content)-1)); !errors.Is(err, gitstore.ErrTooLarge) {
		t.Errorf("past the limit: %v", err)
	}
	if got, err := repository.ReadBlob(id, int64(len(content))); err != nil || string(got) != content || repository.Damaged() {
		t.Errorf("at the limit: %q, %v; damaged: %t", got, err, repository.Damaged())
	}
}

func TestAnObjectMustHaveTheContentThatItsIDNames(t *testing.T) {
	t.Parallel()
	repo := gittest.With(t, "a", "right", "b", "wrong")
	fileOf := func(content string) string {
		id := gitstore.HashBlob([]byte(content)).String()
		return filepath.Join(repo.Dir, ".git", "objects", id[:2], id[2:])
	}
	if err := errors.Join(os.Remove(fileOf("right")), os.Rename(fileOf("wrong"), fileOf("right"))); err != nil {
		t.Fatal(err)
	}
	repository := gittest.Must(gitstore.Open(repo.Dir))(t)
	defer repository.Close()
	_, err := repository.ReadBlob(gitstore.HashBlob([]byte("right")), 100)
	if err == nil || !strings.Contains(err.Error(), "git fsck") || !repository.Damaged() {
		t.Errorf("the error is %v; damaged: %t", err, repository.Damaged())
	}
	repository.Mended()
	if repository.Damaged() {
		t.Error("it stays damaged")
	}
}
