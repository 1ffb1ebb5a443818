package dj

import "github.com/djgen/djgen/internal/query/typed"

// Nested is a query of structs of type T, each with a row of type R and its children.
// [Fetch], [One], [Get] and [Page] read it. It cannot be streamed, or be an operand of another query.
type Nested[T, R any] struct{ query *Query[T] }

// Where makes a Nested a [Source]. A condition applies to the rows of type R.
func (n Nested[T, R]) Where(conditions ...Cond[T]) *Query[T] { return n.query.Where(conditions...) }

// Branch fills a field of the caller's struct with the children of a row of type P.
type Branch[P any] struct{ branch typed.Branch }

// Nest gives a struct of type T for each row of parents. The row goes in the field that parent points to,
// and each branch fills another. They all point into whole, which only shows where the fields are and is never written.
//
// There is one statement for the parents and one for each branch, and they all read one snapshot. A transaction
// that gives none is refused: on PostgreSQL, begin it with [Isolation] of sql.LevelRepeatableRead.
func Nest[T, P any](parents Source[P], whole *T, parent *P, branches ...Branch[P]) Nested[T, P] {
	plain := make([]typed.Branch, len(branches))
	for i, b := range branches {
		plain[i] = b.branch
	}
	return Nested[T, P]{queryOf[T](typed.NewNest(ref(parents), whole, parent, plain))}
}

// Children fills a field with those of the children that refer to the parent, in their order or else by their key.
// A limit on them counts the children of all parents together: for the first of each, use [TopPer].
func Children[C, P any](field *[]C, link Link[C, P], children Source[C]) Branch[P] {
	return Branch[P]{typed.NewBranch(field, typed.Ref(link), ref(children))}
}

// NestedChildren is [Children] for children that have their own.
func NestedChildren[T, C, P any](field *[]T, link Link[C, P], children Nested[T, C]) Branch[P] {
	return Branch[P]{typed.NewBranch(field, typed.Ref(link), ref[T](children))}
}
