package xreg

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"strings"

	"github.com/schemahub/schemahub/registry"
)

// indexName is the file that static servers give for a directory, whatever it holds.
const indexName = "index.html"

// SiteOptions say how a static site will be served.
type SiteOptions struct {
	// BaseURL is where. If it is empty, URLs start at the host's root.
	BaseURL     string
	SpecVersion string
}

// WriteSite writes a tree that a static server can host as the specification's
// no-code server, with a configuration for nginx. It returns the number of files. dir must be new or empty.
func WriteSite(dir string, snapshot *registry.Snapshot, options SiteOptions) (files int, err error) {
	if entries, _ := os.ReadDir(dir); len(entries) > 0 {
		return 0, fmt.Errorf("%s is not empty, and nothing is overwritten; remove it, or give a new directory", dir)
	}
	v := &view{snapshot: snapshot, Request: Request{BaseURL: strings.TrimSuffix(options.BaseURL, "/"), SpecVersion: options.SpecVersion}}
	paths := append(v.sitePaths(entity{}), "/export", "/model", "/modelsource", "/capabilities", "/.xregistry")
	if !v.rc2() {
		paths = append(paths, "/capabilitiesoffered")
	}
	var lacking []*registry.Version
	for _, schema := range snapshot.AllSchemas() {
		if schema.ID() == indexName || schema.GroupID() == indexName {
			return 0, fmt.Errorf("%s cannot be in a static site, where %s stands for a directory; give it another id", schema.Address(), indexName)
		}
		// Stored events point at the versions of deleted schemas too.
		for _, version := range schema.Versions() {
			paths = append(paths, version.XID()+"$details")
			if isOutOfReach(version) {
				lacking = append(lacking, version)
			} else {
				paths = append(paths, version.XID())
			}
		}
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return 0, err
	}
	root, err := os.OpenRoot(dir)
	if err != nil {
		return 0, err
	}
	defer root.Close()
	nginx := bytes.NewBufferString(nginxStart)
	for _, v.Path = range paths {
		// The export is the same document wherever it comes from.
		v.static = v.Path != "/export"
		if err := writeAnswer(root, snapshot, v.Request, nginx); err != nil {
			return 0, err
		}
	}
	return len(paths) + 1, cmp.Or(root.WriteFile(nginxName, nginx.Bytes(), 0o644), errOutOfReach(lacking))
}

// sitePaths lists the URLs, but for those of the schemas' versions. One that is also a directory ends in a slash.
func (v *view) sitePaths(at entity) []string {
	paths := []string{strings.TrimSuffix(at.xid(), "/") + "/"}
	if at.level == resourceLevel {
		paths = append(paths, at.xid()+"$details", at.meta().xid())
	}
	for _, of := range v.kindsIn(at.kind) {
		paths = append(paths, at.collectionXID(of)+"/")
		for _, child := range v.children(at, of) {
			if of.level < versionLevel {
				paths = append(paths, v.sitePaths(child)...)
			} else if of.domain == messageDomain {
				paths = append(paths, child.xid())
			}
		}
	}
	return paths
}

func writeAnswer(root *os.Root, snapshot *registry.Snapshot, request Request, nginx io.Writer) error {
	response, err := Get(snapshot, request)
	if err != nil {
		return err
	}
	if response.Version != nil {
		writeNginxLocation(nginx, request.Path, response.Header)
	}
	name := "." + request.Path
	if strings.HasSuffix(name, "/") {
		name += indexName
	}
	if err := root.MkdirAll(path.Dir(name), 0o755); err != nil {
		return err
	}
	file, err := root.Create(name)
	if err != nil {
		return err
	}
	return errors.Join(response.WriteBody(file), file.Close())
}
