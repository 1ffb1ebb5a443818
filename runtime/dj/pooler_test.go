package dj_test

import (
	"strings"
	"sync"
	"testing"

	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/edit"
	"github.com/djgen/djgen/runtime/dj"
	"github.com/djgen/djgen/runtime/postgres"
)

func TestATransactionPoolerServesManyClients(t *testing.T) {
	for name, options := range map[string][]dj.Option{"when told": {dj.WithStatementCache(0)}, "by default": nil} {
		t.Run(name, func(t *testing.T) {
			const clients, each = 8, 10
			ctx, e := t.Context(), dbtest.Pooled(t)
			db, err := postgres.Open(ctx, e.URL, append(options, dj.WithPrefix(e.Prefix))...)
			labtest.Must(t, err)
			defer db.Close()
			labtest.Must(t, dj.Declare(ctx, db, edit.Schema))
			var wg sync.WaitGroup
			for client := range clients {
				wg.Go(func() {
					for i := range each {
						row := edit.AccountRow{AccountID: edit.AccountID(client*each + i)}
						if err := dj.Transaction(ctx, db, func(tx *dj.DB) error { return dj.Insert(ctx, tx, edit.Account, []edit.AccountRow{row}) }); err != nil {
							t.Error(err)
						}
						if got, err := dj.Get(ctx, db, edit.Account, row.Key()); err != nil || got.AccountID != row.AccountID {
							t.Errorf("got %v (%v), want %v", got, err, row)
						}
					}
				})
			}
			wg.Wait()
			deleted, err := dj.DeleteCascade(ctx, db, dj.WholeTable(edit.Account))
			if err != nil || len(deleted) != 1 || deleted[0].Rows != clients*each {
				t.Errorf("deleted %v (%v), want %d accounts", deleted, err, clients*each)
			}
		})
	}
}

func TestASessionThatWouldRoundFloatsIsRefused(t *testing.T) {
	address := dbtest.New(t, dbtest.Postgres).URL + "?options=-c%20extra_float_digits%3D0"
	if _, err := postgres.Open(t.Context(), address, dj.WithStatementCache(0)); err == nil || !strings.Contains(err.Error(), "extra_float_digits") {
		t.Errorf("got %v", err)
	}
	db, err := postgres.Open(t.Context(), address) // which sets the digits itself
	labtest.Must(t, err)
	labtest.Must(t, db.Close())
}
