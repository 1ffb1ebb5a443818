package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	lib "modernc.org/sqlite/lib"

	"github.com/djgen/djgen/internal/db/engine"
)

const memory = ":memory:"

// Open opens sqlite:FILE, and creates the file if it is missing. sqlite::memory: lasts until Close.
func Open(ctx context.Context, address string, o engine.Options) (*engine.DB, error) {
	scheme, file, _ := strings.Cut(address, ":")
	hasUser := strings.HasPrefix(file, "//") && !strings.HasPrefix(file, "///") && strings.Contains(file, "@")
	if !strings.EqualFold(scheme, "sqlite") || file == "" || hasUser || strings.Contains(filepath.Base(file), "?") {
		return nil, fmt.Errorf("%w: write sqlite:FILE or sqlite::memory:, with no user and no parameters", engine.ErrURL)
	}
	name := memory
	if file == memory {
		o.MaxConns = 1 // each connection would have its own database
	} else {
		// Later connections must find the same file, wherever the program has moved.
		path, err := filepath.Abs(strings.TrimPrefix(file, "//"))
		if err == nil {
			_, err = os.Stat(filepath.Dir(path)) // SQLite would not name the cause
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", file, err)
		}
		if _, err := os.Stat(path); o.MustExist && errors.Is(err, fs.ErrNotExist) {
			return nil, fmt.Errorf(`%s: %w; "djgen declare" creates it`, file, fs.ErrNotExist)
		}
		name = (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}).String()
	}
	conns, err := sql.Open("sqlite", fmt.Sprintf("%s?_txlock=immediate&_pragma=foreign_keys(1)&_pragma=busy_timeout(%d)", name, engine.WriteWait.Milliseconds()))
	if err != nil {
		return nil, err
	}
	db, err := engine.Own(ctx, Dialect{}, conns, o)
	if err == nil {
		err = useWAL(ctx, db)
	}
	if err != nil {
		_ = conns.Close()
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	return db, nil
}

// useWAL lets readers and a writer work at once. SQLite does not wait for a rival who does the same.
func useWAL(ctx context.Context, db *engine.DB) error {
	for start := time.Now(); ; time.Sleep(5 * time.Millisecond) {
		_, err := db.Pool().ExecContext(ctx, "PRAGMA journal_mode = WAL")
		switch code := errorCode(err) & 0xff; {
		case code == lib.SQLITE_READONLY: // it can still be read
			return nil
		case code != lib.SQLITE_BUSY || time.Since(start) > engine.WriteWait:
			return err
		}
	}
}

// Wrap returns a handle on the application's pool. A write fails on a connection that ignores foreign keys.
func Wrap(db *sql.DB, o engine.Options) *engine.DB { return engine.Wrap(Dialect{Foreign: true}, db, o) }

// WrapTx returns a handle on the application's transaction.
func WrapTx(tx *sql.Tx, o engine.Options) *engine.DB {
	return engine.WrapTx(Dialect{Foreign: true}, tx, o)
}
