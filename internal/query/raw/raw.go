// Package raw owns SQL that the application wrote itself.
//
// Nobody has checked what such a statement does, yet an error must still mean that nothing was stored.
// So it runs in a transaction or under a savepoint of its own, and one that would end that is refused.
package raw

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/djgen/djgen/internal/base/memory"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/rowmap"
	"github.com/djgen/djgen/internal/query/typed"
)

// statement is ready to be sent.
type statement struct {
	text   string
	args   []any
	effect effect
}

func prepare(ctx context.Context, db *engine.DB, text string, args []any) (statement, error) {
	if db == nil {
		return statement{}, engine.ErrOffline
	}
	err := db.Ready(ctx)
	if err != nil {
		return statement{}, err
	}
	start, verb := engine.Verb(text)
	s := statement{text: text[:start] + db.Dialect().Settings(text[start:]), args: slices.Clone(args)}
	s.effect, err = effectOf(db, verb, text)
	if err != nil {
		return statement{}, typed.Refused(err)
	}
	for i, arg := range args {
		s.args[i], err = encode(db.Dialect(), arg)
		if err != nil {
			return statement{}, fmt.Errorf("%w in argument %d: %w", engine.ErrInvalidValue, i+1, err)
		}
	}
	return s, nil
}

// encode sends a value as a typed call would. One that no attribute can have is left to the driver.
func encode(d engine.Dialect, arg any) (any, error) {
	v, foreign := rowmap.Dynamic(reflect.ValueOf(arg))
	if foreign != nil || arg != nil && convertsItself(reflect.TypeOf(arg), reflect.TypeFor[driver.Valuer]()) {
		return arg, nil //nolint:nilerr // the driver may know the type
	}
	return d.Encode(v), v.Check()
}

// convertsItself reports whether t has an interface's method, and is a type of the application's.
// The structs and arrays that attributes have, such as a UUID, have these methods too, but those do not know the engine.
func convertsItself(t, converter reflect.Type) bool {
	implements := t.Implements(converter)
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	composite := t.Kind() == reflect.Struct || t.Kind() == reflect.Array
	ours := composite && rowmap.FieldOf(t, 0).Scalar != rowmap.None
	return implements && !ours
}

// Exec runs a statement, and returns the number of rows that the server says it affected.
func Exec(ctx context.Context, db *engine.DB, text string, args []any) (int64, error) {
	s, err := prepare(ctx, db, text, args)
	if err != nil {
		return 0, err
	}
	var result engine.Result
	if s.effect == commands && !db.InTransaction() && len(args) == 0 {
		return 0, db.Command(ctx, s.text) // some, such as VACUUM, refuse a transaction
	}
	err = db.Transaction(ctx, engine.TxOptions{}, func(tx *engine.DB) (err error) {
		result, err = tx.Exec(ctx, s.text, s.args)
		return err
	})
	if err != nil {
		return 0, err
	}
	return result.Rows, nil
}

// Read runs a statement, and scans each row into the zero value of type t that next points to.
func Read(ctx context.Context, db *engine.DB, text string, args []any, t reflect.Type, next func() memory.Addr) error {
	s, err := prepare(ctx, db, text, args)
	if err != nil {
		return err
	}
	fields, err := fieldsOf(t)
	switch {
	case err != nil:
		return typed.Refused(err)
	case s.effect == commands || s.effect == script:
		return typed.Refused(errors.New("dj.Raw takes a query, or a write that returns rows: use dj.Exec for any other statement"))
	}
	// A function that a SELECT calls may write. In a transaction of ours the server refuses that, and in the caller's it counts as a write.
	readOnly := s.effect == reads && (!db.InTransaction() || db.ReadOnly())
	return db.Transaction(ctx, engine.TxOptions{ReadOnly: readOnly}, func(tx *engine.DB) error {
		query := tx.QueryWriting
		if readOnly {
			query = tx.QueryBrief
		}
		rows, err := query(ctx, s.text, s.args)
		if err != nil {
			return err
		}
		defer rows.Close()
		return scan(rows, fields, db.Dialect().Traits().WallTimes, next)
	})
}
