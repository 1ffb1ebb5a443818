package expr_test

import (
	"fmt"
	"testing"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/rowmap"
	"github.com/djgen/djgen/internal/db/write"
	"github.com/djgen/djgen/internal/query/algebra"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest"
)

// database holds one table.
type database struct {
	*engine.DB
	t     *testing.T
	table *model.Table
}

func create(t *testing.T, e dbtest.Engine, definition string, rows []map[string]value.Value) *database {
	t.Helper()
	lab := labtest.New(t, e, fmt.Sprintf("schema: samples\ntables:\n  Operands: {definition: %q}", definition))
	table := lab.Table(t, "Operands")
	_, err := write.Insert(t.Context(), lab.DB, table, write.Mappings(table, rows), write.InsertOptions{})
	labtest.Must(t, err)
	return &database{lab.DB, t, table}
}

// column fetches the attribute v of a query, with values for its slots.
func (db *database) column(q *algebra.Node, values sqlgen.Values) (cells []value.Value, err error) {
	i := q.Heading.Index("v")
	s, err := db.Target().Select(q, q.Heading[i:i+1], 0)
	if err != nil {
		return nil, err
	}
	args, err := s.Args(values)
	if err != nil {
		return nil, err
	}
	rows, err := db.Query(db.t.Context(), s.SQL, args)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	for rows.Next() {
		var raw any
		if err := rows.Scan(&raw); err != nil {
			return nil, err
		}
		v, err := rowmap.Decode(&q.Heading[i].Type, raw)
		if err != nil {
			return nil, err
		}
		cells = append(cells, v)
	}
	return cells, rows.Err()
}
