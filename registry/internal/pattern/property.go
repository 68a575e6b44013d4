package pattern

import (
	"cmp"
	"regexp"
	"strings"
	"sync"
	"unicode"

	ecma "github.com/dlclark/regexp2/v2/syntax"
)

var derivedProperties = map[string][]*unicode.RangeTable{
	"Alphabetic": {unicode.L, unicode.Nl, unicode.Other_Alphabetic},
	"Lowercase":  {unicode.Ll, unicode.Other_Lowercase},
	"Uppercase":  {unicode.Lu, unicode.Other_Uppercase},
	"ASCII":      {{R16: []unicode.Range16{{Lo: 0, Hi: unicode.MaxASCII, Stride: 1}}}},
	"Any":        {{R32: []unicode.Range32{{Lo: 0, Hi: unicode.MaxRune, Stride: 1}}}},
}

// commonProperty returns a Unicode property that Go has a table for, or nil.
func commonProperty(name string) runeSet {
	if _, value, ok := strings.Cut(name, "="); ok {
		name = value
	}
	category := unicode.Categories[cmp.Or(unicode.CategoryAliases[name], name)]
	if table := cmp.Or(category, unicode.Scripts[name], unicode.Properties[name]); table != nil {
		return setOf(table)
	}
	return setOf(derivedProperties[name]...)
}

var (
	propertyName = regexp.MustCompile(`^[\w=]{1,60}$`)
	// rareProperties holds a runeSet for each name that has been found.
	rareProperties sync.Map
)

// rareProperty returns any other property that ECMA-262 lists, or nil.
func rareProperty(name string) runeSet {
	if known, ok := rareProperties.Load(name); ok {
		return known.(runeSet)
	}
	if !propertyName.MatchString(name) {
		return nil
	}
	tree, err := ecma.Parse(`\p{`+name+`}`, ecma.ParseOptions{RegexOptions: ecma.ECMAScript | ecma.Unicode})
	if err != nil {
		return nil
	}
	node := tree.Root
	for len(node.Children) > 0 {
		node = node.Children[0]
	}
	if node.Set == nil {
		return nil
	}
	// The library does not export its ranges, so each rune is tried once.
	var set runeSet
	for r := range unicode.MaxRune + 1 {
		switch last := len(set) - 1; {
		case !node.Set.Contains(r):
		case last >= 0 && set[last].high == r-1:
			set[last].high = r
		default:
			set = append(set, runeRange{r, r})
		}
	}
	rareProperties.Store(name, set)
	return set
}
