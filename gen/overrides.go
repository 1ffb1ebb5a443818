package gen

import (
	"go/token"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/tool/goname"
	"github.com/djgen/djgen/schemaparse"
)

// overrides are the names that the config chooses.
type overrides struct {
	names   []schemaparse.Name
	byKey   map[string]*schemaparse.Name
	used    map[string]bool
	targets []string // all that could have been chosen, for suggestions
	faults  *diag.List
}

func newOverrides(names []schemaparse.Name, faults *diag.List) overrides {
	o := overrides{names: names, byKey: map[string]*schemaparse.Name{}, used: map[string]bool{}, faults: faults}
	for i := range names {
		o.byKey[names[i].Target] = &names[i]
	}
	return o
}

// request is something that needs a name in a scope.
type request struct {
	target  string // how the config would call it; "" if it cannot
	choices []string
	name    *string
}

// settle names all requests in one scope: first those that the config names, so that they get what it says.
func (o *overrides) settle(scope goname.Scope, valid func(string) bool, what string, requests []request) {
	var rest []request
	for _, r := range requests {
		chosen := o.byKey[r.target]
		if len(o.names) > 0 && r.target != "" {
			o.targets, o.used[r.target] = append(o.targets, r.target), true
		}
		switch {
		case chosen == nil:
		case !valid(chosen.Go):
			o.faults.Errorf(chosen.GoPos, "%s cannot be the name of %s: want %s", diag.Quote(chosen.Go), r.target, what)
		case scope[chosen.Go]:
			o.faults.Errorf(chosen.GoPos, "%s cannot be the name of %s: it is taken", diag.Quote(chosen.Go), r.target)
		default:
			*r.name = scope.Take(chosen.Go)
			continue
		}
		rest = append(rest, r)
	}
	for _, r := range rest {
		*r.name = scope.Take(r.choices...)
	}
}

func (o *overrides) settleExported(scope goname.Scope, requests []request) {
	exported := func(name string) bool { return token.IsIdentifier(name) && token.IsExported(name) }
	o.settle(scope, exported, "a Go identifier that begins with a capital", requests)
}

func (o *overrides) reportUnused() {
	for _, n := range o.names {
		if !o.used[n.Target] {
			o.faults.Errorf(n.TargetPos, "there is nothing called %s to name%s", diag.Quote(n.Target), diag.Suggest(n.Target, o.targets))
		}
	}
}
