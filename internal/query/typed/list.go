package typed

import (
	"fmt"
	"maps"
	"math/bits"
	"reflect"
	"slices"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/memory"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/rowmap"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/schema/model"
)

// padded rounds the length of a list up to one of a few sizes, so that lists share statements.
// Past the longest size every dialect sends a list as one parameter, whatever its length.
func padded(n int) int {
	const exact, longest = 4, 1 << 15
	if n <= exact {
		return n
	}
	return min(1<<bits.Len(uint(n-1)), longest)
}

// columnTypes returns a type for each column that holds all its values exactly.
func columnTypes(values []value.Value, width int) []model.Type {
	types := make([]model.Type, width)
	for i, v := range values {
		t, widest := model.TypeOf(v), &types[i%width]
		if i < width || t.Scale > widest.Scale || t.Unsigned {
			*widest = t
		}
	}
	return types
}

// In records that an expression is one of some values.
func In(e Ref, values []value.Value) Ref {
	return Ref{&term{op: opIn, first: e, more: &more{values: values, types: columnTypes(values, 1), bindExpr: scope.in}}}
}

// Keys records that a row has one of n keys, which are generated structs that lie side by side at p.
// With a link, they are the keys of its parent.
func Keys(link Ref, key reflect.Type, p memory.Addr, n int) Ref {
	s := rowmap.StructOf(key)
	if s.Err != nil {
		return Invalid(s.Err)
	}
	if len(s.Fields) == 0 {
		return Literal(value.OfBool(n > 0))
	}
	values := make([]value.Value, 0, n*len(s.Fields))
	for i := range uintptr(n) {
		values = s.Append(values, p.Plus(i*key.Size()))
	}
	t := &term{op: opKeys, first: link, more: &more{id: typeID(key), goType: key, values: values, bindExpr: scope.keys}}
	if n != 1 {
		t.more.types = columnTypes(values, len(s.Fields))
	}
	return Ref{t}
}

// typeID is the address of a type's descriptor, which is never freed.
func typeID(t reflect.Type) uint64 { return uint64(reflect.ValueOf(t).Pointer()) }

// Mapping records the restriction by a mapping.
func Mapping(m map[string]any) Ref {
	t := &term{op: opMapping, more: &more{names: slices.Sorted(maps.Keys(m)), bindExpr: scope.mapping}}
	for _, key := range t.more.names {
		v, err := rowmap.Dynamic(reflect.ValueOf(m[key]))
		if err != nil {
			return Invalid(fmt.Errorf("the mapping key %s: %w", diag.Quote(key), err))
		}
		t.more.values = append(t.more.values, v)
	}
	return Ref{t}
}

func (s scope) in(t *term) *expr.Expr {
	subject := s.expr(t.first)
	if len(t.more.values) == 0 && subject.Err == nil {
		return expr.Bool(false)
	}
	if needsLiterals(t.more.values) {
		return literalKeys([]*expr.Expr{subject}, t.more.values)
	}
	return expr.InSlot([]*expr.Expr{subject}, t.more.types, int(t.slot), padded(len(t.more.values)))
}

func (s scope) keys(t *term) *expr.Expr {
	fields := rowmap.StructOf(t.more.goType).Fields
	subject := make([]*expr.Expr, len(fields))
	for i, f := range fields {
		subject[i] = s.heading.Column(f.Name)
	}
	if t.first.t != nil {
		names, err := s.childNames(t.first)
		if err != nil || len(names) != len(fields) {
			return expr.Errorf("a key needs a link of the schema, not one that KeyLink made")
		}
		for i, name := range names {
			subject[i] = s.heading.Column(name)
		}
	}
	return t.among(subject)
}

// among is the condition that some attributes hold one of the keys of an opKeys.
func (t *term) among(subject []*expr.Expr) *expr.Expr {
	rows := len(t.more.values) / len(subject)
	switch {
	case rows == 0:
		return expr.Bool(false)
	case needsLiterals(t.more.values):
		return literalKeys(subject, t.more.values)
	case t.more.types != nil:
		in := expr.InSlot(subject, t.more.types, int(t.slot), padded(rows))
		if in.Err == nil {
			in.List.BeyondASCII = t.more.rowsBeyondASCII()
		}
		return in
	}
	terms := make([]*expr.Expr, len(subject))
	for i, v := range t.more.values {
		terms[i] = expr.Compare(expr.OpEq, subject[i], expr.Param(int(t.slot)+i, "", model.TypeOf(v)))
	}
	return expr.And(terms...)
}

// rowsBeyondASCII reports whether a list has several columns and more than ASCII, which may change its SQL.
func (m *more) rowsBeyondASCII() bool {
	return len(m.types) > 1 && slices.ContainsFunc(m.values, value.Value.BeyondASCII)
}

// needsLiterals reports whether some value cannot go in a slot, since it changes the SQL.
func needsLiterals(values []value.Value) bool {
	return slices.ContainsFunc(values, func(v value.Value) bool { return v.IsNull() || expr.IsForeign(v) })
}

// literalKeys matches any of some rows. NULL is a value like any other, as in the keys of a grouping by a nullable attribute.
func literalKeys(subject []*expr.Expr, values []value.Value) *expr.Expr {
	var keys []*expr.Expr
	for key := range slices.Chunk(values, len(subject)) {
		terms := make([]*expr.Expr, len(key))
		for i, v := range key {
			terms[i] = algebra.Equals(subject[i], expr.Literal(v))
		}
		keys = append(keys, expr.And(terms...))
	}
	return expr.Or(keys...)
}

func (s scope) mapping(t *term) *expr.Expr {
	var terms []*expr.Expr
	for i, key := range t.more.names {
		if term := algebra.MappingTerm(s.heading, key, expr.Literal(t.more.values[i])); term != nil {
			terms = append(terms, term)
		} else if s.strict {
			return &expr.Expr{Err: algebra.IgnoredKey(s.heading, key)}
		}
	}
	return expr.And(terms...)
}
