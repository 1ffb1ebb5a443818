package engine

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"

	"github.com/djgen/djgen/internal/query/sqlgen"
)

// ErrCharacterSet is for text that the server will not compare or combine with a column.
var ErrCharacterSet = fmt.Errorf("%w: the text does not suit the character set or collation of a column", ErrInvalidValue)

// Comparing calls run, which starts the statement s with args. MySQL refuses a statement that compares a column with
// text that its character set cannot hold. Such text equals nothing in the column, so it is then replaced in args
// by other text that equals nothing, and run is called once more. A statement that succeeds pays nothing for this.
func (db *DB) Comparing(ctx context.Context, s *sqlgen.Statement, args []any, run func() error) error {
	err := run()
	if !errors.Is(err, ErrCharacterSet) {
		return err
	}
	replaced := false
	for i, probe := range s.Probes(args) {
		refusal := db.QueryRow(ctx, probe, args[i:i+1], new(any))
		if errors.Is(refusal, ErrCharacterSet) {
			args[i], replaced = rand.Text(), true
		}
	}
	if !replaced {
		return err
	}
	return run()
}

// Select is Query for a compiled statement, through Comparing.
func (db *DB) Select(ctx context.Context, s *sqlgen.Statement, args []any) (rows *Rows, err error) {
	err = db.Comparing(ctx, s, args, func() (err error) {
		rows, err = db.Query(ctx, s.SQL, args)
		return err
	})
	return rows, err
}
