package typed

import (
	"fmt"

	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/schema/model"
)

// passed says that the value in a slot is an argument of a named query.
type passed struct {
	slot  int
	query *model.NamedQuery
	param model.Param
}

// arguments are checked at each run, since a plan serves other values too.
type arguments []passed

// check refuses a value that is too large for the type of its parameter.
func (list arguments) check(values sqlgen.Values) error {
	for _, a := range list {
		if err := a.param.Type.Admit(values.Scalars[a.slot]); err != nil {
			return fmt.Errorf("%w: the parameter %s of %s: %w", engine.ErrInvalidValue, a.param.Name, a.query.Name, err)
		}
	}
	return nil
}
