package butler

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/lang/query"
	"github.com/djgen/djgen/internal/query/typed"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/runtime/dj"
)

// The faults of registry queries.
var (
	ErrUnknownDatasetType = errors.New("unknown dataset type")
	ErrUnknownCollection  = errors.New("unknown collection")
	ErrUnordered          = errors.New("an ordered search needs collections in an order")
	ErrCycle              = errors.New("the chains form a cycle")
)

// Registry holds the dataset types and the chains of a pipeline. A dataset type is a table whose key has the attribute
// that names a run, a collection is a value of that attribute, and a data ID is the rest of the key.
// A Registry is immutable and holds no connection, so goroutines may share it.
type Registry struct {
	key     string // tells its tables from all others in the cache of plans
	home    string
	run     *model.Attribute
	catalog *query.Catalog
	types   []*model.Table
	chains  map[string][]term // with dataset types by their full names
	err     error
}

// NewRegistry reads the collections section of a schema. The dataset types are those of that schema and of the others.
// If there is no such section, every use of the registry reports it.
func NewRegistry(schema *dj.Schema, others ...*dj.Schema) *Registry {
	var models []*model.Schema
	key := "registry "
	for _, s := range append([]*dj.Schema{schema}, others...) {
		if err := (*typed.Schema)(s).Check(); err != nil {
			return &Registry{err: err}
		}
		models = append(models, (*typed.Schema)(s).Model())
		key += strconv.FormatUint((*typed.Schema)(s).ID(), 10) + " "
	}
	home := models[0]
	if home.Collections == nil {
		return &Registry{err: fmt.Errorf("the schema %s has no collections section", home.Name)}
	}
	r := &Registry{
		key: key, home: home.Name, run: home.Collections.Attribute,
		catalog: query.NewCatalog(models...), chains: map[string][]term{},
	}
	for _, s := range models {
		for _, t := range s.Tables {
			if _, err := r.runAttribute(t); err == nil && !slices.Contains(r.types, t) {
				r.types = append(r.types, t)
			}
		}
	}
	for _, chain := range home.Collections.Chains {
		r.chains[chain.Name] = chainTerms(chain)
	}
	return r
}

func chainTerms(chain model.Chain) []term {
	terms := make([]term, len(chain.Steps))
	for i, step := range chain.Steps {
		terms[i].name = step.Name
		for _, t := range step.Tables {
			terms[i].only = append(terms[i].only, t.FullName())
		}
	}
	return terms
}

func (r *Registry) check() error {
	if r == nil || r.run == nil && r.err == nil {
		return errors.New("the registry does not come from NewRegistry")
	}
	return r.err
}

// runAttribute finds the key attribute of t that names its collection. Of several, it is the one that was not renamed.
func (r *Registry) runAttribute(t *model.Table) (*model.Attribute, error) {
	found := slices.DeleteFunc(slices.Clone(t.Key()), func(a *model.Attribute) bool { return a.Origin != r.run.Origin })
	switch i := slices.Index(model.Names(found), r.run.Name); {
	case i >= 0:
		return found[i], nil
	case len(found) == 1:
		return found[0], nil
	case len(found) == 0:
		return nil, fmt.Errorf("%w %s: its key lacks %s", ErrUnknownDatasetType, t.Name, r.run.Lineage())
	}
	return nil, fmt.Errorf("%w %s: its collection may be %s", ErrUnknownDatasetType, t.Name, strings.Join(model.Names(found), " or "))
}

func (r *Registry) datasetType(name string) (*model.Table, error) {
	if err := r.check(); err != nil {
		return nil, err
	}
	t, err := r.catalog.Table(r.home, name)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrUnknownDatasetType, err)
	}
	_, err = r.runAttribute(t)
	return t, err
}

func (r *Registry) typeName(t *model.Table) string {
	if t.Schema == r.home {
		return t.Name
	}
	return t.FullName()
}

