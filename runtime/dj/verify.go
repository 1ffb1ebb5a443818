package dj

import (
	"context"
	"errors"
	"strings"

	"github.com/djgen/djgen/internal/db/verify"
)

// ErrMismatch is for a database that differs from the definitions. The error is a [*MismatchError].
var ErrMismatch = errors.New("the database differs from the definitions")

// Difference is a way in which the database is not as a definition says.
type Difference struct {
	Table     string // schema.Name
	Attribute string // empty where it is about the whole table
	Message   string // names the table and the attribute
}

func (d Difference) String() string { return d.Message }

// MismatchError lists all that [Verify] found wrong.
type MismatchError struct {
	Differences []Difference
}

func (e *MismatchError) Error() string {
	var b strings.Builder
	b.WriteString(ErrMismatch.Error() + ":")
	for _, d := range e.Differences {
		b.WriteString("\n\t" + d.Message)
	}
	b.WriteString("\n" + `"djgen migrate" changes a database to match`)
	return b.String()
}

// Unwrap returns [ErrMismatch].
func (e *MismatchError) Unwrap() error { return ErrMismatch }

// Verify compares the tables of the schemas, and their ancestors, with the database. It needs only the right to read.
//
// A missing table or attribute, or a difference of type, nullability, key or foreign key, gives [ErrMismatch].
// Extra tables are fine. The warnings tell of what leaves queries right, such as an extra attribute.
func Verify(ctx context.Context, db *DB, schemas ...*Schema) (warnings []Difference, err error) {
	tables, err := tablesOf(db, schemas)
	if err != nil {
		return nil, err
	}
	found, err := verify.Tables(ctx, db.engine(), tables)
	var faults []Difference
	for _, d := range found {
		if public := (Difference{d.Table.FullName(), d.Attribute, d.Message}); d.Warning {
			warnings = append(warnings, public)
		} else {
			faults = append(faults, public)
		}
	}
	if faults != nil {
		err = &MismatchError{faults}
	}
	return warnings, err
}
