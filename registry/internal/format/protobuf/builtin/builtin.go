// Package builtin has the Protobuf files that build tools usually supply, so that a repository need not hold them.
package builtin

import (
	"maps"
	"slices"
	"strings"
	"sync"

	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"
)

// files lists the generated ones by directory. A program that embeds the registry may register
// others with the runtime, and what compiles must not depend on that.
var files = map[string]string{
	"buf/validate": "validate",
	"validate":     "validate",
	"google/api": "annotations auth backend billing client config_change consumer context control distribution documentation endpoint " +
		"error_reason field_behavior field_info http httpbody label launch_stage log logging metric monitored_resource monitoring " +
		"policy quota resource routing service source_info system_parameter usage visibility",
	"google/api/expr/v1alpha1": "checked eval explain syntax value",
	"google/rpc":               "code error_details http status",
	"google/rpc/context":       "attribute_context",
	"google/type": "calendar_period color date datetime dayofweek decimal expr fraction interval latlng localized_text money month " +
		"phone_number postal_address quaternion timeofday",
}

// Confluent's Go module holds native libraries for every platform, so its two small files are declared here.
const (
	confluentMeta = `syntax = "proto3";
package confluent;
import "google/protobuf/descriptor.proto";
message Meta { string doc = 1; map<string, string> params = 2; repeated string tags = 3; }
extend google.protobuf.FileOptions { Meta file_meta = 1088; }
extend google.protobuf.MessageOptions { Meta message_meta = 1088; }
extend google.protobuf.FieldOptions { Meta field_meta = 1088; }
extend google.protobuf.EnumOptions { Meta enum_meta = 1088; }
extend google.protobuf.EnumValueOptions { Meta enum_value_meta = 1088; }`

	confluentDecimal = `syntax = "proto3";
package confluent.type;
message Decimal { bytes value = 1; uint32 precision = 2; int32 scale = 3; }`
)

var sources = map[string]string{
	"confluent/meta.proto":         confluentMeta,
	"confluent/type/decimal.proto": confluentDecimal,
	// Confluent's clients for Go, Python and JavaScript spell it this way.
	"confluent/types/decimal.proto": confluentDecimal,
}

// Paths lists every import that is built in.
func Paths() (paths []string) {
	for directory, names := range files {
		for name := range strings.FieldsSeq(names) {
			paths = append(paths, directory+"/"+name+".proto")
		}
	}
	paths = slices.AppendSeq(paths, maps.Keys(sources))
	slices.Sort(paths)
	return paths
}

var paths = sync.OnceValue(Paths)

// Has reports whether an import is built in. That decides digests, so it is the same in every build.
func Has(path string) bool {
	_, found := slices.BinarySearch(paths(), path)
	return found
}

// LeftOut reports whether an import is built in, but not in this program, which was built with the tag noprotos.
func LeftOut(path string) bool { return !hasGenerated && Has(path) && sources[path] == "" }

// Find returns a file that Has reports. It has either a source or a descriptor.
func Find(path string) (source string, descriptor protoreflect.FileDescriptor, err error) {
	if source, ok := sources[path]; ok {
		return source, nil, nil
	}
	// The program may have registered a file of its own under this path.
	if LeftOut(path) {
		return "", nil, protoregistry.NotFound
	}
	descriptor, err = protoregistry.GlobalFiles.FindFileByPath(path)
	return "", descriptor, err
}

// DefinesOption reports whether an option's name is in a package that is built in.
func DefinesOption(name string) bool {
	return slices.ContainsFunc([]string{"buf.validate.", "validate.", "google.api.", "confluent."}, func(prefix string) bool {
		return strings.HasPrefix(strings.TrimPrefix(name, "."), prefix)
	})
}
