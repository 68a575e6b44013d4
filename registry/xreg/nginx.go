package xreg

import (
	"fmt"
	"hash/crc32"
	"io"
	"maps"
	"slices"
	"strings"
)

// nginxName is the file of a static site that an nginx server includes.
const nginxName = "nginx.conf"

const nginxGuards = `add_header X-Content-Type-Options nosniff always;
    add_header Content-Security-Policy "sandbox; default-src 'none'" always;`

// nginxStart serves every file as JSON. The documents then get locations of their own.
const nginxStart = `# Written by schemahub export --site. Include it in a server whose root is this directory.
types {}
default_type application/json;

location = /` + nginxName + ` { return 404; }

location / {
    limit_except GET { deny all; }
    try_files $uri $uri/` + indexName + ` =404;
    ` + nginxGuards + `
}
`

// writeNginxLocation gives a document the content type and the headers that the server sends with it.
func writeNginxLocation(w io.Writer, path string, header map[string][]string) {
	file := path
	paths := []string{path}
	if directory, isDirectory := strings.CutSuffix(path, "/"); isDirectory {
		file += indexName
		paths = append(paths, directory)
	}
	for _, path := range paths {
		fmt.Fprintf(w, "\nlocation = %q {\n    limit_except GET { deny all; }\n    try_files %q =404;\n", path, file)
		fmt.Fprintf(w, "    default_type %s;\n    %s\n", nginxString(header["Content-Type"][0]), nginxGuards)
		for _, name := range slices.Sorted(maps.Keys(header)) {
			// A site has no /files for Link to point at.
			if name != "Content-Type" && name != "Link" {
				writeNginxHeader(w, name, header[name][0])
			}
		}
		fmt.Fprintln(w, "}")
	}
}

// writeNginxHeader puts a long value together from variables, since nginx reads no word of over 4 KB.
func writeNginxHeader(w io.Writer, name, value string) {
	const longest = 1000
	if len(value) <= longest {
		fmt.Fprintf(w, "    add_header %s %s;\n", nginxString(name), nginxString(value))
		return
	}
	variable := fmt.Sprintf("schemahub_%08x", crc32.ChecksumIEEE([]byte(name)))
	fmt.Fprintf(w, "    set $%s \"\";\n", variable)
	for piece := range slices.Chunk([]byte(value), longest) {
		fmt.Fprintf(w, "    set $%s \"${%[1]s}%s;\n", variable, nginxString(string(piece))[1:])
	}
	fmt.Fprintf(w, "    add_header %s $%s;\n", nginxString(name), variable)
}

// nginx has no escape for a dollar sign. The headers that can hold one are percent-decoded by their readers.
var nginxEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "$", "%24")

func nginxString(s string) string { return `"` + nginxEscaper.Replace(s) + `"` }
