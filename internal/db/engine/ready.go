package engine

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"unique"
)

// profile is a dialect with what follows from it. It never changes.
type profile struct {
	dialect Dialect
	traits  Traits
	key     unique.Handle[string]
}

func profileOf(d Dialect) *profile {
	return &profile{dialect: d, traits: d.Traits(), key: unique.Make(fmt.Sprintf("%#v", d))}
}

// server is what all handles on one pool or wrapped transaction know of their database.
type server struct {
	profile    atomic.Pointer[profile] // replaced once, when the server has said what it is
	soundNames sync.Map                // the DB.names that Traits.CheckNames has settled
}

// Ready learns what a wrapped handle must know of its database before a query is compiled for it.
// It asks only once, since Wrap has no context to ask with. Every statement calls it too.
func (db *DB) Ready(ctx context.Context) error {
	if db == nil || db.probing || db.pool == nil && db.scope == nil {
		return nil // its first statement says that it is offline
	}
	traits := db.traits()
	if traits.Identify != nil {
		known, err := traits.Identify(ctx, db.probe())
		if err != nil {
			return fmt.Errorf("asking for the server's version: %w", err)
		}
		db.server.profile.Store(profileOf(known))
	}
	if traits.CheckNames == nil || db.options.Prefix == "" && len(db.options.Databases) == 0 {
		return nil
	}
	if _, sound := db.server.soundNames.Load(db.names); sound {
		return nil
	}
	settled, err := traits.CheckNames(ctx, db.probe())
	if settled {
		db.server.soundNames.Store(db.names, true)
	}
	return err
}

// probe returns a handle for the questions of Ready, which are not the application's to cache or to see.
func (db *DB) probe() *DB {
	p := *db
	p.probing = true
	p.options.Hook, p.options.Statements = nil, -1
	return &p
}

func (db *DB) traits() *Traits { return &db.server.profile.Load().traits }

// Dialect returns the dialect of the database. After Ready, it knows the server's version.
func (db *DB) Dialect() Dialect { return db.server.profile.Load().dialect }

// PlanKey is equal for two handles exactly where a query compiles to the same SQL for both.
type PlanKey struct{ dialect, names unique.Handle[string] }

// PlanKey returns what a cache of compiled queries keys on.
func (db *DB) PlanKey() PlanKey { return PlanKey{db.server.profile.Load().key, db.names} }
