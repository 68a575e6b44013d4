package format

import "iter"

// Past returns a Ledger of the versions before a comparison's old one. It calls list only for those that it has not seen under that part's
// name, so a long history is read once, and not once for each version. It returns nil if list could not do some version.
type Past func(part string, list Lister) Ledger

// Lister lists all that a version declares.
type Lister func(Schema) (declarations iter.Seq[Declaration], ok bool)

// Declaration is a name with what it stands for. Both are hashes, which hold only within one process.
type Declaration struct{ Name, Meaning uint64 }

// Ledger reports whether an earlier version gave a name any other meaning.
type Ledger func(Declaration) (contradicted bool)
