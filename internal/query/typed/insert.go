package typed

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"time"

	"github.com/djgen/djgen/internal/base/memory"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/rowmap"
	"github.com/djgen/djgen/internal/db/write"
	"github.com/djgen/djgen/internal/schema/model"
)

// InsertOption is the underlying type of dj's.
type InsertOption struct {
	duplicates write.Duplicates
	attribute  Ref
	ifZero     bool
}

// OnDuplicate says what becomes of a row whose key is taken.
func OnDuplicate(d write.Duplicates) InsertOption { return InsertOption{duplicates: d} }

// UpdateOnDuplicate names an attribute that a row whose key is taken gets. The others stay as they are.
func UpdateOnDuplicate(attribute Ref) InsertOption {
	return InsertOption{duplicates: write.Overwrite, attribute: Required(attribute)}
}

// Default leaves an attribute to its default: in every row, or only where the row has its zero value.
func Default(attribute Ref, ifZero bool) InsertOption {
	return InsertOption{attribute: Required(attribute), ifZero: ifZero}
}

// omission says in which rows an attribute is left to its default.
type omission uint8

const (
	never omission = iota
	whereZero
	always
)

// Insertion is a table, and how rows go into it.
type Insertion struct {
	Table      *model.Table
	Duplicates write.Duplicates
	updated    []*model.Attribute // those that a duplicate gets; nil for all

	// Each of these has an entry for each attribute of Table, in order.
	fields []rowmap.Field
	omit   []omission
	zeros  []value.Value
}

// NewInsertion checks the options for a table whose rows have a type.
func NewInsertion[O ~struct {
	duplicates write.Duplicates
	attribute  Ref
	ifZero     bool
}](table Stored, row reflect.Type, options []O) (*Insertion, error) {
	e, s := TableOf(table), rowmap.StructOf(row)
	if err := errors.Join(e.Err, s.Err); err != nil {
		return nil, Refused(err)
	}
	in := &Insertion{Table: e.Table, fields: s.Fields}
	if !slices.EqualFunc(s.Fields, e.Table.Attributes, func(f rowmap.Field, a *model.Attribute) bool { return f.Name == a.Name }) {
		return nil, Refused(errForeignRow)
	}
	zero := memory.OfPointer(reflect.New(row))
	for i, a := range e.Table.Attributes {
		in.zeros, in.omit = append(in.zeros, s.Fields[i].Load(zero)), append(in.omit, never)
		if a.HasDefault() && meansNothing(a.Type, in.zeros[i]) {
			in.omit[i] = whereZero
		}
	}
	for _, o := range options {
		if err := in.apply(e, InsertOption(o)); err != nil {
			return nil, Refused(err)
		}
	}
	for _, a := range in.updated {
		if in.omit[slices.Index(e.Table.Attributes, a)] == always {
			return nil, Refused(fmt.Errorf("%s.%s is left to its default, so a duplicate cannot be updated with it", e.Table.FullName(), a.Name))
		}
	}
	return in, nil
}

// meansNothing reports whether Go's zero for a type cannot have been meant as a value.
func meansNothing(t model.Type, zero value.Value) bool {
	if zero.Kind() == value.DateTime {
		return zero.Time().Equal(time.Time{})
	}
	_, err := t.Fit(zero)
	return err != nil
}

func (in *Insertion) apply(e *Entity, o InsertOption) error {
	t := o.attribute.t
	switch {
	case o.duplicates != write.Refuse:
		return in.onDuplicate(e, o)
	case t == nil:
		return nil
	case t.op != opAttr || t.more.entity != e:
		return fmt.Errorf("only an attribute of %s can be left to its default", e.Table.FullName())
	case !e.Table.Attribute(t.name).HasDefault():
		return fmt.Errorf("%s.%s has no default", e.Table.FullName(), t.name)
	}
	i := slices.Index(e.Table.Attributes, e.Table.Attribute(t.name))
	in.omit[i] = always
	if o.ifZero {
		in.omit[i] = whereZero
	}
	return nil
}

func (in *Insertion) onDuplicate(e *Entity, o InsertOption) error {
	t, first := o.attribute.t, in.Duplicates == write.Refuse
	switch {
	case !first && in.Duplicates != o.duplicates:
		return errors.New("an insert either skips duplicates or updates them")
	case !first && (t == nil) != (in.updated == nil):
		return errors.New("an insert updates either all the attributes of a duplicate, with UpdateDuplicates, or those that UpdateOnDuplicate names")
	case t == nil:
	case t.op != opAttr || t.more.entity != e || e.Table.Attribute(t.name).Key:
		return fmt.Errorf("only a secondary attribute of %s can be updated in a duplicate", e.Table.FullName())
	default:
		in.updated = append(in.updated, e.Table.Attribute(t.name))
	}
	in.Duplicates = o.duplicates
	return nil
}

func (in *Insertion) omits(i int, v value.Value) bool {
	return in.omit[i] == always || in.omit[i] == whereZero && v == in.zeros[i]
}

// Run inserts the rows that next points to, until it gives the zero Addr. Assigned may be nil.
func (in *Insertion) Run(ctx context.Context, db *engine.DB, next func() (memory.Addr, error), assigned func(int, value.Value)) error {
	if db == nil {
		return engine.ErrOffline
	}
	_, err := write.Insert(ctx, db, in.Table, func(row write.Row) (bool, error) {
		p, err := next()
		if p.IsNil() {
			return false, err
		}
		for i := range in.fields {
			if v := in.fields[i].Load(p); in.omits(i, v) {
				row.Default[i] = true
			} else {
				row.Values[i] = v
			}
		}
		return true, nil
	}, write.InsertOptions{Duplicates: in.Duplicates, Only: in.updated, Assigned: assigned})
	return err
}

// CompleteKey writes the key that the row at p will have into it. An auto-increment attribute that is left out becomes 0.
func (in *Insertion) CompleteKey(p memory.Addr) error {
	for i, a := range in.Table.Key() {
		v := a.Default
		switch given := in.fields[i].Load(p); {
		case !in.omits(i, given) && given.Kind() == value.DateTime:
			v = given // in UTC and microseconds, as a fetch gives it
		case !in.omits(i, given):
			continue
		case a.DefaultNow:
			return Refused(fmt.Errorf("the key cannot be returned, since the server sets %s to the current time: give it a value", a.Name))
		case a.AutoIncrement:
			v = value.OfInt(0)
		}
		if err := in.fields[i].Store(p, v); err != nil {
			return err
		}
	}
	return nil
}

// Assign writes an auto-increment value into the row at p.
func (in *Insertion) Assign(p memory.Addr, key value.Value) error {
	i := slices.IndexFunc(in.Table.Attributes, func(a *model.Attribute) bool { return a.AutoIncrement })
	return in.fields[i].Store(p, key)
}
