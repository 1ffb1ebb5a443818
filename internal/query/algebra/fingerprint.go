package algebra

import (
	"crypto/sha256"
	"fmt"
	"io"

	"github.com/djgen/djgen/internal/query/expr"
)

// Fingerprint tells one order from another, and is the same in every process. It follows each sort key
// down to the tables, so it depends neither on the names of attributes nor on the restrictions of the query.
type Fingerprint struct {
	Sum [sha256.Size]byte
	// Scalars and Lists are the slots that the sort keys read, whose values are part of the order too.
	Scalars, Lists []int

	known map[attributeOf][]byte // so that the work is linear, however often an attribute is read
}

type attributeOf struct {
	q    *Node
	name string
}

// FingerprintOf returns that of an order on the rows of q.
func FingerprintOf(q *Node, order []expr.Order) Fingerprint {
	f, h := Fingerprint{known: map[attributeOf][]byte{}}, sha256.New()
	for _, key := range order {
		fmt.Fprint(h, key.Desc)
		f.expression(h, key.By, q)
	}
	h.Sum(f.Sum[:0])
	f.known = nil
	return f
}

// expression writes e, which reads each attribute from the first of the operands that has it.
func (f *Fingerprint) expression(w io.Writer, e *expr.Expr, operands ...*Node) {
	if e.Op == expr.OpColumn {
		for _, q := range operands {
			if q != nil && q.Heading.Has(e.Name) {
				fmt.Fprintf(w, "%x", f.attribute(q, e.Name))
				return
			}
		}
	}
	fmt.Fprintf(w, "(%s %q %q %d %t %v %v", e.Op, e.Name, e.Value.String(), e.Digits, e.Distinct, e.Desc, e.Window)
	switch {
	case e.Op == expr.OpParam:
		f.Scalars = append(f.Scalars, e.Slot)
	case e.Function != nil:
		fmt.Fprint(w, e.Function.Name)
	case e.List != nil && e.List.Values == nil:
		f.Lists = append(f.Lists, e.List.Slot)
	case e.List != nil:
		fmt.Fprintf(w, "%q", e.List.Values)
	case e.Sub != nil:
		from := e.Sub.From.(*Node)
		fmt.Fprint(w, e.Sub.Select)
		f.query(w, from)
		for _, term := range e.Sub.On {
			f.expression(w, term.Args[0], operands...)
			f.expression(w, term.Args[1], from)
		}
	}
	for _, arg := range e.Args {
		f.expression(w, arg, operands...)
	}
	fmt.Fprint(w, ")")
}

// attribute returns the sum of where the values of an attribute come from.
func (f *Fingerprint) attribute(q *Node, name string) []byte {
	if sum := f.known[attributeOf{q, name}]; sum != nil {
		return sum
	}
	h := sha256.New()
	computed := q.Heading.Index(name) - (len(q.Heading) - len(q.Exprs))
	switch {
	case q.Op == OpTable:
		fmt.Fprint(h, q.Table.FullName(), ".", name)
	case computed >= 0 && q.Exprs[computed].Op != expr.OpColumn:
		f.expression(h, q.Exprs[computed], q.Right, q.Left)
	case computed >= 0 && q.Op == OpProject:
		return f.attribute(q.Left, q.Exprs[computed].Name)
	case q.Left != nil && q.Left.Heading.Has(name):
		return f.attribute(q.Left, name)
	case q.Right != nil && q.Right.Heading.Has(name):
		return f.attribute(q.Right, name)
	default:
		fmt.Fprint(h, name)
	}
	f.known[attributeOf{q, name}] = h.Sum(nil)
	return f.known[attributeOf{q, name}]
}

// query writes all of a query that a sort key looks into.
func (f *Fingerprint) query(w io.Writer, q *Node) {
	if q == nil {
		return
	}
	fmt.Fprintf(w, "[%d %t", q.Op, q.Outer)
	if q.Table != nil {
		fmt.Fprint(w, q.Table.FullName())
	}
	for _, key := range q.Order {
		fmt.Fprint(w, key.Desc)
	}
	for _, e := range q.expressions() {
		f.expression(w, e)
	}
	f.query(w, q.Left)
	f.query(w, q.Right)
	fmt.Fprint(w, "]")
}
