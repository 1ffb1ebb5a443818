package expr_test

import (
	"fmt"
	"testing"

	"github.com/djgen/djgen/internal/algebra"
	"github.com/djgen/djgen/internal/dbtest"
	"github.com/djgen/djgen/internal/engine"
	"github.com/djgen/djgen/internal/labtest"
	"github.com/djgen/djgen/internal/layout"
	"github.com/djgen/djgen/internal/model"
	"github.com/djgen/djgen/internal/sqlgen"
	"github.com/djgen/djgen/internal/value"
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
	_, err := lab.DB.Insert(t.Context(), table, engine.Mappings(table, rows), engine.InsertOptions{})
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
		v, err := layout.Decode(&q.Heading[i].Type, raw)
		if err != nil {
			return nil, err
		}
		cells = append(cells, v)
	}
	return cells, rows.Err()
}
