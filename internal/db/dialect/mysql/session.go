package mysql

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"net"

	mysqldriver "github.com/go-sql-driver/mysql"

	"github.com/djgen/djgen/internal/db/engine"
)

// driverConn is what the driver's connections can do.
type driverConn interface {
	driver.Conn
	driver.ConnBeginTx
	driver.ConnPrepareContext
	driver.ExecerContext
	driver.QueryerContext
	driver.NamedValueChecker
	driver.Pinger
	driver.SessionResetter
	driver.Validator
}

// session is a connection of a pool that Open made. When a context ends, the driver would hang up, and the
// server run on and perhaps commit. So a session hides contexts from the driver, and stops the statement itself.
type session struct {
	driverConn
	host   *host
	socket net.Conn
	thread thread // zero where the server does not tell
	unfit  bool   // its node has left the cluster, or it has hung up

	unlink      func() bool // from the context that is watched, or nil
	interrupted chan func() // gives unwatch what ends an Interrupt
}

// introduce readies a new session, and refuses a node that is cut off from its cluster.
func (s *session) introduce(ctx context.Context) error {
	if s.host.syncWait {
		// Before each read, update, delete and insert, catch up with the cluster. Other servers have no such setting.
		_, err := s.driverConn.ExecContext(ctx, "SET wsrep_sync_wait = 7", nil)
		if err != nil && errorNumber(err) == 0 {
			return err
		}
	}
	row, err := s.firstRow(ctx, "SHOW STATUS LIKE 'wsrep_local_state'")
	const donor, synced = "2", "4"
	switch {
	case errorNumber(err) == errNodeNotReady, err != nil && errorNumber(err) == 0:
		return err
	case len(row) == 2 && row[1] != donor && row[1] != synced:
		return errors.New("the node is not in step with its cluster")
	}
	row, err = s.firstRow(ctx, "SELECT id, host FROM information_schema.processlist WHERE id = CONNECTION_ID()")
	if len(row) == 2 {
		s.thread = thread{id: row[0], client: row[1]}
	}
	if errorNumber(err) == 0 {
		return err
	}
	return nil
}

// firstRow returns the first row of a query as text, or nil if there is none.
func (s *session) firstRow(ctx context.Context, query string) ([]string, error) {
	rows, err := s.QueryContext(ctx, query, nil)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	values := make([]driver.Value, len(rows.Columns()))
	err = rows.Next(values)
	if errors.Is(err, io.EOF) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	row := make([]string, len(values))
	for i, v := range values {
		if text, isText := v.([]byte); isText {
			v = string(text)
		}
		row[i] = fmt.Sprint(v)
	}
	return row, nil
}

// watch interrupts the session if ctx ends before the caller calls unwatch. Until then it wakes no other goroutine.
func (s *session) watch(ctx context.Context) {
	if ctx.Done() != nil {
		s.unlink = context.AfterFunc(ctx, func() { s.interrupted <- engine.Interrupt(ctx, s.ask, s.hangUp) })
	}
}

func (s *session) unwatch() {
	unlink := s.unlink
	s.unlink = nil
	if unlink == nil || unlink() {
		return
	}
	answered := <-s.interrupted
	answered()
}

func (s *session) ask(ctx context.Context) { s.thread.kill(ctx, s.host.side, "QUERY") }

// hangUp also ends the server's side, which would keep its locks until it next used the socket.
func (s *session) hangUp() {
	_ = s.socket.Close()
	go func() {
		ctx, free := context.WithTimeout(context.Background(), engine.SweepTime)
		defer free()
		s.thread.kill(ctx, s.host.side, "CONNECTION")
	}()
}

// noting passes an error on, and keeps the pool from using a node again that can no longer serve.
func (s *session) noting(err error) error {
	if err != nil && errorNumber(err) == errNodeNotReady {
		s.unfit = true
	}
	return err
}

