package engine_test

import (
	"errors"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/write"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/enginetest"
)

func TestAClusterLosesNoAcknowledgedRowWhenANodeDies(t *testing.T) {
	t.Parallel()
	cluster := dbtest.Galera(t)
	spread := cluster.Engine
	spread.URL += "?load_balance_hosts=random"
	db := enginetest.Open(t, spread, engine.Options{})
	items := enginetest.Declare(t, db, "Item", "id : int32 auto_increment\n---\nname : varchar(16)")
	counters := enginetest.Declare(t, db, "Counter", "id : int32\n---\nn = 0 : int32")
	const writers, rounds, batch = 16, 25, 3
	enginetest.Fill(t, db, counters, 4)

	var mu sync.Mutex
	acknowledged, doubtful := map[string][]string{}, map[string]bool{}
	halfway := make(chan struct{})
	store := func(name string, counter int) {
		var keys []string
		err := db.Transaction(t.Context(), engine.TxOptions{Retries: 200}, func(tx *engine.DB) error {
			keys = nil
			note := write.InsertOptions{Assigned: func(_ int, key value.Value) { keys = append(keys, key.String()) }}
			_, err := write.Insert(t.Context(), tx, items, enginetest.RowsOf(slices.Repeat([]string{"0|" + name}, batch)...), note)
			if err == nil {
				_, err = tx.Exec(t.Context(), "UPDATE "+db.Table(counters)+" SET n = n + 1 WHERE id = ?", []any{counter})
			}
			return err
		})
		mu.Lock()
		defer mu.Unlock()
		switch {
		case errors.Is(err, engine.ErrOutcomeUnknown):
			doubtful[name] = true
		case err != nil:
			t.Error(err)
		default:
			acknowledged[name] = keys
			if len(acknowledged) == writers*rounds/2 {
				close(halfway)
			}
		}
	}
	var wg sync.WaitGroup
	for writer := range writers {
		wg.Go(func() {
			for round := range rounds {
				store(fmt.Sprint(writer, "/", round), 1+writer%4)
			}
		})
	}
	select {
	case <-halfway:
	case <-time.After(time.Minute):
		t.Error("the writers did not get halfway")
	}
	cluster.Nodes[0].Kill(t)
	wg.Wait()

	stored := map[string][]string{}
	for _, line := range enginetest.Lines(t, db, 2, "SELECT name, id FROM "+db.Table(items)+" ORDER BY id") {
		name, key, _ := strings.Cut(line, "|")
		stored[name] = append(stored[name], key)
	}
	var increments int
	must(t, db.QueryRow(t.Context(), "SELECT sum(n) FROM "+db.Table(counters), nil, &increments))
	if increments != len(stored) {
		t.Errorf("%d increments for %d transactions", increments, len(stored))
	}
	maps.DeleteFunc(stored, func(name string, keys []string) bool { return doubtful[name] && len(keys) == batch })
	if !maps.EqualFunc(stored, acknowledged, slices.Equal) {
		t.Errorf("stored %v\nacknowledged %v", stored, acknowledged)
	}
	t.Logf("%d acknowledged, %d with an unknown outcome", len(acknowledged), len(doubtful))

	// The two nodes that are left take turns to write, and to read that at once.
	var nodes [2]*engine.DB
	for i := range nodes {
		node := cluster.Nodes[i+1].Engine
		node.Prefix = cluster.Prefix
		nodes[i] = enginetest.Open(t, node, engine.Options{})
	}
	for i := range 200 {
		must(t, enginetest.Insert(t, nodes[i%2], counters, strconv.Itoa(5+i)))
		enginetest.WantCount(t, nodes[1-i%2], counters, 5+i)
	}
}

func TestAURLMayListHostsThatAreDown(t *testing.T) {
	dbtest.EachServer(t, func(t *testing.T, e dbtest.Engine) {
		proxy := e.Proxy(t)
		proxy.Close()
		down, err := url.Parse(proxy.URL)
		must(t, err)
		e.URL = strings.Replace(e.URL, "@", "@"+down.Host+",", 1)
		selectNumber(t, enginetest.Open(t, e, engine.Options{}), 1, "")
	})
}
