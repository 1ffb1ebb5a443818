package dj

import (
	"fmt"
	"maps"
	"slices"

	"github.com/djgen/djgen/internal/query/expr"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/schema/model"
)

// Function is a function of the server that SQL strings may call. Its result can always be NULL.
type Function struct {
	Name   string
	Params []string // types, as a definition spells them
	Result string
	// SQL has a call for each of "mysql", "postgres" and "sqlite" that the application
	// uses, with {0}, {1} and so on for the arguments. It is trusted as it is.
	SQL map[string]string
}

// RegisterFunction adds a function for the whole program. A name can be taken only once.
func RegisterFunction(f Function) error {
	var types []model.Type
	for _, spelling := range append(slices.Clip(f.Params), f.Result) {
		t, _, err := model.ParseType(spelling)
		if err != nil {
			return fmt.Errorf("the function %s: %w", f.Name, err)
		}
		types = append(types, t)
	}
	for dialect, sql := range f.SQL {
		if !slices.Contains([]string{"mysql", "postgres", "sqlite"}, dialect) {
			return fmt.Errorf("the function %s: unknown dialect %q: want mysql, postgres or sqlite", f.Name, dialect)
		}
		if sqlgen.Places(sql) > len(f.Params) {
			return fmt.Errorf("the function %s has %d parameters, and its SQL for %s uses more", f.Name, len(f.Params), dialect)
		}
	}
	return expr.Register(expr.Function{Name: f.Name, Params: types[:len(f.Params)], Result: types[len(f.Params)], SQL: maps.Clone(f.SQL)})
}
