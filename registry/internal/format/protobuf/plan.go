package protobuf

import (
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/descriptorpb"

	"github.com/schemahub/schemahub/registry/internal/tape"
)

// messagePlan is a message in the form that is quickest to run over data. A plan only tells that data certainly passes with
// no warning, and allocates nothing. Whatever it does not pass goes to a checker, which gives the verdict and the faults.
type messagePlan struct {
	// byNumber holds the fields with low numbers, and byHighNumber the others.
	byNumber     []*fieldPlan
	byHighNumber map[uint64]*fieldPlan
	// names has both spellings of each field in JSON, and byName the field of each.
	names  tape.Names
	byName []*fieldPlan
	// required has the bits of the required fields.
	required uint64
	// special is the short name of a well-known type that has JSON of its own.
	special protoreflect.Name
	// needsChecker is set for a message whose rules a plan does not hold.
	needsChecker bool
}

type fieldPlan struct {
	kind protoreflect.Kind
	wire protowire.Type
	// isText is set for a string that must be UTF-8.
	isText, isList, isMap bool
	// spellings are the field's two names in JSON. placeBit is shared by every 64th field, and so tells of most that they have not come yet.
	spellings [2]string
	placeBit  uint64
	// requiredBit and oneofBit are 0 for a field that is not required, or is in no oneof.
	requiredBit, oneofBit uint64
	message               *messagePlan
	enum                  *enumPlan
}

type enumPlan struct {
	names tape.Names
	// Every number below dense has a value, and so does each in sparse.
	dense  uint64
	sparse map[protoreflect.EnumNumber]bool
}

const bitsInAWord = 64

// planner remembers each plan, since a message may hold itself.
type planner struct {
	messages map[protoreflect.FullName]*messagePlan
	enums    map[protoreflect.FullName]*enumPlan
}

func planOf(message protoreflect.MessageDescriptor) *messagePlan {
	return planner{messages: map[protoreflect.FullName]*messagePlan{}, enums: map[protoreflect.FullName]*enumPlan{}}.message(message)
}

func (known planner) message(descriptor protoreflect.MessageDescriptor) *messagePlan {
	if p := known.messages[descriptor.FullName()]; p != nil {
		return p
	}
	p := &messagePlan{byHighNumber: map[uint64]*fieldPlan{}}
	known.messages[descriptor.FullName()] = p
	if hasOwnJSON(descriptor) {
		p.special = descriptor.Name()
	}
	options, _ := descriptor.Options().(*descriptorpb.MessageOptions)
	p.needsChecker = p.special == "Any" || options.GetMessageSetWireFormat() || descriptor.Oneofs().Len() > bitsInAWord
	var names []string
	fields := descriptor.Fields()
	for _, field := range listOf(fields) {
		planned := known.field(field)
		if field.Cardinality() == protoreflect.Required {
			// The bits are handed out from the lowest, so this is the next, or 0 when all are taken.
			planned.requiredBit = p.required + 1
			p.required |= planned.requiredBit
			p.needsChecker = p.needsChecker || planned.requiredBit == 0
		}
		p.add(uint64(field.Number()), planned)
		if fields.ByJSONName(field.JSONName()).Number() == field.Number() {
			names = append(names, field.JSONName())
			p.byName = append(p.byName, planned)
		}
		if fields.ByJSONName(field.TextName()) == nil {
			names = append(names, field.TextName())
			p.byName = append(p.byName, planned)
		}
	}
	p.names = tape.NewNames(names)
	return p
}

func (p *messagePlan) add(number uint64, field *fieldPlan) {
	const lowNumbers = 256
	if number >= lowNumbers {
		p.byHighNumber[number] = field
		return
	}
	for uint64(len(p.byNumber)) <= number {
		p.byNumber = append(p.byNumber, nil)
	}
	p.byNumber[number] = field
}

// field returns nil for a number that the message does not have.
func (p *messagePlan) field(number uint64) *fieldPlan {
	if number < uint64(len(p.byNumber)) {
		return p.byNumber[number]
	}
	return p.byHighNumber[number]
}

func (known planner) field(field protoreflect.FieldDescriptor) *fieldPlan {
	p := &fieldPlan{kind: field.Kind(), wire: wireType(field.Kind()), isList: field.IsList(), isMap: field.IsMap()}
	p.spellings = [2]string{field.JSONName(), field.TextName()}
	p.placeBit = 1 << (field.Index() % bitsInAWord)
	p.isText = p.kind == protoreflect.StringKind && verifiesUTF8(field)
	if oneof := field.ContainingOneof(); oneof != nil {
		p.oneofBit = 1 << oneof.Index()
	}
	if field.Message() != nil {
		p.message = known.message(field.Message())
	}
	if field.Enum() != nil {
		p.enum = known.enum(field.Enum())
	}
	return p
}

func (known planner) enum(descriptor protoreflect.EnumDescriptor) *enumPlan {
	if p := known.enums[descriptor.FullName()]; p != nil {
		return p
	}
	p := &enumPlan{sparse: map[protoreflect.EnumNumber]bool{}}
	known.enums[descriptor.FullName()] = p
	var names []string
	for _, value := range listOf(descriptor.Values()) {
		names = append(names, string(value.Name()))
		p.sparse[value.Number()] = true
	}
	for p.sparse[protoreflect.EnumNumber(p.dense)] {
		p.dense++
	}
	p.names = tape.NewNames(names)
	return p
}

// allows is true of any number if p is nil.
func (p *enumPlan) allows(number uint64) bool {
	return p == nil || number < p.dense || p.sparse[protoreflect.EnumNumber(number)]
}
