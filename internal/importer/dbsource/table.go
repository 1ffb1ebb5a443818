package dbsource

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/schema/definition"
	"github.com/djgen/djgen/internal/schema/model"
)

var errNoKey = errors.New("it has no primary key")

// builder makes one table, as far as Print needs it.
type builder struct {
	*reader
	from     *table
	table    *model.Table
	warnings diag.List
}

func (b *builder) warnf(format string, args ...any) {
	b.warnings.Warnf(b.from.draft.Pos, format, args...)
}

func (b *builder) build() (*model.Table, error) {
	d := b.from.draft
	b.table = &model.Table{Schema: d.Schema, Name: d.Name, Tier: d.Tier, Comment: b.from.Comment}
	if b.from.master != nil {
		b.table.Master = b.from.master.model
	} else if strings.Contains(strings.TrimLeft(b.from.Stored, "_"), "__") {
		b.warnf("it is named like a part, but has no master; it is imported as the table %s", d.Name)
	}
	if err := b.attributes(); err != nil {
		return nil, err
	}
	b.inherit(b.foreignKeys())
	b.indexes()
	return b.table, nil
}

// attributes takes the key's columns, and then the others.
func (b *builder) attributes() error {
	if len(b.from.Key) == 0 {
		return errNoKey
	}
	for _, name := range b.from.Key {
		c := b.from.Column(name)
		if c == nil {
			return fmt.Errorf("this user may not see its key attribute %s", diag.Quote(name))
		}
		if name == model.Singleton && len(b.from.Key) == 1 {
			continue
		}
		if err := b.attribute(c, true); err != nil {
			return fmt.Errorf("its key attribute %s cannot be defined: %w", diag.Quote(name), err)
		}
	}
	for _, c := range b.from.Columns {
		if slices.Contains(b.from.Key, c.Name) || c.Hidden() && c.Optional() {
			continue
		}
		if err := b.attribute(c, false); err != nil && c.Optional() {
			b.warnf("the attribute %s is left out: %v", diag.Quote(c.Name), err)
		} else if err != nil {
			b.warnf("the attribute %s is left out, so inserts will fail: %v", diag.Quote(c.Name), err)
		}
	}
	return nil
}

func (b *builder) attribute(c *catalog.StoredColumn, key bool) error {
	if c.Type.Declared == "" {
		return fmt.Errorf("definitions have no type for %s", diag.Quote(c.Native))
	}
	a := &model.Attribute{
		Name: c.Name, Type: withCodec(c), Key: key, Nullable: c.Nullable && !key, Table: b.table,
		AutoIncrement: c.AutoIncrement && c.Type.Kind == value.Int && !c.Nullable,
	}
	a.Origin = a
	if err := check(a); err != nil {
		return err
	}
	if a.Comment = strings.TrimSpace(c.Comment); check(a) != nil {
		b.warnf("the comment of %s is left out: %v", a.Name, check(a))
		a.Comment = ""
	}
	if err := setDefault(a, c); err != nil {
		b.warnf("the default of %s is left out: %v", a.Name, err)
	}
	b.caveats(a, c)
	b.table.Attributes = append(b.table.Attributes, a)
	return nil
}

// withCodec returns the type of a column, and keeps the name of a custom codec that is stored as another type than bytes.
func withCodec(c *catalog.StoredColumn) model.Type {
	if both := catalog.TypeNamed(c.Mark + " as " + c.Type.Declared); both.Codec != "" && !c.Type.IsCodec() {
		return both
	}
	return c.Type
}

// caveats warns where an attribute does not tell all about its column.
func (b *builder) caveats(a *model.Attribute, c *catalog.StoredColumn) {
	if c.Computed || c.AutoIncrement != a.AutoIncrement {
		b.warnf("the server sets %s by a rule that is left out; it is imported as a plain attribute", c.Name)
	}
	if c.Blurred && c.Type.Kind == value.String {
		b.warnf("check the ? in the definition of %s: the server also shows an emoji or a rare character so", c.Name)
	}
	marked := catalog.TypeNamed(c.Mark)
	isCustom := strings.HasPrefix(c.Mark, "<") && !marked.Packed
	if c.Mark != "" && a.Type.Codec == "" && marked.Declared != c.Type.Declared && (isCustom || marked.Kind != c.Type.Kind && c.Type.Declared == c.Plain.Declared) {
		b.warnf("%s is marked as %s, and is imported as the %s that it is stored in", c.Name, diag.Quote(c.Mark), c.Type)
	}
}

