package butler

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/djgen/djgen/internal/base/diag"
	language "github.com/djgen/djgen/internal/lang/butler"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/query/typed"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/runtime/dj"
)

// Search gives, for each data ID, the row from the first of the collections that has one.
// It is one SQL query, and composes like any other: a later restriction sees only the rows that were picked.
// The collections need an order, so a pattern, a mapping or the wildcard is an [ErrUnordered].
func Search[R any](r *Registry, table dj.Table[R], collections ...Selector) *dj.Query[R] {
	return datasets(r, table, collections, true)
}

// Datasets gives all rows of a table that are in any of the collections.
func Datasets[R any](r *Registry, table dj.Table[R], collections ...Selector) *dj.Query[R] {
	return datasets(r, table, collections, false)
}

func datasets[R any](r *Registry, table dj.Table[R], collections []Selector, ordered bool) *dj.Query[R] {
	e := typed.TableOf(table)
	if e.Err != nil {
		return (*dj.Query[R])(typed.Invalid(e.Err).Query())
	}
	return table.Where(dj.Cond[R](r.condition(e.Table, collections, ordered)))
}

// Search is the function [Search] for a dataset type that is named at run time.
func (r *Registry) Search(datasetType string, collections ...Selector) *dj.Query[dj.Record] {
	return r.records(datasetType, collections, true)
}

// Datasets is the function [Datasets] for a dataset type that is named at run time.
func (r *Registry) Datasets(datasetType string, collections ...Selector) *dj.Query[dj.Record] {
	return r.records(datasetType, collections, false)
}

func (r *Registry) records(datasetType string, collections []Selector, ordered bool) *dj.Query[dj.Record] {
	t, err := r.datasetType(datasetType)
	if err != nil {
		return (*dj.Query[dj.Record])(typed.Invalid(err).Query())
	}
	rows := func(*algebra.Node, algebra.Params) (*algebra.Node, error) { return algebra.Table(t), nil }
	all := (*dj.Query[dj.Record])(typed.Derive(r.key+t.FullName(), typed.Ref{}, nil, rows).Query())
	return all.Where(dj.Cond[dj.Record](r.condition(t, collections, ordered)))
}

// Find returns the row that has a data ID, from the first of the collections that has one, or [dj.ErrNotFound].
// The data ID is as for [DataID], and must be whole.
func Find[R any](ctx context.Context, db *dj.DB, r *Registry, table dj.Table[R], id dj.Mapping, collections ...Selector) (R, error) {
	whole := func(scope algebra.Scope) (*expr.Expr, error) {
		e, err := language.DataID(scope)
		if err == nil {
			err = r.checkWhole(scope)
		}
		return e, err
	}
	q := Search(r, table, collections...)
	return dj.One(ctx, db, q.Where(dj.Cond[R](typed.Condition("whole data ID", typed.Params([]dj.Mapping{id}), whole))))
}

// checkWhole refuses parameters that leave a part of the data ID open.
func (r *Registry) checkWhole(scope algebra.Scope) error {
	t := algebra.BaseTable(scope.Query)
	run, err := r.runAttribute(t)
	if err != nil {
		return err
	}
	given := map[string]bool{run.Name: true}
	for name := range scope.Params {
		given[language.Attribute(scope.Query, name)] = true
	}
	for _, a := range t.Key() {
		if !given[a.Name] {
			return fmt.Errorf("the data ID lacks %s, so it does not name one row of %s", a.Name, t.Name)
		}
	}
	return nil
}

// condition restricts t to some collections and, if they are ordered, to the first that has each data ID.
func (r *Registry) condition(t *model.Table, collections []Selector, ordered bool) typed.Ref {
	flat, err := r.flatten(collections, ordered, t)
	if err != nil {
		return typed.Invalid(err)
	}
	run, err := r.runAttribute(t)
	if err != nil {
		return typed.Invalid(err)
	}
	return inCollections(run, flat, ordered)
}

