//go:build !noxsd && (linux || darwin) && (amd64 || arm64)

package libxml

import (
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"unsafe"
)

// Schema is a compiled schema. It is safe for concurrent use.
type Schema struct {
	lib    *library
	handle uintptr
}

// The entity loader is one for the whole process, so one schema is compiled at
// a time, and the loader serves that schema's sources and nothing else.
var (
	compiling sync.Mutex
	sources   atomic.Pointer[map[string][]byte]
)

func (lib *library) loadSource(location, _ *byte, parser uintptr) uintptr {
	known := sources.Load()
	if known == nil {
		return 0
	}
	content := (*known)[goString(location)]
	if len(content) == 0 {
		return 0
	}
	input := lib.newInput(parser, lib.newBuffer(&content[0], int32(len(content)), 0), 0)
	if input != nil {
		input.filename = lib.duplicate(goString(location))
	}
	return uintptr(unsafe.Pointer(input))
}

// report gathers the errors of one call. C holds only its number.
type report struct {
	lib       *library
	faults    []Fault
	most      int
	withPaths bool
}

var (
	reports    sync.Map
	lastReport atomic.Uintptr
)

func onError(number uintptr, e *cError) uintptr {
	const errorLevel = 2
	value, ok := reports.Load(number)
	if !ok || e.level < errorLevel {
		return 0
	}
	r := value.(*report)
	if len(r.faults) >= r.most {
		return 0
	}
	const longestMessage = 1000
	message := strings.Join(strings.Fields(goString(e.message)), " ")
	fault := Fault{File: goString(e.file), Line: int(e.line), Column: int(e.column), Message: strings.ToValidUTF8(message[:min(len(message), longestMessage)], "")}
	if r.withPaths && e.node != 0 {
		path := r.lib.nodePath(e.node)
		fault.Path = goString(path)
		r.lib.free(path)
	}
	r.faults = append(r.faults, fault)
	return 0
}

// during collects the errors of call. libxml2's handler is per thread, so the goroutine stays on one.
func (r *report) during(call func()) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	number := lastReport.Add(1)
	reports.Store(number, r)
	defer reports.Delete(number)
	r.lib.setHandler(number, r.lib.errorHandler)
	call()
}

// Compile compiles the source at a location, and those that it names. It
// returns a Schema or at least one Fault; the error says that there is no libxml2.
func Compile(location string, all map[string][]byte) (*Schema, []Fault, error) {
	lib, err := load()
	if err != nil {
		return nil, nil, err
	}
	compiling.Lock()
	defer compiling.Unlock()
	sources.Store(&all)
	defer sources.Store(nil)

	schema := &Schema{lib: lib}
	r := &report{lib: lib, most: 100}
	r.during(func() {
		compiler := lib.newCompiler(location)
		schema.handle = lib.compile(compiler)
		lib.freeCompiler(compiler)
	})
	if schema.handle != 0 {
		runtime.AddCleanup(schema, lib.freeSchema, schema.handle)
		return schema, nil, nil
	}
	return nil, r.atLeastOne("libxml2 refused the schema without saying why"), nil
}

func (r *report) atLeastOne(message string) []Fault {
	if len(r.faults) == 0 {
		return []Fault{{Message: message}}
	}
	return r.faults
}

// PassesStreamed is like Validate, but builds no tree. So it has no paths to report, and does not see that two attributes have one ID.
// It is false too for a document that is past libxml2's own limits.
func (s *Schema) PassesStreamed(content []byte) bool {
	r := &report{lib: s.lib, most: 1}
	valid := false
	r.during(func() {
		validation := s.lib.newValidation(s.handle)
		defer s.lib.freeValidation(validation)
		// The call frees the buffer.
		valid = s.lib.validateStream(validation, s.lib.newBuffer(&content[0], int32(len(content)), 0), 0, 0, 0) == 0
	})
	runtime.KeepAlive(s)
	runtime.KeepAlive(content)
	return valid && len(r.faults) == 0
}

// Validate checks a document that is UTF-8, is not empty and has no DOCTYPE.
// It returns at most mostFaults faults, and none only if the document is valid.
func (s *Schema) Validate(content []byte, mostFaults int) (faults []Fault, wellFormed bool) {
	// The caller bounds size and depth, so libxml2's own lower limits are lifted.
	const noNetwork, huge, bigLines = 1 << 11, 1 << 19, 1 << 22
	r := &report{lib: s.lib, most: 1}
	valid := false
	r.during(func() {
		document := s.lib.readMemory(&content[0], int32(len(content)), 0, 0, noNetwork|huge|bigLines)
		if document == 0 {
			return
		}
		defer s.lib.freeDocument(document)
		wellFormed = len(r.faults) == 0
		if !wellFormed {
			return
		}
		r.most = mostFaults
		r.withPaths = true
		validation := s.lib.newValidation(s.handle)
		valid = s.lib.validate(validation, document) == 0
		s.lib.freeValidation(validation)
	})
	runtime.KeepAlive(s)
	if valid {
		return nil, true
	}
	return r.atLeastOne("libxml2 could not finish validating the document"), wellFormed
}