// DatasetTypes returns the sorted names of the selected dataset types: Name in the
// registry's first schema, and schema.Name in the others. A name that is none is an [ErrUnknownDatasetType].
func (r *Registry) DatasetTypes(selectors ...Selector) ([]string, error) {
	terms, err := r.terms(selectors, false)
	if err != nil {
		return nil, err
	}
	names := []string{}
	for _, term := range terms {
		if term.only != nil {
			return nil, fmt.Errorf("%s has a restriction, which is for a collection and not for a dataset type", diag.Quote(term.name))
		}
		if term.isName() {
			t, err := r.datasetType(term.name)
			if err != nil {
				return nil, err
			}
			term.name = r.typeName(t)
		}
		for _, t := range r.types {
			if term.matches(r.typeName(t)) {
				names = append(names, r.typeName(t))
			}
		}
	}
	slices.Sort(names)
	return slices.Compact(names), nil
}

// terms joins selectors, and gives the dataset types of their restrictions their full names.
func (r *Registry) terms(selectors []Selector, ordered bool) ([]term, error) {
	if err := r.check(); err != nil {
		return nil, err
	}
	terms, err := termsOf(selectors, ordered)
	for i := range terms {
		terms[i].only = slices.Clone(terms[i].only)
		for j, name := range terms[i].only {
			t, err := r.datasetType(name)
			if err != nil {
				return nil, err
			}
			terms[i].only[j] = t.FullName()
		}
	}
	return terms, err
}

// Chains returns the sorted names of the chains.
func (r *Registry) Chains() []string {
	if r.check() != nil {
		return nil
	}
	return slices.Sorted(maps.Keys(r.chains))
}

// WithChain returns a registry that also has this chain, in place of any of that name.
// The steps are as for [Search]. A chain that would lead back to itself is an [ErrCycle].
func (r *Registry) WithChain(name string, steps ...Selector) (*Registry, error) {
	terms, err := r.terms(steps, true)
	if err != nil {
		return nil, fmt.Errorf("the chain %s: %w", diag.Quote(name), err)
	}
	extended := *r
	extended.chains = maps.Clone(r.chains)
	extended.chains[name] = terms
	if cycle := extended.pathTo(name, name, map[string]bool{}); cycle != nil {
		slices.Reverse(cycle)
		return nil, fmt.Errorf("%w: %s -> %s", ErrCycle, strings.Join(cycle, " -> "), diag.Quote(name))
	}
	return &extended, nil
}

// pathTo lists the chains that lead from one to a step of a given name, the last first.
func (r *Registry) pathTo(target, from string, seen map[string]bool) []string {
	if seen[from] {
		return nil
	}
	seen[from] = true
	for _, step := range r.chains[from] {
		if path := r.pathTo(target, step.name, seen); path != nil || step.name == target {
			return append(path, diag.Quote(from))
		}
	}
	return nil
}

// flatten replaces chains by their collections, and leaves out what repeats or is not for t.
// Where t is nil, restrictions do not apply.
func (r *Registry) flatten(selectors []Selector, ordered bool, t *model.Table) ([]term, error) {
	terms, err := r.terms(selectors, ordered)
	if err != nil {
		return nil, err
	}
	var flat []term
	seen := map[string]bool{}
	var visit func(terms []term)
	visit = func(terms []term) {
		for _, step := range terms {
			chain, isChain := r.chains[step.name]
			switch {
			case !step.isName():
				flat = append(flat, step)
				visit(Names(slices.DeleteFunc(r.Chains(), func(name string) bool { return step.all || !step.matches(name) })...).terms)
			case seen[step.name] || t != nil && step.only != nil && !slices.Contains(step.only, t.FullName()):
			case isChain:
				seen[step.name] = true
				visit(chain)
			default:
				seen[step.name], flat = true, append(flat, step)
			}
		}
	}
	visit(terms)
	return flat, r.checkNames(flat)
}

// checkNames refuses a name that the attribute could not hold.
func (r *Registry) checkNames(flat []term) error {
	for _, step := range flat {
		if _, err := r.run.Type.Fit(value.OfString(step.name)); err != nil && step.isName() {
			return fmt.Errorf("%w: %w", ErrUnknownCollection, err)
		}
	}
	return nil
}
