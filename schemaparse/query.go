package schemaparse

import (
	"errors"
	"go/token"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/files/yamlfile"
	"github.com/djgen/djgen/internal/schema/definition"
	"github.com/djgen/djgen/internal/schema/model"
)

// query reads a named query: its text alone, or a mapping.
func (l *loader) query(schema string, e yamlfile.Entry) {
	q := &model.NamedQuery{Schema: schema, Name: e.Name, Pos: e.Key.Pos()}
	if err := definition.CheckClassName(e.Name); err != nil {
		e.Key.Errorf("%v", err)
	}
	what, written, sound := "the query "+e.Name, e.Value, true
	if written.IsMapping() {
		fields := written.Fields(what, "query", "doc", "params")
		written = fields.Need("query", e.Key, what)
		if doc := fields.Get("doc"); !doc.IsNull() {
			q.Doc, _ = doc.String("doc")
			q.Doc = strings.TrimSpace(q.Doc)
		}
		for _, param := range fields.Get("params").Entries("params") {
			p, ok := l.param(param)
			q.Params, sound = append(q.Params, p), sound && ok
		}
	}
	var ok bool
	if q.Query, ok = written.Text(what); ok && sound {
		l.queries = append(l.queries, q)
	}
}

func (l *loader) param(e yamlfile.Entry) (p model.Param, ok bool) {
	p = model.Param{Name: e.Name, Pos: e.Key.Pos()}
	if !token.IsIdentifier(e.Name) && !token.IsKeyword(e.Name) {
		hint := "use letters, digits and _"
		if strings.HasSuffix(e.Name, ")") {
			hint = "inside { }, put a type that holds a comma in quotes"
		}
		e.Key.Errorf("bad parameter name %s: %s", diag.Quote(e.Name), hint)
		return p, false
	}
	text, ok := e.Value.Text("the type of " + e.Name)
	if !ok {
		return p, false
	}
	t, autoIncrement, err := model.ParseType(text.Value)
	if autoIncrement {
		err = errors.New("a parameter cannot be auto_increment")
	}
	if err != nil {
		l.faults = append(l.faults, text.Place(err))
	}
	p.Type = t
	return p, err == nil
}

// linkQueries gives each query to its schema. Tables and queries share one set of names.
func (l *loader) linkQueries() {
	seen := map[string]diag.Pos{}
	for _, q := range l.queries {
		name := q.Schema + "." + q.Name
		if table := l.byFullName[name]; table != nil {
			l.faults.Errorf(q.Pos, "the query %s has the name of the table at %s", name, table.Pos)
		} else if first, repeated := seen[name]; repeated {
			l.faults.Errorf(q.Pos, "duplicate query %s, first at %s", name, first)
		} else if s := l.schemas[q.Schema]; s != nil {
			seen[name] = q.Pos
			s.Queries = append(s.Queries, q)
		}
	}
}
