package registry

import (
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/avro"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema"
	"github.com/schemahub/schemahub/registry/internal/format/protobuf"
	"github.com/schemahub/schemahub/registry/internal/format/xsd"
)

// formats is every schema language that the registry understands.
var formats = format.Set{jsonschema.Format{}, avro.Format{}, protobuf.Format{}, xsd.Format{}}
