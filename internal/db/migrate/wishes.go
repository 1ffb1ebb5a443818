package migrate

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/lang/query"
	"github.com/djgen/djgen/internal/schema/model"
)

// ErrForm is for a flag that is not written as its help says.
var ErrForm = errors.New("wrong form")

// wishes are the flags of a request, checked against the definitions.
//
// The old name of a rename and the name of a drop are never defined. That is what lets the
// catalog tell whether a wish has been carried out, so that a second run does nothing.
type wishes struct {
	catalog      *query.Catalog
	pipeline     *model.Pipeline
	oldNames     map[*model.Attribute]string
	oldTables    map[*model.Table]className
	drops        map[*model.Table][]string
	tableDrops   []className
	fills        map[*model.Attribute]value.Value
	claimedNames map[string]bool // the old names that some flag has used
}

// className names a table that is no longer defined. Its schema may be left out.
type className struct{ schema, name string }

func (c className) String() string { return strings.TrimPrefix(c.schema+"."+c.name, ".") }

func readWishes(r Request) (*wishes, error) {
	w := &wishes{
		catalog: query.NewCatalog(r.Pipeline.Schemas...), pipeline: r.Pipeline,
		oldNames: map[*model.Attribute]string{}, oldTables: map[*model.Table]className{}, drops: map[*model.Table][]string{},
		fills: map[*model.Attribute]value.Value{}, claimedNames: map[string]bool{},
	}
	var faults []error
	for _, flag := range []struct {
		name  string
		texts []string
		read  func(string) error
	}{
		{"rename-table", r.TableRenames, w.renameTable}, {"drop-table", r.TableDrops, w.dropTable},
		{"rename", r.Renames, w.rename}, {"drop", r.Drops, w.drop}, {"fill", r.Fills, w.fill},
	} {
		for _, text := range slices.Compact(slices.Sorted(slices.Values(flag.texts))) {
			if err := flag.read(text); err != nil {
				faults = append(faults, fmt.Errorf("--%s %s: %w", flag.name, diag.Quote(text), err))
			}
		}
	}
	return w, errors.Join(faults...)
}

// split reads Table.attribute.
func (w *wishes) split(text, form string) (*model.Table, string, error) {
	dot := strings.LastIndexByte(text, '.')
	if dot <= 0 || dot == len(text)-1 {
		return nil, "", fmt.Errorf("%w: write %s", ErrForm, form)
	}
	t, err := w.catalog.Table("", text[:dot])
	return t, text[dot+1:], err
}

func defined(t *model.Table, name string) (*model.Attribute, error) {
	a := t.Attribute(name)
	if a == nil {
		return nil, fmt.Errorf("the definition of %s has no %s%s", t.FullName(), diag.Quote(name), diag.Suggest(name, model.Names(t.Attributes)))
	}
	return a, nil
}

// claim notes that a flag says what becomes of an old name.
func (w *wishes) claim(name string, stillDefined bool) error {
	switch {
	case stillDefined:
		return fmt.Errorf("the definitions still have %s; to use its name for something else, migrate twice", name)
	case w.claimedNames[name]:
		return fmt.Errorf("another flag says what becomes of %s", name)
	}
	w.claimedNames[name] = true
	return nil
}

func (w *wishes) rename(text string) error {
	const form = "Table.old=new"
	from, to, _ := strings.Cut(text, "=")
	if to == "" {
		return fmt.Errorf("%w: write %s", ErrForm, form)
	}
	t, old, err := w.split(from, form)
	if err != nil {
		return err
	}
	a, err := defined(t, to)
	if err != nil {
		return err
	}
	if other, taken := w.oldNames[a]; taken {
		return fmt.Errorf("%s is renamed to %s too", other, to)
	}
	w.oldNames[a] = old
	return w.claim(t.FullName()+"."+old, t.Attribute(old) != nil)
}

func (w *wishes) drop(text string) error {
	t, name, err := w.split(text, "Table.attribute")
	if err != nil {
		return err
	}
	w.drops[t] = append(w.drops[t], name)
	return w.claim(t.FullName()+"."+name, t.Attribute(name) != nil)
}

func (w *wishes) fill(text string) error {
	const form = "Table.attribute=VALUE"
	name, given, hasValue := strings.Cut(text, "=")
	if !hasValue {
		return fmt.Errorf("%w: write %s", ErrForm, form)
	}
	t, name, err := w.split(name, form)
	if err != nil {
		return err
	}
	a, err := defined(t, name)
	if err != nil {
		return err
	}
	switch _, twice := w.fills[a]; {
	case twice:
		return errors.New("it is given two values")
	case a.Nullable:
		return errors.New("the attribute is nullable, so rows that lack a value keep NULL")
	case a.AutoIncrement:
		return errors.New("the attribute is auto_increment, so its rows cannot share a value")
	}
	v, err := value.Parse(a.Type.Kind, given)
	if err != nil {
		return err
	}
	w.fills[a], err = a.Type.Fit(v)
	return err
}

var classPattern = regexp.MustCompile(`^[A-Z]\w*(\.[A-Z]\w*)?$`)

// class reads the name of a table that is no longer defined, and whose schema may not be either.
func (w *wishes) class(text, form string) (className, error) {
	head, rest, dotted := strings.Cut(text, ".")
	isSchema := slices.ContainsFunc(w.pipeline.Schemas, func(s *model.Schema) bool { return s.Name == head })
	switch {
	case classPattern.MatchString(text) && (!dotted || !isSchema):
		return className{name: text}, nil
	case head != "" && classPattern.MatchString(rest):
		return className{head, rest}, nil
	}
	return className{}, fmt.Errorf("%w: write %s, with tables named as in queries", ErrForm, form)
}

func (w *wishes) claimTable(c className) error {
	stillDefined := slices.ContainsFunc(w.pipeline.Tables(), func(t *model.Table) bool {
		return t.Name == c.name && (c.schema == "" || c.schema == t.Schema)
	})
	return w.claim(c.String(), stillDefined)
}

func (w *wishes) renameTable(text string) error {
	const form = "Old=New"
	from, to, _ := strings.Cut(text, "=")
	if to == "" {
		return fmt.Errorf("%w: write %s", ErrForm, form)
	}
	old, err := w.class(from, form)
	if err != nil {
		return err
	}
	t, err := w.catalog.Table("", to)
	if err != nil {
		return err
	}
	if other, taken := w.oldTables[t]; taken {
		return fmt.Errorf("%s is renamed to %s too", other, to)
	}
	if old.schema == "" {
		old.schema = t.Schema
	}
	w.oldTables[t] = old
	return w.claimTable(old)
}

func (w *wishes) dropTable(text string) error {
	c, err := w.class(text, "Table")
	if err != nil {
		return err
	}
	w.tableDrops = append(w.tableDrops, c)
	return w.claimTable(c)
}
