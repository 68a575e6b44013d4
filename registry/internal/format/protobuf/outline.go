package protobuf

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/bufbuild/protocompile/ast"

	"github.com/schemahub/schemahub/registry/internal/format"
)

// Outline implements format.Outlining.
func (Format) Outline(file format.File) (format.Item, bool) {
	var found findings
	parsed := parse(file, &found)
	if parsed == nil || len(found.all) > 0 {
		return format.Item{}, false
	}
	whole := format.Item{Location: packageOf(parsed), Label: "the file", Line: func() int { return 1 }}
	_, items := outliner{file: parsed, ownPackage: packageOf(parsed) + "."}.contents(parsed, whole)
	return whole.Holding(items...), true
}

type outliner struct {
	file *ast.FileNode
	// ownPackage is what a name may start with or not, and mean the same.
	ownPackage string
}

// contents splits a declaration into its own words, and the items that it holds.
func (o outliner) contents(declaration ast.CompositeNode, owner format.Item) (words string, items []format.Item) {
	var own []ast.Node
	for _, child := range declaration.Children() {
		switch node := child.(type) {
		case *ast.EmptyDeclNode:
		case *ast.OptionNode:
			items = append(items, o.option(node, owner)...)
		case *ast.CompactOptionsNode:
			for _, option := range node.Options {
				items = append(items, o.option(option, owner)...)
			}
		case *ast.OneofNode:
			items = append(items, o.oneof(node, owner)...)
		default:
			if it, ok := o.declaration(child, owner); ok {
				items = append(items, it)
			} else {
				own = append(own, child)
			}
		}
	}
	return strings.TrimRight(o.words(own...), " {};"), items
}

// oneof lists its fields as the message's own, so that one which moves in or out is not taken for removed.
func (o outliner) oneof(node *ast.OneofNode, message format.Item) []format.Item {
	_, items := o.contents(node, message)
	for i := range items {
		items[i].Value += " in the oneof " + node.Name.Val
	}
	return items
}

// declaration reports false for a node that is only a part of one.
func (o outliner) declaration(node ast.Node, owner format.Item) (it format.Item, ok bool) {
	noun, name := o.nameOf(node)
	if noun == "" {
		return it, false
	}
	it = format.Item{Location: owner.Location, Label: "the " + noun, IsField: noun == "field", Line: func() int { return o.file.NodeInfo(node).Start().Line }}
	if name != "" {
		it.Location = strings.TrimPrefix(owner.Location+"."+name, ".")
		it.Label += " " + strconv.Quote(name)
	}
	if name != "" && owner.Key != "" {
		it.Label += " of " + owner.Location[strings.LastIndexByte(owner.Location, '.')+1:]
	}
	it.Key = noun + " " + name
	// Kafka records name a message by its position, and an enum's first value is its default.
	it.InOrder = noun == "message" || noun == "value"
	words, items := o.contents(node.(ast.CompositeNode), it)
	switch noun {
	case "statement":
		it.Key += words
		it.Label += " " + words
	case "message", "enum", "service", "extension of":
	default:
		it.Value = words
	}
	info := o.file.NodeInfo(node)
	return it.Holding(append(items, it.Doc(leadingComment(info.LeadingComments())+" "+leadingComment(info.TrailingComments()))...)...), true
}

func (o outliner) option(node *ast.OptionNode, owner format.Item) []format.Item {
	name := strings.ReplaceAll(o.words(node.Name), " ", "")
	value := o.words(node.Val)
	switch {
	case name == "deprecated" && value == "true":
		return []format.Item{owner.Being(format.IsDeprecated)}
	case name == "deprecated":
		return nil
	}
	return []format.Item{{Key: "option " + name, Label: fmt.Sprintf("the option %s of %s", name, owner.Label), Value: value}}
}

var tightened = strings.NewReplacer(" . ", ".", " ,", ",", "( ", "(", " )", ")", " < ", "<", " >", ">", "- ", "-", " :", ":")

// words gives the tokens of some nodes, in one layout.
func (o outliner) words(nodes ...ast.Node) string {
	var tokens []string
	for _, node := range nodes {
		if name, ok := node.(*ast.CompoundIdentNode); ok {
			tokens = append(tokens, strings.TrimPrefix(strings.TrimPrefix(name.Val, "."), o.ownPackage))
			continue
		}
		_ = ast.Walk(node, &ast.SimpleVisitor{DoVisitTerminalNode: func(token ast.TerminalNode) error { // It does not fail.
			text := o.file.NodeInfo(token).RawText()
			if literal, ok := token.(*ast.StringLiteralNode); ok {
				// No space is left in it for tightened to take.
				text = strings.ReplaceAll(strconv.Quote(literal.Val), " ", "\x00")
			}
			if number, ok := token.(*ast.UintLiteralNode); ok {
				text = strconv.FormatUint(number.Val, 10)
			}
			tokens = append(tokens, text)
			return nil
		}})
	}
	return strings.ReplaceAll(tightened.Replace(strings.Join(tokens, " ")), "\x00", " ")
}

// nameOf returns no noun for a node that is no declaration.
func (o outliner) nameOf(node ast.Node) (noun, name string) {
	switch node := node.(type) {
	case *ast.MessageNode:
		return "message", node.Name.Val
	case *ast.EnumNode:
		return "enum", node.Name.Val
	case *ast.EnumValueNode:
		return "value", node.Name.Val
	case *ast.ServiceNode:
		return "service", node.Name.Val
	case *ast.RPCNode:
		return "method", node.Name.Val
	case *ast.ExtendNode:
		return "extension of", string(node.Extendee.AsIdentifier())
	case ast.FieldDeclNode:
		return "field", o.words(node.FieldName())
	case *ast.SyntaxNode, *ast.EditionNode:
		return "syntax", ""
	case *ast.PackageNode:
		return "package", ""
	case *ast.ImportNode, *ast.ReservedNode, *ast.ExtensionRangeNode:
		return "statement", ""
	}
	return "", ""
}
