package query

import (
	"slices"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/lang/python"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/schema/model"
)

// unmatched is what a call of aggr says of the rows that nothing matches.
type unmatched struct {
	keyword *python.Name // exclude_nonmatching of DataJoint 2, keep_all_rows of 0.14, or nil
	keep    bool
}

// aggr reads receiver.aggr(grouped, ...).
func (r *reader) aggr(receiver python.Node, call *python.Call) (*algebra.Node, error) {
	if len(call.Args) == 0 {
		return nil, diag.Faultf(call.To-1, "aggr needs the query to aggregate, as in Session.aggr(Trial, n='count(trial_id)')")
	}
	choice, computed, err := splitKeywords(call.Keywords)
	if err != nil {
		return nil, err
	}
	g, err := r.grouping(receiver, call.Args[0], choice)
	if err != nil {
		return nil, err
	}
	items, err := r.items(call.Args[1:], computed, algebra.Scope{Grouping: g, Params: r.Params})
	if err != nil {
		return nil, err
	}
	g.KeepBare(items)
	return g.Project(items)
}

// splitKeywords parts the option of aggr from the attributes that it computes.
func splitKeywords(keywords []python.Keyword) (choice unmatched, computed []python.Keyword, err error) {
	choice.keep = true
	for _, k := range keywords {
		if k.Name.ID != "exclude_nonmatching" && k.Name.ID != "keep_all_rows" {
			computed = append(computed, k)
			continue
		}
		if choice.keyword != nil {
			return choice, nil, diag.Faultf(k.Name.From, "give aggr either exclude_nonmatching or keep_all_rows, which is its opposite")
		}
		set, err := flag(k.Value, false)
		if err != nil {
			return choice, nil, err
		}
		choice = unmatched{keyword: k.Name, keep: set == (k.Name.ID == "keep_all_rows")}
	}
	return choice, computed, nil
}

func (r *reader) grouping(receiver, grouped python.Node, choice unmatched) (*algebra.Grouping, error) {
	if name, u := r.builtin(receiver); name == "U" {
		return r.universalGrouping(u, grouped, choice)
	}
	a, err := r.query(receiver)
	if err != nil {
		return nil, err
	}
	b, err := r.query(grouped)
	if err != nil {
		return nil, err
	}
	if choice.keyword == nil && r.warns() && (sharedWith014(a) || sharedWith014(b)) {
		r.warnf(grouped.Pos(), "this aggr keeps the rows that nothing matches, where DataJoint 0.14 drops them; "+
			"pass keep_all_rows=False to drop them, or keep_all_rows=True")
	}
	return algebra.Aggr(a, b, choice.keep)
}

func (r *reader) universalGrouping(u *python.Call, grouped python.Node, choice unmatched) (*algebra.Grouping, error) {
	if choice.keyword != nil && choice.keep {
		written := "exclude_nonmatching=False"
		if choice.keyword.ID == "keep_all_rows" {
			written = "keep_all_rows=True"
		}
		return nil, diag.Faultf(choice.keyword.From, "%s cannot keep all rows of U, which is an infinite set", written)
	}
	b, err := r.query(grouped)
	if err != nil {
		return nil, err
	}
	names, err := universal(u, b)
	if err != nil {
		return nil, err
	}
	return algebra.Universal(names, b)
}

// sharedWith014 reports whether q reads a table of a schema that DataJoint 0.14 uses too.
func sharedWith014(q *algebra.Node) bool {
	return slices.ContainsFunc(algebra.Tables(q), func(t *model.Table) bool { return t.DataJoint == model.DataJoint014 })
}
