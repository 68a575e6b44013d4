package confluent_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"sync"
	"testing"
)

// held is one version in a source registry.
type held struct {
	Subject    string          `json:"subject"`
	Version    int             `json:"version"`
	ID         int             `json:"id"`
	GUID       string          `json:"guid,omitempty"`
	Type       string          `json:"schemaType,omitempty"`
	Schema     string          `json:"schema"`
	References []reference     `json:"references,omitempty"`
	RuleSet    json.RawMessage `json:"ruleSet,omitempty"`
	deleted    bool
}

type reference struct {
	Name    string `json:"name"`
	Subject string `json:"subject"`
	Version int    `json:"version"`
}

// source answers as Confluent's registry does, but with pages of two items.
type source struct {
	*httptest.Server
	mutex    sync.Mutex
	versions []held
	// configs holds the answers under /config and /mode.
	configs map[string]string
	// intercept may answer in its place, and then reports true.
	intercept func(http.ResponseWriter, *http.Request) bool
}

func newSource(t *testing.T, versions ...held) *source {
	s := &source{versions: versions, configs: map[string]string{"/config": `{"compatibilityLevel": "BACKWARD"}`}}
	routes := http.NewServeMux()
	routes.HandleFunc("GET /subjects", func(w http.ResponseWriter, r *http.Request) {
		sendPage(w, r, s.matching(r), func(v held) string { return v.Subject })
	})
	routes.HandleFunc("GET /subjects/{subject}/versions", func(w http.ResponseWriter, r *http.Request) {
		sendPage(w, r, s.matching(r), func(v held) int { return v.Version })
	})
	routes.HandleFunc("GET /subjects/{subject}/versions/{version}", s.sendOne)
	routes.HandleFunc("GET /schemas/ids/{id}", s.sendOne)
	routes.HandleFunc("GET /", func(w http.ResponseWriter, r *http.Request) {
		if s.configs[r.URL.Path] == "" {
			w.WriteHeader(http.StatusNotFound)
		}
		fmt.Fprint(w, s.configs[r.URL.Path])
	})
	s.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s.mutex.Lock()
		defer s.mutex.Unlock()
		if s.intercept == nil || !s.intercept(w, r) {
			routes.ServeHTTP(w, r)
		}
	}))
	t.Cleanup(s.Close)
	return s
}

func (s *source) change(edit func()) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	edit()
}

func (s *source) add(versions ...held) {
	s.change(func() { s.versions = append(s.versions, versions...) })
}

func (s *source) matching(r *http.Request) []held {
	differs := func(name, value string) bool { return r.PathValue(name) != "" && r.PathValue(name) != value }
	withDeleted := r.URL.Query().Get("deleted") == "true" || r.PathValue("id") != ""
	return slices.DeleteFunc(slices.Clone(s.versions), func(v held) bool {
		return (v.deleted && !withDeleted) || differs("subject", v.Subject) || differs("version", strconv.Itoa(v.Version)) || differs("id", strconv.Itoa(v.ID))
	})
}

func (s *source) sendOne(w http.ResponseWriter, r *http.Request) {
	if found := s.matching(r); len(found) > 0 {
		_ = json.NewEncoder(w).Encode(found[0])
	} else {
		w.WriteHeader(http.StatusNotFound)
	}
}

func sendPage[T comparable](w http.ResponseWriter, r *http.Request, versions []held, item func(held) T) {
	all := []T{}
	for _, v := range versions {
		if !slices.Contains(all, item(v)) {
			all = append(all, item(v))
		}
	}
	if len(all) == 0 && r.PathValue("subject") != "" {
		w.WriteHeader(http.StatusNotFound)
	}
	offset, _ := strconv.Atoi(r.URL.Query().Get("offset"))
	_ = json.NewEncoder(w).Encode(all[min(offset, len(all)):min(offset+2, len(all))])
}
