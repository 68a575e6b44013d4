package report

import (
	"io"
	"log/slog"
	"slices"
	"sync"

	"github.com/schemahub/schemahub/registry"
)

// ServerLog says what a server is serving, and logs each problem once when it
// appears and once when it goes.
type ServerLog struct {
	// Logger writes to the same place, and may be used concurrently.
	Logger *slog.Logger

	w      io.Writer
	asJSON bool
	open   []registry.Finding
}

// NewServerLog starts a log of text, or of one JSON object for each line.
func NewServerLog(w io.Writer, asJSON bool, level slog.Level) *ServerLog {
	w = &escapingWriter{w: w}
	var handler slog.Handler = slog.NewTextHandler(w, &slog.HandlerOptions{Level: level})
	if asJSON {
		handler = slog.NewJSONHandler(w, &slog.HandlerOptions{Level: level})
	}
	return &ServerLog{Logger: slog.New(handler), w: w, asJSON: asJSON}
}

// Update logs how a snapshot differs from the last one. Calls must not overlap.
func (l *ServerLog) Update(snapshot *registry.Snapshot) {
	problems := snapshot.Problems()
	for _, gone := range missingFrom(problems, l.open) {
		l.Logger.Info("problem gone", "file", gone.File, "rule", gone.Rule)
	}
	for _, f := range missingFrom(l.open, problems) {
		if l.asJSON {
			l.Logger.Error("problem", "finding", f)
		} else {
			_ = Findings(l.w, []registry.Finding{f}) // Serving goes on without a log.
		}
	}
	l.open = problems
	l.Logger.Info("serving", "schemas", len(snapshot.Schemas()), "problems", len(problems), "ref", snapshot.Ref(), "commit", shortCommit(snapshot.Commit()))
}

// missingFrom returns the candidate problems that are not in known. Lines are not compared, since
// an edit elsewhere in the file moves a problem without changing it.
func missingFrom(known, candidates []registry.Finding) []registry.Finding {
	type identity struct{ file, rule, message string }
	seen := make(map[identity]bool, len(known))
	for _, f := range known {
		seen[identity{f.File, f.Rule, f.Message}] = true
	}
	return slices.DeleteFunc(slices.Clone(candidates), func(f registry.Finding) bool { return seen[identity{f.File, f.Rule, f.Message}] })
}

// escapingWriter takes whole lines, and escapes the controls that slog's JSON leaves in.
type escapingWriter struct {
	mu sync.Mutex
	w  io.Writer
}

func (e *escapingWriter) Write(lines []byte) (int, error) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if _, err := io.WriteString(e.w, escape(string(lines), "\n")); err != nil {
		return 0, err
	}
	return len(lines), nil
}
