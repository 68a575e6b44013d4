//go:build !noxsd && (linux || darwin) && (amd64 || arm64)

package libxml

import (
	"fmt"
	"os"
	"runtime"
	"sync"
	"unsafe"

	"github.com/ebitengine/purego"
)

// cError is the start of xmlError, and cInput of xmlParserInput.
type cError struct {
	_, _      int32
	message   *byte
	level     int32
	file      *byte
	line      int32
	_         [3]*byte
	_, column int32
	_, node   uintptr
}

type cInput struct {
	buffer   uintptr
	filename *byte
}

// library holds libxml2's functions. A uintptr is a pointer that only libxml2 reads.
type library struct {
	setLoader      func(loader uintptr)
	setHandler     func(context, handler uintptr)
	newBuffer      func(content *byte, size, encoding int32) uintptr
	newInput       func(parser, buffer uintptr, encoding int32) *cInput
	duplicate      func(s string) *byte
	newCompiler    func(location string) uintptr
	compile        func(compiler uintptr) uintptr
	freeCompiler   func(compiler uintptr)
	freeSchema     func(schema uintptr)
	readMemory     func(content *byte, size int32, url, encoding uintptr, options int32) uintptr
	freeDocument   func(document uintptr)
	newValidation  func(schema uintptr) uintptr
	validate       func(validation, document uintptr) int32
	validateStream func(validation, buffer uintptr, encoding int32, events, context uintptr) int32
	freeValidation func(validation uintptr)
	nodePath       func(node uintptr) *byte
	builtInType    func(name, namespace string) *cType
	free           func(memory *byte)

	errorHandler uintptr
}

// libraryVariable names a libxml2 to use in place of the system's.
const libraryVariable = "SCHEMAHUB_LIBXML2"

func open() (handle uintptr, err error) {
	names := []string{"libxml2.so.2", "libxml2.so.16", "libxml2.so"}
	if runtime.GOOS == "darwin" {
		names = []string{"/usr/lib/libxml2.2.dylib"}
	}
	if chosen := os.Getenv(libraryVariable); chosen != "" {
		names = []string{chosen}
	}
	for _, name := range names {
		if handle, err = purego.Dlopen(name, purego.RTLD_NOW|purego.RTLD_LOCAL); err == nil {
			return handle, nil
		}
	}
	return 0, err
}

var load = sync.OnceValues(func() (lib *library, err error) {
	defer func() {
		// purego panics for a missing function.
		if cause := recover(); cause != nil || err != nil {
			lib = nil
			err = fmt.Errorf("XSD validation needs libxml2, which could not be loaded; "+
				"install it (apt-get install libxml2, dnf install libxml2), or give its path in %s", libraryVariable)
		}
	}()
	handle, err := open()
	if err != nil {
		return nil, err
	}
	lib = &library{errorHandler: purego.NewCallback(onError)}
	var initialise, initialiseTypes func()
	var memoryFunctions func(free *uintptr, _, _, _ uintptr) int32
	for name, function := range map[string]any{
		"xmlInitParser": &initialise, "xmlSchemaInitTypes": &initialiseTypes, "xmlMemGet": &memoryFunctions,
		"xmlSetExternalEntityLoader": &lib.setLoader, "xmlSetStructuredErrorFunc": &lib.setHandler,
		"xmlParserInputBufferCreateMem": &lib.newBuffer, "xmlNewIOInputStream": &lib.newInput, "xmlStrdup": &lib.duplicate,
		"xmlSchemaNewParserCtxt": &lib.newCompiler, "xmlSchemaParse": &lib.compile, "xmlSchemaFreeParserCtxt": &lib.freeCompiler,
		"xmlSchemaFree": &lib.freeSchema, "xmlReadMemory": &lib.readMemory, "xmlFreeDoc": &lib.freeDocument,
		"xmlSchemaNewValidCtxt": &lib.newValidation, "xmlSchemaValidateDoc": &lib.validate, "xmlSchemaFreeValidCtxt": &lib.freeValidation,
		"xmlSchemaValidateStream": &lib.validateStream, "xmlGetNodePath": &lib.nodePath, "xmlSchemaGetPredefinedType": &lib.builtInType,
	} {
		purego.RegisterLibFunc(function, handle, name)
	}
	initialise()
	initialiseTypes()
	lib.collapseWhiteSpace()
	free := new(uintptr)
	memoryFunctions(free, 0, 0, 0)
	purego.RegisterFunc(&lib.free, *free)
	lib.setLoader(purego.NewCallback(lib.loadSource))
	return lib, nil
})

func goString(c *byte) string {
	length := 0
	for c != nil && *(*byte)(unsafe.Add(unsafe.Pointer(c), length)) != 0 {
		length++
	}
	return string(unsafe.Slice(c, length))
}
