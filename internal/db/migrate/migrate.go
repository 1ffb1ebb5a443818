// Package migrate owns the changing of a database whose definitions have changed. No application links it.
//
// A planner compares the definitions with stored tables, which come from a database's catalog (Run) or from older
// definitions (Script). That gives checks, which look for whatever the change would lose, and steps, which are plain SQL.
//
// Nothing records a migration that is under way. On MySQL, where each statement commits, the catalog alone must therefore
// tell a second run how to go on. Children are altered before their parents, each losing its foreign keys in the same
// statement: so a table that is still to be altered has the foreign keys and the parents that say how.
package migrate

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/db/dialect"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/schema/model"
)

// defaultLockWait is how long a migration waits for a table on a server, where others queue behind it.
const defaultLockWait = 5 * time.Second

// Request is the definitions, and what they cannot say themselves. The texts are those of the command's flags.
type Request struct {
	Pipeline     *model.Pipeline
	Renames      []string      // Table.old=new
	TableRenames []string      // Old=New
	Drops        []string      // Table.attribute
	TableDrops   []string      // Table
	Fills        []string      // Table.attribute=VALUE
	LockWait     time.Duration // for a table that is in use; 0 means the default for the engine
}

// Step is a part of a migration that the user is told of.
type Step struct {
	Title string
	SQL   []string
}

// Plan is all that a migration does. It has no steps where the database is as defined.
type Plan struct {
	Steps    []Step
	Warnings diag.List
	session  session
}

// Options say how Run connects, and who watches it.
type Options struct {
	Engine engine.Options
	DryRun bool // plan and check, but change nothing
	// Preparing, if set, is called before Run waits for its turn, plans and checks. What it returns is called after.
	Preparing func() (ended func(error))
	// Progress, if set, is likewise called around step i of n.
	Progress func(i, n int, step Step) (ended func(error))
}

// Run brings a database to the definitions. A refusal is a diag.List, and comes before any change.
// It opens the database itself, because the locks and settings of its session must end with it.
func Run(ctx context.Context, url string, r Request, o Options) (*Plan, error) {
	wishes, err := readWishes(r)
	if err != nil {
		return nil, err
	}
	if strings.HasPrefix(strings.ToLower(url), "sqlite:") {
		o.Engine.MaxConns = 1 // a setting that no transaction may change must reach the transaction's connection
	}
	pool, err := dialect.Open(ctx, url, o.Engine)
	if err != nil {
		return nil, err
	}
	defer pool.Close()
	p := newPlanner(pool, r, wishes)
	session := p.backend.session()
	if err := execute(ctx, pool, session.before); err != nil {
		return nil, err
	}
	var plan *Plan
	// Each statement must see what a rival committed while we waited for our turn.
	isolation := engine.TxOptions{Isolation: session.isolation, ReadOnly: o.DryRun && pool.Dialect().Traits().OneWriter}
	err = pool.Transaction(ctx, isolation, func(tx *engine.DB) error {
		ended := func(error) {}
		if o.Preparing != nil {
			ended = o.Preparing()
		}
		plan, err = p.prepare(ctx, tx, o.DryRun)
		ended(err)
		if err != nil || o.DryRun {
			return err
		}
		return plan.apply(ctx, tx, o)
	})
	if plan == nil && waitedTooLong(pool, err) {
		err = fmt.Errorf("%w\n%s\nnothing was changed", err, inUse)
	}
	return plan, err
}

// prepare waits for its turn, plans, and runs the checks.
func (p *planner) prepare(ctx context.Context, tx *engine.DB, dryRun bool) (*Plan, error) {
	if !dryRun {
		if err := execute(ctx, tx, p.backend.awaitTurn()); err != nil {
			return nil, fmt.Errorf("waiting for another migration: %w", err)
		}
	}
	if err := execute(ctx, tx, p.backend.session().settings); err != nil {
		return nil, err
	}
	p.live = tx
	if err := p.plan(ctx); err != nil {
		return nil, err
	}
	if err := p.runChecks(ctx); err != nil {
		return nil, err
	}
	if err := p.readOldJobs(ctx); err != nil {
		return nil, err
	}
	if err := p.backend.rehearse(ctx); err != nil {
		return nil, err
	}
	return p.finish(nil)
}

func (plan *Plan) apply(ctx context.Context, tx *engine.DB, o Options) error {
	for i, step := range plan.Steps {
		ended := func(error) {}
		if o.Progress != nil {
			ended = o.Progress(i+1, len(plan.Steps), step)
		}
		err := execute(ctx, tx, step.SQL)
		ended(err)
		if err != nil {
			return explain(tx, step, err)
		}
	}
	return nil
}

const inUse = "a table stayed in use for longer than --lock-wait"

// waitedTooLong tells a lock that the server has given up on from a lost connection, which may be retried too.
func waitedTooLong(db *engine.DB, err error) bool {
	return err != nil && (errors.Is(db.Dialect().Classify(err, "").Kind, engine.ErrRetryable) || isTimeout(err))
}

// explain says what state a failed step has left.
func explain(db *engine.DB, step Step, err error) error {
	state := "nothing was changed"
	if db.Dialect().Traits().DDLCommits {
		state = "the steps before it are done; run the same command again to finish"
	}
	if waitedTooLong(db, err) {
		state = inUse + "\n" + state
	}
	return fmt.Errorf("%s: %w%s\n%s", step.Title, err, detail(err), state)
}

func execute(ctx context.Context, db *engine.DB, statements []string) error {
	for _, text := range statements {
		if err := db.Command(ctx, text); err != nil {
			return err
		}
	}
	return nil
}

// Script plans the way from older definitions, with a handle that need not have a database.
// It cannot look at the rows, so its first step fails for whatever Run would refuse.
func Script(ctx context.Context, db *engine.DB, old *model.Pipeline, r Request) (*Plan, error) {
	wishes, err := readWishes(r)
	if err != nil {
		return nil, err
	}
	p := newPlanner(db, r, wishes)
	p.old = old
	if err := p.plan(ctx); err != nil {
		return nil, err
	}
	return p.finish(p.guards())
}

// session is what goes around the steps.
type session struct {
	before    []string // outside the transaction
	isolation sql.IsolationLevel
	settings  []string // first inside it
	// A script also has these: the start and end of its transaction, and what undoes before.
	begin, commit string
	after         []string
	// alone says that a runner must not put the script in a transaction of its own.
	alone bool
}
