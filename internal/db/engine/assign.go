package engine

import (
	"database/sql"
	"fmt"
)

// assign stores a buffered value in a destination of Rows.Scan.
func assign(dest, src any) error {
	switch d := dest.(type) {
	case sql.Scanner:
		return d.Scan(src)
	case *any:
		*d = src
		return nil
	case *[]byte:
		if src == nil {
			*d = nil
			return nil
		}
		return convert(d, src)
	case *bool:
		return convert(d, src)
	case *int:
		return convert(d, src)
	case *int64:
		return convert(d, src)
	case *uint64:
		return convert(d, src)
	case *float64:
		return convert(d, src)
	case *string:
		return convert(d, src)
	}
	return fmt.Errorf("cannot scan into %T", dest)
}

// convert borrows the conversions of database/sql.
func convert[T any](dest *T, src any) error {
	if src == nil {
		return fmt.Errorf("cannot scan NULL into %T", dest)
	}
	var n sql.Null[T]
	err := n.Scan(src)
	*dest = n.V
	return err
}