// check says why an attribute's line would not read back as that attribute.
func check(a *model.Attribute) error {
	alone := *a
	alone.Key, alone.Origin = false, &alone
	def, faults := definition.Parse(diag.Text{Value: definition.Print(&model.Table{Attributes: []*model.Attribute{&alone}}, definition.Short)})
	if len(def.Lines) != 1 || def.Lines[0].Attribute == nil || def.Lines[0].Attribute.Name != a.Name {
		return errors.New("its name has other characters than a to z, digits and _")
	}
	if err := faults.Err(); err != nil {
		return errors.New(firstMessage(err))
	}
	return nil
}

// setDefault gives an attribute a default, unless no definition could.
func setDefault(a *model.Attribute, c *catalog.StoredColumn) (err error) {
	with := *a
	switch d := c.Default; {
	case d.Kind == catalog.NoDefault:
		return nil
	case a.Nullable:
		return errors.New("the default of a nullable attribute is null")
	case d.Kind == catalog.ExpressionDefault:
		return fmt.Errorf("it is the expression %s", diag.Quote(d.Text))
	case c.Blurred && c.Plain.Kind == value.Bytes:
		return errors.New("the server does not show its bytes")
	case d.Kind == catalog.NowDefault:
		with.DefaultNow = true
	default:
		if with.Default, err = literal(a.Type, d.Text); err != nil {
			return err
		}
	}
	if err = check(&with); err == nil {
		*a = with
	}
	return err
}

func literal(t model.Type, text string) (value.Value, error) {
	switch {
	case t.Base == "char": // the server may pad it
		text = strings.TrimRight(text, " ")
	case t.Kind == value.UUID: // which may be stored as bytes
		text = strings.TrimPrefix(text, "0x")
	}
	v, err := value.Parse(t.Kind, text)
	if err != nil {
		return v, err
	}
	return t.Fit(v)
}

// indexes takes those that the definition has to ask for, in the order of their attributes.
func (b *builder) indexes() {
	t := b.table
	var wanted []model.Index
	for _, stored := range b.from.Indexes {
		index := model.Index{Attributes: stored.Columns, Unique: stored.Unique}
		unique := slices.IndexFunc(t.ForeignKeys, func(fk *model.ForeignKey) bool { return slices.Equal(fk.Attributes, index.Attributes) })
		switch {
		case stored.Special, slices.ContainsFunc(stored.Columns, b.unindexable):
			b.warnf("the index %s is left out: a definition's index covers whole attributes of bounded size, and every row", diag.Quote(stored.Name))
		case index.Unique && unique >= 0:
			t.ForeignKeys[unique].Unique = true
		case index.Unique || !b.tracksStore(index.Attributes):
			wanted = append(wanted, index)
		}
	}
	slices.SortStableFunc(wanted, func(x, y model.Index) int {
		return slices.CompareFunc(x.Attributes, y.Attributes, func(x, y string) int { return b.place(x) - b.place(y) })
	})
	t.Indexes = wanted
	for i := len(wanted) - 1; i >= 0; i-- {
		if b.implied(i) {
			t.Indexes = slices.Delete(t.Indexes, i, i+1)
		}
	}
}

func (b *builder) place(name string) int {
	return slices.IndexFunc(b.table.Attributes, func(a *model.Attribute) bool { return a.Name == name })
}

func (b *builder) unindexable(name string) bool {
	a := b.table.Attribute(name)
	return a == nil || a.Type.Kind == value.JSON || a.Type.MaxBytes() > 0
}

// tracksStore reports whether some columns refer to a hidden table, which their type implies.
func (b *builder) tracksStore(columns []string) bool {
	return slices.ContainsFunc(b.from.ForeignKeys, func(fk *catalog.StoredForeignKey) bool {
		return fk.Parent.Hidden() && slices.Equal(fk.Columns, columns)
	})
}

// implied reports whether declaring would make the table's ith index unasked, for a foreign key.
func (b *builder) implied(i int) bool {
	index, without := b.table.Indexes[i], *b.table
	without.Indexes = slices.Delete(slices.Clone(without.Indexes), i, i+1)
	return !b.table.Attribute(index.Attributes[0]).AutoIncrement && slices.ContainsFunc(without.AllIndexes(), func(other model.Index) bool {
		return other.Unique == index.Unique && slices.Equal(other.Attributes, index.Attributes)
	})
}