// IsValid tells the pool whether to keep the session.
func (s *session) IsValid() bool { return !s.unfit && s.driverConn.IsValid() }

// ExecContext runs a statement that is not prepared.
func (s *session) ExecContext(ctx context.Context, text string, args []driver.NamedValue) (driver.Result, error) {
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	s.watch(ctx)
	defer s.unwatch()
	result, err := s.driverConn.ExecContext(context.Background(), text, args)
	return result, s.noting(err)
}

// PrepareContext may wait for a table's lock, so it is watched too.
func (s *session) PrepareContext(ctx context.Context, text string) (driver.Stmt, error) {
	s.watch(ctx)
	defer s.unwatch()
	prepared, err := s.driverConn.PrepareContext(context.Background(), text)
	if err != nil {
		return nil, s.noting(err)
	}
	return &statement{prepared.(driverStmt), s}, nil
}

// BeginTx keeps its context for the commit and the rollback, which the driver would let wait for ever.
func (s *session) BeginTx(ctx context.Context, options driver.TxOptions) (driver.Tx, error) {
	s.watch(ctx)
	defer s.unwatch()
	begun, err := s.driverConn.BeginTx(context.Background(), options)
	if err != nil {
		return nil, s.noting(err)
	}
	ending := func(end func() error) error {
		s.watch(ctx)
		defer s.unwatch()
		return s.noting(end())
	}
	return transaction{begun, ending}, nil
}

type transaction struct {
	begun  driver.Tx
	ending func(end func() error) error
}

func (t transaction) Commit() error   { return t.ending(t.begun.Commit) }
func (t transaction) Rollback() error { return t.ending(t.begun.Rollback) }

// driverStmt is what the driver's prepared statements can do.
type driverStmt interface {
	driver.Stmt
	driver.StmtExecContext
	driver.StmtQueryContext
	driver.NamedValueChecker
}

type statement struct {
	driverStmt
	session *session
}

func (s *statement) ExecContext(ctx context.Context, args []driver.NamedValue) (driver.Result, error) {
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	s.session.watch(ctx)
	defer s.session.unwatch()
	result, err := s.driverStmt.ExecContext(context.Background(), args)
	return result, s.session.noting(err)
}

func (s *statement) QueryContext(ctx context.Context, args []driver.NamedValue) (driver.Rows, error) {
	lending, lent := ctx.(*engine.Lending)
	if lent {
		ctx = lending.Context
	}
	s.session.watch(ctx)
	rows, err := s.driverStmt.QueryContext(context.Background(), args)
	if err != nil {
		s.session.unwatch()
		return nil, s.session.noting(err)
	}
	if ctx.Done() == nil {
		return rows, nil
	}
	if lent {
		lending.Watched = true
	}
	return &watchedRows{rows, s.session}, nil
}

// watchedRows stay watched while Close reads what remains of them.
type watchedRows struct {
	driver.Rows
	session *session
}

func (r *watchedRows) Next(dest []driver.Value) error { return r.heeding(r.Rows.Next(dest)) }

func (r *watchedRows) Close() error {
	defer r.session.unwatch()
	return r.heeding(r.Rows.Close())
}

// heeding passes an error on, and hangs up if the server may have rolled the transaction back. Nobody
// sees the error of rows that were stopped, and each later statement would commit by itself.
func (r *watchedRows) heeding(err error) error {
	if err == nil || errorNumber(err) == 0 {
		return err
	}
	fault := Dialect{}.Classify(err, "")
	if fault.Fatal || fault.Unsure || errors.Is(fault.Kind, engine.ErrRetryable) {
		_ = r.session.socket.Close()
		r.session.unfit = true
	}
	return err
}

// errorNumber returns the server's number for an error, or 0 if it is not the server's.
func errorNumber(err error) uint16 {
	if e, ok := errors.AsType[*mysqldriver.MySQLError](err); ok {
		return e.Number
	}
	return 0
}
