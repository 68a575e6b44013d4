// Package formats lists the schema languages.
package formats

import (
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/avro"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema"
	"github.com/schemahub/schemahub/registry/internal/format/openapi"
	"github.com/schemahub/schemahub/registry/internal/format/protobuf"
	"github.com/schemahub/schemahub/registry/internal/format/xsd"
)

// All is every schema language that the registry understands. The first is assumed where nothing names one.
var All = format.Set{
	jsonschema.Format{},
	avro.Format{},
	protobuf.Format{},
	xsd.Format{},
	openapi.OpenAPI,
	openapi.AsyncAPI,
}
