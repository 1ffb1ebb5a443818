package gen

import (
	"strings"

	"github.com/dave/jennifer/jen"

	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/schema/definition"
)

// describeAttribute is the comment that an editor shows for a field: the declaration, the origin, and the user's words.
func describeAttribute(e *entity, a algebra.Attr) *jen.Statement {
	lead, words := a.Name+" : "+a.Type.String(), ""
	if a.Source != nil {
		words = a.Source.Comment
	}
	switch {
	case e.table != nil:
		lead = definition.Declaration(a.Source)
	case a.Nullable:
		lead += ", or NULL"
	}
	switch {
	case a.Lineage == nil:
		lead += ", computed"
	case a.Lineage.Table != e.table:
		lead += ", from " + a.LineageName()
	}
	if words != "" {
		lead += " #"
	}
	// Formatting would make a curly quote of two straight ones.
	return comment(strings.ReplaceAll(lead, "''", `""`), words)
}

// describeLink is the comment that says what a link matches on.
func describeLink(e *entity, l link) *jen.Statement {
	var matches []string
	for i, key := range l.Table.Key() {
		matches = append(matches, l.Attributes[i]+" = "+l.Table.Name+"."+key.Name)
	}
	lead := l.name + " leads to " + l.Table.FullName()
	if len(matches) > 0 {
		lead += ", where " + strings.Join(matches, " and ")
	}
	if !algebra.ParentOf(e.node, l.Reference).Certain() {
		return comment(lead+". A row may have none.", "")
	}
	return comment(lead+".", "")
}
