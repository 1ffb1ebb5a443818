// The service is a JSON API on the example's schema. It runs on SQLite in memory, unless -db names a database.
//
//	go run ./example/service
//	curl 'localhost:8080/sessions?species=mouse&size=2'
//	curl localhost:8080/subjects/1
//	curl -X PATCH -d '{"weight": null}' localhost:8080/subjects/1
//	curl -d '{"operator": "day"}' localhost:8080/subjects/1/sessions
//	curl -d '{"reward": "water", "volume": 0.05}' localhost:8080/subjects/1/sessions/2/rewards
package main

import (
	"context"
	"flag"
	"log"
	"net/http"
	"strings"
	"time"

	"github.com/djgen/djgen/example/gen/behavior"
	"github.com/djgen/djgen/example/gen/colony"
	"github.com/djgen/djgen/example/sample"
	"github.com/djgen/djgen/runtime/dj"
	"github.com/djgen/djgen/runtime/mysql"
	"github.com/djgen/djgen/runtime/postgres"
	"github.com/djgen/djgen/runtime/sqlite"
)

func main() {
	address := flag.String("listen", "127.0.0.1:8080", "the address to listen on")
	url := flag.String("db", "sqlite::memory:", "the URL of the database")
	prefix := flag.String("prefix", "example_", "goes before the name of each schema")
	flag.Parse()

	db, err := open(context.Background(), *url, *prefix)
	if err != nil {
		log.Fatal(err)
	}
	server := &http.Server{Addr: *address, Handler: routes(db), ReadTimeout: requestTime}
	log.Printf("listening on http://%s", *address)
	log.Fatal(server.ListenAndServe())
}

// requestTime bounds a request, and with it each statement that it runs.
const requestTime = 30 * time.Second

func open(ctx context.Context, url, prefix string) (*dj.DB, error) {
	connect := sqlite.Open
	switch {
	case strings.HasPrefix(url, "mysql:"):
		connect = mysql.Open
	case strings.HasPrefix(url, "postgres"):
		connect = postgres.Open
	}
	db, err := connect(ctx, url, dj.WithPrefix(prefix))
	if err != nil {
		return nil, err
	}
	err = fill(ctx, db)
	if err != nil {
		_ = db.Close() // err says more
		return nil, err
	}
	return db, nil
}

// fill declares the tables, and inserts the sample unless there are subjects already.
func fill(ctx context.Context, db *dj.DB) error {
	err := dj.Declare(ctx, db, colony.Schema, behavior.Schema)
	if err != nil {
		return err
	}
	filled, err := dj.Exists(ctx, db, colony.Subject)
	if err != nil || filled {
		return err
	}
	return sample.Insert(ctx, db)
}
