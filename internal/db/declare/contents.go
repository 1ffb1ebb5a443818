package declare

import (
	"context"
	"slices"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/write"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/schema/model"
)

// hasContents reports whether a table is known to have a row for each key of its contents.
// It is false after any error, which the insert that follows will then meet and report.
func hasContents(ctx context.Context, db *engine.DB, t *model.Table) bool {
	const keysAtOnce = 200
	for rows := range slices.Chunk(t.Contents, keysAtOnce) {
		found, err := countKeys(ctx, db, t, rows)
		if err != nil || found < len(rows) {
			return false
		}
	}
	return true
}

// countKeys counts the rows of a table that have the key of one of some rows of its contents.
func countKeys(ctx context.Context, db *engine.DB, t *model.Table, rows []map[string]value.Value) (found int, err error) {
	table := algebra.Table(t)
	var subject []*expr.Expr
	keys := make([][]*expr.Expr, len(rows))
	for _, a := range t.Key() {
		subject = append(subject, table.Heading[table.Heading.Index(a.Name)].Expr())
		for i, row := range rows {
			v, given := row[a.Name]
			if !given {
				v = a.Default
			}
			keys[i] = append(keys[i], expr.Literal(v))
		}
	}
	matching := table
	if len(subject) > 0 {
		matching, err = algebra.Restrict(table, expr.In(subject, keys))
		if err != nil {
			return 0, err
		}
	}
	count, err := db.Target().Count(matching)
	if err != nil {
		return 0, err
	}
	args, err := count.Args(sqlgen.Values{})
	if err != nil {
		return 0, err
	}
	err = db.QueryRow(ctx, count.SQL, args, &found)
	return found, err
}

func fill(ctx context.Context, db *engine.DB, t *model.Table, rows []map[string]value.Value, duplicates write.Duplicates) error {
	if len(rows) == 0 {
		return nil
	}
	return db.Transaction(ctx, engine.TxOptions{Retries: declareRetries}, func(tx *engine.DB) error {
		_, err := write.Insert(ctx, tx, t, write.Mappings(t, rows), write.InsertOptions{Duplicates: duplicates})
		return err
	})
}
