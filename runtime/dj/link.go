package dj

import (
	"slices"

	"github.com/djgen/djgen/internal/query/typed"
)

// Link is the proof that each row of type C refers to at most one row of type P. A table has one in its field To
// for each foreign key, and for each ancestor whose key it carries. A link matches on the parent's key alone.
type Link[C, P any] typed.Ref

// KeyLink is a link that the schema does not name, such as one from or to a projection. The child must have
// the parent's whole key, with the same names and lineages. djgen vet and the run time check that.
func KeyLink[C, P any](_ Source[C], parents Source[P]) Link[C, P] {
	return Link[C, P](typed.KeyLink(ref(parents)))
}

// Via is an expression on the parent, as one on the child: Via(trial.To.Subject, subject.Species). It never drops
// or repeats a row, and its uses share one join. It refuses a link along which a row may have no parent: see [NullVia].
func Via[C, P, V, S any](link Link[C, P], e Expr[P, V, S]) Expr[C, V, S] {
	return Expr[C, V, S](typed.Via(typed.OpVia, typed.Ref(link), typed.Ref(e)))
}

// NullVia is [Via] for any link, and NULL where a row has no parent.
// Along a [KeyLink] it reads the query that the link was made with, which may be restricted or an aggregation.
func NullVia[C, P, V, S any](link Link[C, P], e Expr[P, V, S]) Expr[C, V, Null[V]] {
	return Expr[C, V, Null[V]](typed.Via(typed.OpNullVia, typed.Ref(link), typed.Ref(e)))
}

// Within is met by the rows that refer to one of the parents: Session & mice.
func Within[C, P any](link Link[C, P], parents Source[P]) Cond[C] {
	return Cond[C](typed.Semijoin(typed.OpWithin, typed.Ref(link), ref(parents)))
}

// Has is met by the rows that one of the children refers to: Subject & sessions.
func Has[C, P any](link Link[C, P], children Source[C]) Cond[P] {
	return Cond[P](typed.Semijoin(typed.OpHas, typed.Ref(link), ref(children)))
}

// Pair is a row of a join.
type Pair[L, R any] struct {
	Left  L `json:"left"`
	Right R `json:"right"`
}

// Join pairs each child with its parent, and leaves out a child that has none among the parents.
// In text on the result, an attribute of the parent that the child also has is called name_2.
func Join[C, P any](children Source[C], parents Source[P], link Link[C, P]) *Query[Pair[C, P]] {
	return queryOf[Pair[C, P]](typed.Join(typed.OpJoin, ref(children), ref(parents), typed.Ref(link)))
}

// Extend is [Join] that keeps every child, with or without a parent.
func Extend[C, P any](children Source[C], parents Source[P], link Link[C, P]) *Query[Pair[C, Null[P]]] {
	return queryOf[Pair[C, Null[P]]](typed.Join(typed.OpExtend, ref(children), ref(parents), typed.Ref(link)))
}

// Union has a row for each key that a or b has. They need the same key, and no other attribute in common.
func Union[A, B any](a Source[A], b Source[B]) *Query[Pair[Null[A], Null[B]]] {
	return queryOf[Pair[Null[A], Null[B]]](typed.Union(ref(a), ref(b)))
}

// MatchOption changes how queries without a link are matched.
type MatchOption uint8

const (
	// NoSemanticCheck matches namesakes whatever their lineage.
	NoSemanticCheck MatchOption = iota + 1
	// Cross tells djgen vet, and a write, that the queries are meant to have no attribute in common.
	Cross
)

func namesakes(options []MatchOption) typed.Ref {
	return typed.Namesakes(!slices.Contains(options, NoSemanticCheck), slices.Contains(options, Cross))
}

// Matching is met by the rows of the first query's type that agree with a row of other on all namesakes: A & B.
func Matching[A, B any](_ Source[A], other Source[B], options ...MatchOption) Cond[A] {
	return Cond[A](typed.Semijoin(typed.OpMatching, namesakes(options), ref(other)))
}

// NaturalJoin pairs the rows that agree on all namesakes: A * B.
func NaturalJoin[A, B any](a Source[A], b Source[B], options ...MatchOption) *Query[Pair[A, B]] {
	return queryOf[Pair[A, B]](typed.Join(typed.OpJoin, ref(a), ref(b), namesakes(options)))
}

// NaturalExtend is [NaturalJoin] that keeps every row of a, which must have the whole key of b: A.extend(B).
func NaturalExtend[A, B any](a Source[A], b Source[B], options ...MatchOption) *Query[Pair[A, Null[B]]] {
	return queryOf[Pair[A, Null[B]]](typed.Join(typed.OpExtend, ref(a), ref(b), namesakes(options)))
}

// Left is an expression on the left side of a join's rows.
func Left[L, R, V, S any](_ Source[Pair[L, R]], e Expr[L, V, S]) Expr[Pair[L, R], V, S] {
	return Expr[Pair[L, R], V, S](typed.Lift(typed.OpLeft, typed.Ref(e)))
}

// Right is an expression on the right side of a join's rows.
func Right[L, R, V, S any](_ Source[Pair[L, R]], e Expr[R, V, S]) Expr[Pair[L, R], V, S] {
	return Expr[Pair[L, R], V, S](typed.Lift(typed.OpRight, typed.Ref(e)))
}

// Optional is an expression on a side that may be missing, and NULL where it is: Right(q, Optional(e)).
func Optional[R, V, S any](e Expr[R, V, S]) Expr[Null[R], V, Null[V]] {
	return Expr[Null[R], V, Null[V]](typed.Lift(typed.OpOptional, typed.Ref(e)))
}

// LeftLink is a link from the left side of a join's rows.
func LeftLink[L, R, P any](_ Source[Pair[L, R]], link Link[L, P]) Link[Pair[L, R], P] {
	return Link[Pair[L, R], P](typed.Lift(typed.OpLeft, typed.Ref(link)))
}

// RightLink is a link from the right side of a join's rows.
func RightLink[L, R, P any](_ Source[Pair[L, R]], link Link[R, P]) Link[Pair[L, R], P] {
	return Link[Pair[L, R], P](typed.Lift(typed.OpRight, typed.Ref(link)))
}
