package xsd_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format"
	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
	"github.com/schemahub/schemahub/registry/internal/format/xsd"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

func TestEntitiesExpandOnlySoFar(t *testing.T) {
	const mostBytes, deepest = 1 << 20, 40
	const template = `<!DOCTYPE schema [%s]>
<schema xmlns="http://www.w3.org/2001/XMLSchema"><annotation><documentation>&e1;</documentation></annotation></schema>`
	// A use counts as one byte beside its text.
	adding := func(bytes int) string { return `<!ENTITY e1 "` + strings.Repeat("a", bytes-1) + `">` }
	chain := func(length int) (declarations string) {
		for i := 1; i < length; i++ {
			declarations += fmt.Sprintf(`<!ENTITY e%d "&e%d;">`, i, i+1)
		}
		return declarations + fmt.Sprintf(`<!ENTITY e%d "a">`, length)
	}
	for _, flaw := range []ft.Flaw{
		{Name: "the most bytes", Content: adding(mostBytes), Rule: rules.EntityExpanded, Usable: true},
		{Name: "one byte more", Content: adding(mostBytes + 1), Rule: rules.SchemaTooLarge},
		{Name: "the longest chain", Content: chain(deepest), Rule: rules.EntityExpanded, Usable: true},
		{Name: "one link more", Content: chain(deepest + 1), Rule: rules.SchemaTooLarge},
	} {
		t.Run(flaw.Name, func(t *testing.T) {
			schema, findings := ft.NewRoot(xsd.Format{}, ft.Files{"s.xsd": fmt.Sprintf(template, flaw.Content)}).Compile("s.xsd", format.Settings{})
			flaw.Check(t, schema, findings)
		})
	}
}
