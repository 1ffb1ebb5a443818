package algebra

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/schema/model"
)

// ErrUnknownAttribute is wrapped by the error for a name that is not in a heading.
var ErrUnknownAttribute = errors.New("unknown attribute")

// Attr is an attribute of a query.
type Attr struct {
	Name     string
	Type     model.Type
	Key      bool
	Nullable bool
	// Lineage is the attribute that first defined this one. It is nil for a computed attribute.
	Lineage *model.Attribute
	// Source is the column that the values are taken from, or nil.
	Source *model.Attribute
	// Domain is the attribute whose named Go type, if it has one, holds the values.
	Domain *model.Attribute
}

// Hidden reports whether the attribute is the algebra's own, which no text can name and nothing matches.
func (a Attr) Hidden() bool { return strings.HasPrefix(a.Name, "~") }

// Expr reads the attribute.
func (a Attr) Expr() *expr.Expr { return expr.Column(a.Name, a.Type, a.Nullable, a.Domain) }

// LineageName returns schema.Table.attribute, or "" for a computed attribute.
func (a Attr) LineageName() string {
	if a.Lineage == nil {
		return ""
	}
	return a.Lineage.Lineage()
}

// Heading lists the attributes of a query, the key first.
type Heading []Attr

// Index returns the place of an attribute, or -1.
func (h Heading) Index(name string) int {
	for i := range h {
		if h[i].Name == name {
			return i
		}
	}
	return -1
}

// Has reports whether the heading has an attribute.
func (h Heading) Has(name string) bool { return h.Index(name) >= 0 }

// Find returns an attribute, or an error with the nearest name.
func (h Heading) Find(name string) (Attr, error) {
	if i := h.Index(name); i >= 0 {
		return h[i], nil
	}
	names := h.Visible().Names()
	advice := diag.Suggest(name, names)
	if advice == "" {
		advice = "; the attributes are " + list(names)
	}
	return Attr{}, fmt.Errorf("%w %s%s", ErrUnknownAttribute, diag.Quote(name), advice)
}

// Column reads an attribute. It is invalid if there is none of that name.
func (h Heading) Column(name string) *expr.Expr {
	a, err := h.Find(name)
	if err != nil {
		return &expr.Expr{Err: err}
	}
	return a.Expr()
}

// Key returns the attributes of the primary key.
func (h Heading) Key() Heading {
	n := 0
	for n < len(h) && h[n].Key {
		n++
	}
	return h[:n:n]
}

// Visible returns the attributes that are not hidden.
func (h Heading) Visible() Heading {
	if !slices.ContainsFunc(h, Attr.Hidden) {
		return h
	}
	return slices.DeleteFunc(slices.Clone(h), Attr.Hidden)
}

// Names returns the names in order.
func (h Heading) Names() []string {
	names := make([]string, len(h))
	for i := range h {
		names[i] = h[i].Name
	}
	return names
}

// lacks returns the names of other's attributes that h does not have.
func (h Heading) lacks(other Heading) []string {
	return slices.DeleteFunc(other.Names(), h.Has)
}

func (h Heading) keyFirst() Heading {
	slices.SortStableFunc(h, func(a, b Attr) int { return keyRank(a) - keyRank(b) })
	return h
}

func keyRank(a Attr) int {
	if a.Key {
		return 0
	}
	return 1
}

func list(names []string) string {
	const most = 12
	if len(names) > most {
		names = append(names[:most:most], "…")
	}
	return "(" + strings.Join(names, ", ") + ")"
}

// Description is an attribute as users see it.
type Description struct {
	Name     string `json:"name"`
	Type     string `json:"type"`
	Key      bool   `json:"key"`
	Nullable bool   `json:"nullable"`
	Lineage  string `json:"lineage"`
}

// Describe returns the attributes that are not hidden.
func (h Heading) Describe() []Description {
	all := []Description{}
	for _, a := range h.Visible() {
		all = append(all, Description{a.Name, a.Type.String(), a.Key, a.Nullable, a.LineageName()})
	}
	return all
}
