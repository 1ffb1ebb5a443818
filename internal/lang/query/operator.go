package query

import (
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/static"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/lang/python"
	"github.com/djgen/djgen/internal/query/algebra"
)

// query reads what must be a query.
func (r *reader) query(n python.Node) (*algebra.Node, error) {
	n = python.Unparen(n)
	if r.confined {
		return nil, diag.Faultf(n.Pos(), `expected a condition on the query's own attributes, such as "x > 1" with its quotes, or a mapping; this text cannot name a table or use an operator`)
	}
	switch name, _ := r.builtin(n); name {
	case "":
	case "U":
		return nil, diag.Faultf(n.Pos(), "U is an infinite set, which can only be restricted, as in U('a') & Table, or aggregated, as in U('a').aggr(Table)")
	default:
		return nil, diag.Faultf(n.Pos(), "%s is a condition, not a query: write Table & %[1]s(...)", name)
	}
	switch n := n.(type) {
	case *python.Binary:
		return r.operators(n)
	case *python.Name, *python.Attribute:
		return r.named(n, &python.Call{Func: n})
	case *python.Call:
		if method, ok := n.Func.(*python.Attribute); ok && !isClassName(method.Name.ID) {
			return r.method(method, n)
		}
		return r.named(n.Func, n)
	case *python.Unary:
		return nil, unsupported(n.Op)
	case *python.Logical:
		return nil, unsupported(n.Ops[0])
	case *python.Compare:
		return nil, diag.Faultf(n.Ops[0].Offset, `a comparison belongs in a string, as in Table & "x > 1"`)
	}
	return nil, expected("a query", n)
}

func isClassName(name string) bool { return 'A' <= name[0] && name[0] <= 'Z' }

// dotted returns a.b.c as text, or "" if n is anything else.
func dotted(n python.Node) string {
	var parts []string
	for {
		switch x := python.Unparen(n).(type) {
		case *python.Attribute:
			parts, n = append(parts, x.Name.ID), x.X
		case *python.Name:
			parts = append(parts, x.ID)
			slices.Reverse(parts)
			return strings.Join(parts, ".")
		default:
			return ""
		}
	}
}

var builtins = []string{"U", "Top", "Not", "AndList", "pytables", "butler"}

// builtin returns the name of what n calls, if that is one of builtins. Without dj. and arguments, a table of the name comes first.
func (r *reader) builtin(n python.Node) (string, *python.Call) {
	call, ok := python.Unparen(n).(*python.Call)
	if !ok {
		return "", nil
	}
	name, qualified := strings.CutPrefix(dotted(call.Func), "dj.")
	if !slices.Contains(builtins, name) || !qualified && len(call.Args)+len(call.Keywords) == 0 && r.catalog.entries[name] != nil {
		return "", nil
	}
	return name, call
}

// named reads a table or a named query, with the arguments of call.
func (r *reader) named(n python.Node, call *python.Call) (*algebra.Node, error) {
	name := dotted(n)
	if method, ok := n.(*python.Attribute); ok && slices.Contains(methods, method.Name.ID) {
		return nil, diag.Faultf(method.Name.From, "%s is a method: write .%[1]s(...)", method.Name.ID)
	}
	if name == "" {
		return nil, expected("the name of a table or of a named query", n)
	}
	e, err := r.catalog.find(r.Home, name)
	switch {
	case err != nil && slices.Contains(builtins, strings.TrimPrefix(name, "dj.")):
		return nil, diag.Faultf(n.Pos(), "%s needs parentheses: write %[1]s(...)", name)
	case err != nil:
		return nil, diag.At(n.Pos(), err)
	case r.used != nil:
		r.used(e)
	}
	if e.query != nil {
		return r.callNamed(e, call)
	}
	if len(call.Args)+len(call.Keywords) > 0 {
		return nil, diag.Faultf(n.End(), "the table %s takes no arguments: restrict it with &", name)
	}
	return algebra.Table(e.table), nil
}

// operators applies a run of operators of one precedence, from the left.
func (r *reader) operators(run *python.Binary) (*algebra.Node, error) {
	for _, op := range run.Ops {
		if !slices.Contains([]string{"&", "-", "*", "+"}, op.Text) {
			return nil, unsupported(op)
		}
	}
	first, done, err := r.firstOperand(run)
	if err != nil {
		return nil, err
	}
	s := &selection{base: first, semantic: true}
	for i := done; i < len(run.Ops); i++ {
		switch op, operand := run.Ops[i], run.Operands[i+1]; op.Text {
		case "&":
			err = r.restrict(s, operand)
		case "-":
			err = s.add(r.complement(s, operand))
		default:
			err = r.combine(s, op, operand)
		}
		if err != nil {
			return nil, diag.At(run.Ops[i].Offset, err)
		}
	}
	q, err := s.rows()
	return q, diag.At(run.Pos(), err)
}

// firstOperand returns the query that a run begins with, and how many operators that took: one for U(...) & B.
func (r *reader) firstOperand(run *python.Binary) (q *algebra.Node, done int, err error) {
	if name, call := r.builtin(run.Operands[0]); name == "U" && run.Ops[0].Text == "&" {
		q, err = r.distinct(call, run.Operands[1])
		return q, 1, err
	}
	q, err = r.query(run.Operands[0])
	return q, 0, err
}

// combine joins or unites the rows selected so far with another query.
func (r *reader) combine(s *selection, op python.Op, operand python.Node) error {
	a, err := s.step()
	if err != nil {
		return err
	}
	b, err := r.query(operand)
	if err != nil {
		return err
	}
	if op.Text == "*" {
		s.base, err = algebra.Join(a, b, true)
	} else {
		s.base, err = algebra.Union(a, b)
	}
	return err
}

var operatorAdvice = static.Map[string]{
	{"|", "for either condition write a list, as in A & [c1, c2], and for a union A + B"},
	{"or", "for either condition write a list, as in A & [c1, c2]"},
	{"and", "write A & c1 & c2"},
	{"not", "write Not(c), or A - c"},
	{"~", "write Not(c), or A - c"},
	{"-", "write Not(c), or A - c"},
	{"@", "write A.join(B, semantic_check=False)"},
	{"^", "write A.restrict(B, semantic_check=False)"},
}

func unsupported(op python.Op) error {
	advice := operatorAdvice.Get(op.Text)
	if advice == "" {
		advice = "the operators between queries are & - * +"
	}
	return diag.Faultf(op.Offset, "unexpected %q: %s", op.Text, advice)
}

// universal reads the attributes of U(...), which q must have.
func universal(call *python.Call, q *algebra.Node) ([]string, error) {
	if len(call.Keywords) > 0 {
		return nil, diag.Faultf(call.Keywords[0].Name.From, "U takes only the names of attributes, as in U('a', 'b')")
	}
	names := make([]string, len(call.Args))
	for i, arg := range call.Args {
		s, err := text(arg, "the name of an attribute in quotes")
		if err != nil {
			return nil, err
		}
		if _, err := visible(q.Heading, s.Value); err != nil {
			return nil, diag.At(s.Offset(0), err)
		}
		names[i] = s.Value
	}
	return names, nil
}

func visible(h algebra.Heading, name string) (algebra.Attr, error) { return h.Visible().Find(name) }

// distinct is U(...) & operand.
func (r *reader) distinct(u *python.Call, operand python.Node) (*algebra.Node, error) {
	b, err := r.query(operand)
	if err != nil {
		return nil, err
	}
	names, err := universal(u, b)
	if err != nil {
		return nil, err
	}
	q, err := algebra.Distinct(names, b)
	return q, diag.At(u.Pos(), err)
}
