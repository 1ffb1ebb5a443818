package vet

import (
	"reflect"

	"github.com/djgen/djgen/internal/base/memory"
	"github.com/djgen/djgen/internal/query/typed"
)

// template stands in for the caller's struct in one call.
type template struct {
	typed.Template
	c       *checker
	row     operand
	unknown bool // a part of the call cannot be followed
}

// rowArgument gives the place of the pointer to the caller's struct, where that is not first.
var rowArgument = map[string]int{"dj.Project": 1, "dj.Distinct": 1, "dj.GroupBy": 1, "dj.Aggr": 3}

// projection records a call that binds expressions to the fields of a struct, or reads one.
func (c *checker) projection(call operand) typed.Ref {
	args := call.items
	row := args[rowArgument[call.Name]]
	// A field of a generated row would be tried on its table, where it is bound to nothing.
	if row.Type.Struct == nil || isExpression(call) && c.entityOf(call.Type.Row) != nil {
		return typed.Ref{}
	}
	standIn := row.Type.Struct.standIn()
	c.templates[standIn] = row.Type.Struct.Name
	t := &template{Template: typed.Template{Type: standIn, At: memory.OfPointer(reflect.New(standIn))}, c: c, row: row}
	var recorded typed.Ref
	switch call.Name {
	case "dj.Project":
		recorded = t.Project(t.ref(args[0]), t.bindings(args[2]))
	case "dj.Distinct":
		recorded = t.Group(t.ref(args[0]), t.bindings(args[2]), nil)
	case "dj.GroupBy":
		recorded = t.Group(t.ref(args[0]), t.bindings(args[2]), t.bindings(args[3]))
	case "dj.Aggr":
		recorded = t.Aggr(t.ref(args[0]), t.ref(args[1]), t.ref(args[2]), t.bindings(args[4]), t.bindings(args[5]))
	default:
		recorded = t.Field(t.field(args[1]), reflect.TypeFor[int64]())
	}
	if t.unknown {
		return typed.Ref{}
	}
	return recorded
}

func (t *template) ref(o operand) typed.Ref {
	t.unknown = t.unknown || !o.known()
	return o.ref
}

func (t *template) bindings(list operand) (bindings []typed.Ref) {
	if list.Kind != listNode {
		t.unknown = t.unknown || list.Kind != nilNode
		return nil
	}
	for _, b := range list.items {
		if b.Kind != operationNode || b.Name != "dj.Into" && b.Name != "dj.Rename" {
			t.unknown = true
			continue
		}
		bindings = append(bindings, typed.Into(t.field(b.items[0]), reflect.TypeFor[int64](), t.ref(b.items[1]), b.Name == "dj.Rename"))
	}
	return bindings
}

func (t *template) field(pointer operand) memory.Addr {
	inVariables := pointer.Kind == addressNode && t.row.Kind == addressNode && pointer.Name != "" && t.row.Name != ""
	switch {
	case inVariables && pointer.Name != t.row.Name:
		t.c.report(pointer, pointer, 0, "this field is of another variable than the struct that is given with it")
	case reflect.DeepEqual(pointer.Of, t.row.Type.Struct):
		return t.At.Plus(t.Type.Field(pointer.Field).Offset)
	}
	t.unknown = true
	return memory.Addr{}
}