func inCollections(run *model.Attribute, flat []term, ordered bool) typed.Ref {
	key := strconv.AppendBool([]byte("collections "+run.Name+" "), ordered)
	for _, step := range flat {
		switch {
		case step.all:
			key = append(key, '*')
		case step.pattern != nil:
			key = strconv.AppendQuote(append(key, '~'), step.pattern.String())
		default:
			key = strconv.AppendQuote(key, step.name)
		}
	}
	return typed.Condition(string(key), nil, func(scope algebra.Scope) (*expr.Expr, error) {
		e := among(scope.Query.Heading.Column(run.Name), flat)
		if ordered && len(flat) > 1 {
			e = expr.And(e, expr.Not(hasEarlier(run, flat)))
		}
		return e, e.Err
	})
}

func among(run *expr.Expr, flat []term) *expr.Expr {
	var names [][]*expr.Expr
	var tests []*expr.Expr
	for _, step := range flat {
		switch {
		case step.all:
			return expr.Bool(true)
		case step.pattern != nil:
			tests = append(tests, expr.Regexp(run, expr.String(step.pattern.String())))
		default:
			names = append(names, []*expr.Expr{expr.String(step.name)})
		}
	}
	return expr.Or(append(tests, expr.In([]*expr.Expr{run}, names))...)
}

// hasEarlier says that an earlier collection has a row with the same data ID. The subquery has a value
// or a list for each attribute of the key, so the primary key serves it wherever the run stands in it.
//
// The server ranks both rows, by the first name that each equals. So two names that
// its collation takes for one give a row one rank, and it does not hide itself.
func hasEarlier(run *model.Attribute, flat []term) *expr.Expr {
	table := algebra.Table(run.Table)
	column, allButLast := table.Heading.Column(run.Name), flat[:len(flat)-1]
	earlier, err := algebra.Restrict(table, among(column, allButLast))
	if err != nil {
		return &expr.Expr{Err: err}
	}
	arms := make([]expr.When, len(allButLast))
	for i, step := range allButLast {
		arms[i] = expr.When{If: expr.Compare(expr.OpEq, column, expr.String(step.name)), Then: expr.Int(int64(len(arms) - i))}
	}
	priority := expr.Case(arms, expr.Int(0))
	dataID := slices.DeleteFunc(model.Names(run.Table.Key()), func(name string) bool { return name == run.Name })
	sub := algebra.Equate(table, dataID, earlier, dataID)
	sub.On = append(sub.On, expr.Compare(expr.OpLt, priority, priority))
	return expr.Exists(sub)
}

// Collections returns the selected collections that exist, with chains flattened, in the order of the selectors and
// else by name. Restrictions apply for datasetType, and are ignored if it is empty.
// A name that is neither a chain nor in the database is an [ErrUnknownCollection].
func (r *Registry) Collections(ctx context.Context, db *dj.DB, datasetType string, selectors ...Selector) (_ []string, err error) {
	var t *model.Table
	if datasetType != "" {
		if t, err = r.datasetType(datasetType); err != nil {
			return nil, err
		}
	}
	flat, err := r.flatten(selectors, false, t)
	if err != nil {
		return nil, err
	}
	names, seen := []string{}, map[string]bool{}
	for _, step := range flat {
		found, err := r.stored(ctx, db, step)
		if err != nil {
			return nil, err
		}
		for _, name := range found {
			if !seen[name] {
				seen[name], names = true, append(names, name)
			}
		}
	}
	return names, nil
}

// stored asks the server which collections a term selects, so that they are those that a search would read.
func (r *Registry) stored(ctx context.Context, db *dj.DB, step term) ([]string, error) {
	runs := func(*algebra.Node, algebra.Params) (*algebra.Node, error) {
		return algebra.Distinct([]string{r.run.Name}, algebra.Table(r.run.Table))
	}
	all := (*dj.Query[dj.Record])(typed.Derive(r.key+"collections", typed.Ref{}, nil, runs).Query())
	records, err := dj.Fetch(ctx, db, all.Where(dj.Cond[dj.Record](inCollections(r.run, []term{step}, false))))
	if err == nil && len(records) == 0 && step.isName() {
		err = fmt.Errorf("%w %s%s", ErrUnknownCollection, diag.Quote(step.name), diag.Suggest(step.name, r.Chains()))
	}
	names := make([]string, len(records))
	for i, record := range records {
		name, _ := record.Get(r.run.Name)
		names[i], _ = name.(string)
	}
	slices.Sort(names)
	return names, err
}
