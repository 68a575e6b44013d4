package idl_test

import "testing"

func TestTypes(t *testing.T) {
	for _, c := range []struct{ name, field, want string }{
		{name: "a date", field: "date a", want: `{"type":"int","logicalType":"date"}`},
		{name: "a time", field: "time_ms a", want: `{"type":"int","logicalType":"time-millis"}`},
		{name: "a timestamp", field: "timestamp_ms a", want: `{"type":"long","logicalType":"timestamp-millis"}`},
		{name: "a local timestamp", field: "local_timestamp_ms a", want: `{"type":"long","logicalType":"local-timestamp-millis"}`},
		{name: "a UUID", field: "uuid a", want: `{"type":"string","logicalType":"uuid"}`},
		{name: "a decimal", field: "decimal(9, 2) a", want: `{"type":"bytes","logicalType":"decimal","precision":9,"scale":2}`},
		{name: "a decimal with no scale", field: "decimal(9) a", want: `{"type":"bytes","logicalType":"decimal","precision":9,"scale":0}`},
		{
			name: "a logical type by annotation", field: `@logicalType("time-micros") long a`,
			want: `{"type":"long","logicalType":"time-micros"}`,
		},
		{name: "a logical keyword in backticks is a name", field: "`date` a", want: `"date"`},

		{name: "a primitive", field: "double a", want: `"double"`},
		{name: "a full name", field: "a.`b`.C a", want: `"a.b.C"`},
		{name: "an array", field: "array<int> a", want: `{"type":"array","items":"int"}`},
		{name: "a map", field: "map<int?> a", want: `{"type":"map","values":["null","int"]}`},
		{name: "an annotated array", field: "@x(1) array<int> a", want: `{"type":"array","items":"int","x":1}`},
		{name: "a union keeps its order", field: "union { string, null } a", want: `["string","null"]`},
		{name: "a type named array", field: "array a", want: `"array"`},
		{name: "a type named map", field: "map a", want: `"map"`},
		{name: "a type named union", field: "union a", want: `"union"`},

		{name: "optional with no default", field: "int? a", want: `["null","int"]`},
		{name: "optional with null as its default", field: "int? a = null", want: `["null","int"]`},
		{name: "optional with another default", field: "int? a = 1", want: `["int","null"]`},
		{name: "a default makes nothing optional", field: "int a = 1", want: `"int"`},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := string(fieldsOf(t, c.field+";")[0].Type); got != c.want {
				t.Errorf("got %s, want %s", got, c.want)
			}
		})
	}
}

func TestEachPrimitiveCanBeAnnotated(t *testing.T) {
	for _, primitive := range []string{"null", "boolean", "int", "long", "float", "double", "bytes", "string"} {
		got := string(fieldsOf(t, "@x(1) "+primitive+" a;")[0].Type)
		if want := `{"type":"` + primitive + `","x":1}`; got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestLiterals(t *testing.T) {
	for _, c := range []struct{ name, written, want string }{
		{name: "a negative number", written: "-12", want: "-12"},
		{name: "hexadecimal", written: "0x1F", want: "31"},
		{name: "octal", written: "017", want: "15"},
		{name: "the largest long", written: "9223372036854775807L", want: "9223372036854775807"},
		{name: "a whole float stays one", written: "2f", want: "2.0"},
		{name: "no leading digit", written: ".5", want: "0.5"},
		{name: "every digit of a double", written: "0.123456789012345d", want: "0.123456789012345"},
		{name: "an exponent", written: "1E30", want: "1e+30"},
		{name: "not a number", written: "[NaN, -NaN]", want: `["NaN","NaN"]`},
		{name: "infinities", written: "[Infinity, +Infinity, -Infinity]", want: `["Infinity","Infinity","-Infinity"]`},
		{name: "keywords", written: "[true, false, null]", want: "[true,false,null]"},
		{name: "a repeated member", written: `{"a": 1, "b": {}, "a": []}`, want: `{"a":[],"b":{}}`},
		{name: "an empty string", written: `""`, want: `""`},
		{name: "simple escapes", written: `"\t\n\r\\\'\""`, want: `"\t\n\r\\'\""`},
		{name: "octal escapes", written: `"\101\377\477"`, want: `"Aÿ'7"`},
		{name: "a surrogate pair", written: `"\u00e9\uD83D\uDE00"`, want: `"é😀"`},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := string(fieldsOf(t, "T a = "+c.written+";")[0].Default); got != c.want {
				t.Errorf("got %s, want %s", got, c.want)
			}
		})
	}
}
