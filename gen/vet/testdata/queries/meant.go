//djgen:ignore a whole file

package queries

import (
	"github.com/djgen/djgen/runtime/dj"
)

var _ = dj.SQL(session, "f")
