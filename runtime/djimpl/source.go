package djimpl

import (
	"sync"

	"github.com/djgen/djgen/internal/query/typed"
)

// sources holds the value of each default source that has been asked for, by its table.
var sources sync.Map

// Source returns the value of a table's default source. The first call fills in empty, which points to the generated struct.
func Source(table typed.Stored, empty any) any {
	filled, known := sources.Load(table)
	if !known {
		typed.DefaultSource(typed.TableOf(table)).Fill(empty)
		filled, _ = sources.LoadOrStore(table, empty)
	}
	return filled
}
