package vendoring

import "testing"

func TestGitURLs(t *testing.T) {
	const inExample = "vendor/example.com/team/types/proto"
	for written, want := range map[string]source{
		"https://example.com/team/types.git@release/1": {Path: inExample, Git: "https://example.com/team/types.git", Ref: "release/1"},
		"https://me:secret@Example.com/team/types":     {Path: inExample, Git: "https://me:secret@Example.com/team/types"},
		"git@example.com:team/types.git@v1":            {Path: inExample, Git: "git@example.com:team/types.git", Ref: "v1"},
		"ssh://git@example.com:2222/types/":            {Path: "vendor/example.com_2222/types/proto", Git: "ssh://git@example.com:2222/types/"},
		"https://example.com/../../team/types":         {Path: inExample, Git: "https://example.com/../../team/types"},
		"file:///home/me/types/.git":                   {Path: "vendor/local/types/proto", Git: "file:///home/me/types/.git"},
	} {
		want.Dir = "proto"
		if got := repositorySource(written, "../proto"); got != want {
			t.Errorf("%s is %+v, want %+v", written, got, want)
		}
	}
}
