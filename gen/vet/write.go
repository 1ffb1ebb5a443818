package vet

import (
	"fmt"
	"reflect"

	"github.com/djgen/djgen/internal/db/write"
	"github.com/djgen/djgen/internal/query/typed"
)

func (c *checker) checkWrite(call operand) {
	switch args := call.items; call.Name {
	case "dj.Default", "dj.DefaultIfZero":
		c.checkDefault(args[0])
	case "dj.InsertFrom":
		table, q, options := c.entityOf(args[2].Type.Row), headingOf(args[3].ref), args[4]
		if table != nil && table.Table != nil && q != nil && options.Kind == listNode && len(options.items) == 0 {
			_, err := write.NewCopy(table.Table, q, nil)
			c.refuse(call, err)
		}
	default:
		if args[2].known() {
			_, _, err := typed.Changeable(args[2].ref, call.Name == "dj.Update")
			c.refuse(call, err)
		}
	}
}

func (c *checker) checkDefault(attribute operand) {
	e := c.entityOf(attribute.Type.Row)
	if attribute.Kind != memberNode || e == nil || e.Table == nil {
		return
	}
	if a := e.Table.Attribute(reflect.StructTag(attribute.Name).Get("attr")); a != nil && !a.HasDefault() {
		c.report(attribute, attribute, 0, fmt.Sprintf("%s.%s has no default", e.Table.FullName(), a.Name))
	}
}
