package vet

import (
	"encoding/json"
	"go/types"
	"reflect"
	"time"

	"github.com/google/uuid"

	"github.com/djgen/djgen/internal/base/value"
)

const (
	runtimePath = "github.com/djgen/djgen/runtime/"
	djPath      = runtimePath + "dj"
	implPath    = runtimePath + "djimpl"
)

// class sorts Go types by what they are to a query.
type class uint8

const (
	otherClass class = iota
	scalarClass
	complexClass
	listClass
	mapClass
	queryClass
	tableClass // all rows of a table
	conditionClass
	expressionClass
	termClass // a link, sort key or binding
)

// recorded reports whether values of the class are made by the calls of package dj.
func (c class) recorded() bool { return c >= queryClass }

// static is what the type of an expression says about its value.
type static struct {
	Class  class
	Kind   value.Kind // of a scalar
	Value  value.Kind // of an expression
	Row    typeName   // of a recorded class
	Struct *structure // what a pointer points to
}

// typeName names a type in a way that outlasts the analysis of one package.
type typeName struct{ Package, Name string }

var recordName = typeName{djPath, "Record"}

func nameOf(t types.Type) typeName {
	named, ok := types.Unalias(t).(*types.Named)
	if !ok || named.Obj().Pkg() == nil {
		return typeName{}
	}
	return typeName{named.Obj().Pkg().Path(), named.Obj().Name()}
}

// typeArgument is nil for a generic type that is not instantiated.
func typeArgument(t types.Type, i int) types.Type {
	if arguments := types.Unalias(t).(*types.Named).TypeArgs(); i < arguments.Len() {
		return arguments.At(i)
	}
	return nil
}

var classes = map[string]class{
	"Query": queryClass, "Source": queryClass, "Table": tableClass, "Cond": conditionClass,
	"Expr": expressionClass, "Link": termClass, "Order": termClass, "Binding": termClass,
}

var namedKinds = map[typeName]value.Kind{
	{"time", "Time"}: value.DateTime, {"time", "Duration"}: value.Duration,
	{djPath, "Date"}: value.Day, {djPath, "Decimal"}: value.Dec,
	{"encoding/json", "RawMessage"}: value.JSON, {"encoding/json/jsontext", "Value"}: value.JSON,
}

// staticOf describes a type, or the first of several results.
func staticOf(t types.Type) static {
	if results, ok := t.(*types.Tuple); ok && results.Len() > 0 {
		t = results.At(0).Type()
	}
	if t == nil {
		return static{}
	}
	pointer, isPointer := types.Unalias(t).(*types.Pointer)
	if isPointer {
		t = pointer.Elem()
	}
	switch name := nameOf(t); {
	case name == typeName{djPath, "Expr"}:
		return static{Class: expressionClass, Row: nameOf(typeArgument(t, 0)), Value: staticOf(typeArgument(t, 1)).Kind}
	case name.Package == djPath && classes[name.Name] != otherClass:
		return static{Class: classes[name.Name], Row: nameOf(typeArgument(t, 0))}
	case name == typeName{djPath, "Null"}:
		return staticOf(typeArgument(t, 0))
	case namedKinds[name] != value.Null:
		return static{Class: scalarClass, Kind: namedKinds[name]}
	}
	if s, ok := t.Underlying().(*types.Struct); ok && isPointer {
		return pointerTo(t, s)
	}
	return plainStatic(t.Underlying())
}

// pointerTo describes a generated table or named query, or else a struct that a projection may fill.
func pointerTo(t types.Type, s *types.Struct) static {
	if s.NumFields() == 0 || !s.Field(0).Embedded() || nameOf(s.Field(0).Type()) != (typeName{djPath, "Query"}) {
		return static{Struct: structureOf(t)}
	}
	q := staticOf(s.Field(0).Type())
	if s.NumFields() > 1 && s.Field(1).Embedded() && s.Field(1).Name() == "IsTable" {
		q.Class = tableClass
	}
	return q
}

var basicKinds = map[types.BasicInfo]value.Kind{
	types.IsBoolean: value.Bool, types.IsInteger: value.Int, types.IsFloat: value.Float, types.IsString: value.String,
}

func plainStatic(t types.Type) static {
	isByte := func(t types.Type) bool { return types.Identical(t.Underlying(), types.Typ[types.Byte]) }
	switch t := t.(type) {
	case *types.Basic:
		if t.Info()&types.IsComplex != 0 {
			return static{Class: complexClass}
		}
		if kind, ok := basicKinds[t.Info()&^(types.IsUnsigned|types.IsUntyped)]; ok {
			return static{Class: scalarClass, Kind: kind}
		}
	case *types.Slice:
		if isByte(t.Elem()) {
			return static{Class: scalarClass, Kind: value.Bytes}
		}
		return static{Class: listClass}
	case *types.Array:
		if isByte(t.Elem()) && t.Len() == int64(len(uuid.UUID{})) {
			return static{Class: scalarClass, Kind: value.UUID}
		}
	case *types.Map:
		return static{Class: mapClass}
	}
	return static{}
}

// samples stand in for values that only the run time knows. A query is checked by their types alone.
var samples = map[value.Kind]any{
	value.Bool: true, value.Int: int64(1), value.Float: 1.0, value.String: "", value.Bytes: []byte{}, value.JSON: json.RawMessage("1"),
	value.Dec: value.Decimal{}, value.Day: value.Date{Year: 2000, Month: 1, Day: 1}, value.DateTime: time.Unix(1, 0),
	value.Duration: time.Second, value.UUID: uuid.UUID{},
}

// structure is as much of the caller's struct as decides the heading of a projection.
type structure struct {
	Name   string
	Fields []structField
}

type structField struct {
	Name, Tag string
	Exported  bool
}

func structureOf(t types.Type) *structure {
	s, ok := t.Underlying().(*types.Struct)
	if !ok {
		return nil
	}
	result := &structure{Name: nameOf(t).Name}
	if result.Name == "" {
		result.Name = "the struct"
	}
	for i := range s.NumFields() {
		result.Fields = append(result.Fields, structField{s.Field(i).Name(), s.Tag(i), s.Field(i).Exported()})
	}
	return result
}

// standIn returns a type with the same names and tags. The compiler has checked the types of the fields.
func (s *structure) standIn() reflect.Type {
	fields := make([]reflect.StructField, len(s.Fields))
	for i, f := range s.Fields {
		fields[i] = reflect.StructField{Name: f.Name, Tag: reflect.StructTag(f.Tag), Type: reflect.TypeFor[int64]()}
		if !f.Exported {
			fields[i].PkgPath = "main"
		}
	}
	return reflect.StructOf(fields)
}
