package dj

import (
	"context"
	"slices"

	"github.com/djgen/djgen/internal/query/typed"
)

// Paged is one page of rows, with the cursors of its neighbours. A cursor is empty where there is no such page.
type Paged[R any] struct {
	Rows     []R    `json:"rows"`
	Next     string `json:"next,omitempty"`
	Previous string `json:"previous,omitempty"`
}

// Page returns at most size rows, in the query's order or else by its key. The empty cursor gives the first page.
//
// A cursor holds the sort keys of a row, and no row number. So a row whose sort keys stay the same is on exactly
// one page, whatever is inserted or deleted meanwhile, and with an index a late page is as fast as the first.
// It is safe in a URL, but not secret. One that is damaged, or is from another order, is [ErrInvalidValue].
func Page[R any](ctx context.Context, db *DB, q Source[R], size int, cursor string) (Paged[R], error) {
	const usual = 256
	rows := make(typed.List[R], 0, max(0, min(size, usual)))
	links, backwards, err := typed.Page(ctx, db.engine(), request[R](ref(q), typed.Rows), size, cursor, &rows)
	if err != nil {
		return Paged[R]{}, err
	}
	if backwards {
		slices.Reverse(rows)
	}
	return Paged[R]{rows, links.Next, links.Previous}, nil
}
