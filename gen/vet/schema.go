package vet

import (
	"go/ast"
	"go/constant"
	"go/types"
	"reflect"

	"github.com/djgen/djgen/internal/query/typed"
	"github.com/djgen/djgen/runtime/dj"
	"github.com/djgen/djgen/runtime/djimpl"
)

// schema is what a generated package hands to djimpl.Schema, and the Go names that it gave.
type schema struct {
	Name     string
	Variable string   // that holds the *dj.Schema
	Imports  []string // package paths
	Defs     []definition
	Rows     map[string]string    // from a row type to its table or named query
	Keys     map[string]bool      // the types of their keys
	Sources  map[string]string    // from the key type of a default source to its table
	Enums    map[string]attribute // from a named type to an attribute that has it
}

// definition is a djimpl.TableDef, or with Text a named query's.
type definition struct {
	Name, Tier, Definition, Text string
	Uses, Params                 []string
}

type attribute struct {
	Row  typeName
	Name string
}

// readSchema returns nil unless the package is generated.
func (c *checker) readSchema() *schema {
	initial := map[types.Object]ast.Expr{}
	for _, init := range c.TypesInfo.InitOrder {
		initial[init.Lhs[0]] = init.Rhs
	}
	for _, init := range c.TypesInfo.InitOrder {
		call, ok := init.Rhs.(*ast.CallExpr)
		if ok && len(call.Args) == 1 && c.operation(call) == "djimpl.Schema" {
			s := &schema{Variable: init.Lhs[0].Name(), Rows: map[string]string{}, Keys: map[string]bool{}, Enums: map[string]attribute{}}
			s.Sources = readSources(c.Pkg.Scope())
			literals{c.TypesInfo, initial}.readSchema(s, call.Args[0])
			return s
		}
	}
	return nil
}

// literals reads the static data of a generated package.
type literals struct {
	*types.Info
	initial map[types.Object]ast.Expr
}

func (l literals) readSchema(s *schema, e ast.Expr) {
	fields := l.fields(e)
	s.Name = l.text(fields["Name"])
	for _, imported := range l.elements(fields["Imports"]) {
		if name, ok := imported.(*ast.SelectorExpr); ok && l.Uses[name.Sel] != nil {
			s.Imports = append(s.Imports, l.Uses[name.Sel].Pkg().Path())
		}
	}
	for _, def := range l.elements(fields["Defs"]) {
		f := l.fields(def)
		d := definition{l.text(f["Name"]), l.text(f["Tier"]), l.text(f["Definition"]), l.text(f["Text"]), l.texts(f["Uses"]), l.texts(f["Params"])}
		s.Defs = append(s.Defs, d)
		if generated, ok := l.TypeOf(f["Value"]).(*types.Pointer); ok {
			s.addTypes(d.Name, generated)
		}
	}
}

func (s *schema) addTypes(entity string, generated *types.Pointer) {
	row := staticOf(generated).Row
	s.Rows[row.Name] = entity
	if named, ok := generated.Elem().(*types.Named); ok {
		s.addKey(named.Obj().Pkg().Scope().Lookup(row.Name))
	}
	fields, _ := generated.Elem().Underlying().(*types.Struct)
	for i := 0; fields != nil && i < fields.NumFields(); i++ {
		name, t := reflect.StructTag(fields.Tag(i)).Get("attr"), fields.Field(i).Type()
		if name == "" || nameOf(t) != (typeName{djPath, "Expr"}) {
			continue
		}
		// The first that has a type is the table that defines it.
		if v := nameOf(typeArgument(t, 1)); v.Package == row.Package && s.Enums[v.Name].Name == "" {
			s.Enums[v.Name] = attribute{row, name}
		}
	}
}

func (s *schema) addKey(row types.Object) {
	if row == nil {
		return
	}
	if method := types.NewMethodSet(row.Type()).Lookup(nil, "Key"); method != nil {
		for key := range method.Type().(*types.Signature).Results().Variables() {
			s.Keys[nameOf(key.Type()).Name] = true
		}
	}
}

// elements returns those of a composite literal, through any & and any variable.
func (l literals) elements(e ast.Expr) []ast.Expr {
	switch e := e.(type) {
	case *ast.UnaryExpr:
		return l.elements(e.X)
	case *ast.Ident:
		return l.elements(l.initial[l.Uses[e]])
	case *ast.CompositeLit:
		return e.Elts
	}
	return nil
}

func (l literals) fields(e ast.Expr) map[string]ast.Expr {
	fields := map[string]ast.Expr{}
	for _, element := range l.elements(e) {
		if pair, ok := element.(*ast.KeyValueExpr); ok {
			fields[types.ExprString(pair.Key)] = pair.Value
		}
	}
	return fields
}

func (l literals) text(e ast.Expr) string {
	if v := l.Types[e].Value; v != nil && v.Kind() == constant.String {
		return constant.StringVal(v)
	}
	return ""
}

func (l literals) texts(e ast.Expr) (texts []string) {
	for _, element := range l.elements(e) {
		texts = append(texts, l.text(element))
	}
	return texts
}

// schemaOf resolves a generated package as the runtime does when it starts. It is nil for any other.
func (c *checker) schemaOf(path string) *typed.Schema {
	p := c.packages[path]
	if p == nil || p.Schema == nil || c.schemas[path] != nil {
		return c.schemas[path]
	}
	def := &djimpl.SchemaDef{Name: p.Schema.Name}
	for _, imported := range p.Schema.Imports {
		if s := c.schemaOf(imported); s != nil {
			def.Imports = append(def.Imports, (*dj.Schema)(s))
		}
	}
	for _, d := range p.Schema.Defs {
		if d.Text != "" {
			def.Defs = append(def.Defs, &djimpl.QueryDef{Value: &struct{}{}, Name: d.Name, Params: d.Params, Uses: d.Uses, Text: d.Text})
		} else {
			def.Defs = append(def.Defs, &djimpl.TableDef{Value: &struct{}{}, Name: d.Name, Tier: d.Tier, Uses: d.Uses, Definition: d.Definition})
		}
	}
	c.schemas[path] = (*typed.Schema)(djimpl.Schema(def))
	return c.schemas[path]
}

// entityOf returns the table, named query or default source that has a row type, or nil.
func (c *checker) entityOf(row typeName) *typed.Entity {
	s := c.schemaOf(row.Package)
	if s == nil {
		return nil
	}
	generated := c.packages[row.Package].Schema
	for _, e := range s.Entities() {
		switch {
		case e.Err != nil:
		case e.Name == generated.Rows[row.Name]:
			return e
		case e.Name == generated.Sources[row.Name]:
			return c.defaultSource(e)
		}
	}
	return nil
}

// allRows returns the query of a generated row type, and for any other the zero Ref.
func (c *checker) allRows(row typeName) typed.Ref {
	q, ok := c.rows[row]
	if !ok {
		q = queryOf(c.entityOf(row))
		c.rows[row] = q
	}
	return q
}

func queryOf(e *typed.Entity) typed.Ref {
	switch {
	case e == nil:
		return typed.Ref{}
	case e.Query == nil:
		return e.Ref()
	}
	var args []any
	for _, param := range e.Query.Params {
		args = append(args, samples[param.Type.Kind])
	}
	q := typed.WithArgs(e.Ref().Query(), args).(*typed.Query).Ref()
	if headingOf(q) == nil {
		return typed.Ref{}
	}
	return q
}
