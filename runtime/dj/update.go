package dj

import "github.com/djgen/djgen/internal/typed"

// Secondary is an attribute of a table that is not in its key, and so can be assigned to.
// A table has one for each in its field Secondary.
type Secondary[R, V, S any] typed.Ref
