package format

// This file holds what a format needs so that Kafka's serializers can use it through the Confluent API.

// Registrable is a Format whose Description has a ConfluentType.
type Registrable interface {
	// Transcribe turns a schema, as a client sends it, into the text of a file.
	Transcribe(sent []byte) ([]byte, error)
}

// Retranscriber is a Schema made by Transcribe, which may have left out what only the schema's imports explain.
type Retranscriber interface {
	// Retranscribe returns the whole text, or nil if nothing can have been left out.
	Retranscribe(sent []byte) ([]byte, error)
}

// Importing is a Registrable whose references are paths, of which some need no file in the repository.
type Importing interface {
	// ClientsHave reports whether an import is built into the clients, which then never ask for it.
	ClientsHave(path string) bool
	// Supplied returns the text of an import that is built into the format.
	Supplied(path string) (content []byte, ok bool)
}

// Servable is a Schema of a Registrable. A part is a fragment, and is empty for the whole.
type Servable interface {
	// ForClients returns the text to serve. Unless it is self-contained, it needs its references too.
	ForClients(part string) (text []byte, selfContained bool)
	// Likeness says how nearly a schema that a client has sent is this one.
	Likeness(part string, sent Schema) Likeness
}

// Likeness grades two schemas. Records that are written under one can be read under the other, unless they are Unlike.
type Likeness int

// The grades, worst first.
const (
	Unlike Likeness = iota
	// AlikeInOutline is for a form that leaves out what only readers need, such as defaults.
	AlikeInOutline
	// AlikeInMeaning lets documentation differ, and the few other things on which no reader acts.
	AlikeInMeaning
	// AlikeInDetail lets only the layout differ.
	AlikeInDetail
)

// Indexed is a Servable whose records say which of its types they are of, by position.
type Indexed interface {
	// PartsAt lists the fragments that a path of positions can mean, the likeliest first. Clients differ in how they count.
	PartsAt(indexes []int) []string
	// Descriptor returns the file in the binary form that some clients ask for.
	Descriptor() ([]byte, error)
}

// Fingerprinted is a Validator of data that can name its schema by a fingerprint.
type Fingerprinted interface {
	Fingerprint() uint64
}

// Decoder is a Validator that can show binary data as JSON.
type Decoder interface {
	// Decode returns as much as can be read. Validate says what stops the rest.
	Decode(document Document, limits Limits) (json []byte, err error)
}
