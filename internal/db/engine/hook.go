package engine

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"slices"
	"time"
)

// Hook sees a statement when it has ended. It may be called from many goroutines at once.
type Hook func(ctx context.Context, e Event)

// Event describes one statement.
type Event struct {
	SQL      string
	Args     []any         // nil unless values were asked for
	Duration time.Duration // of a query, until its last row was read
	Rows     int64         // read or affected
	// Err wraps the same sentinel as the caller's error. Unless values were asked
	// for, it has the engine's code in place of its message, which may quote them.
	Err error
}

// LogHook logs each statement at the debug level, and each that fails as an error.
func LogHook(logger *slog.Logger) Hook {
	return func(ctx context.Context, e Event) {
		level := slog.LevelDebug
		attrs := []slog.Attr{slog.String("sql", e.SQL), slog.Duration("duration", e.Duration), slog.Int64("rows", e.Rows)}
		if e.Args != nil {
			attrs = append(attrs, slog.Any("args", e.Args))
		}
		if e.Err != nil {
			level, attrs = slog.LevelError, append(attrs, slog.Any("error", e.Err))
		}
		logger.LogAttrs(ctx, level, "statement", attrs...)
	}
}

// now reads the clock only for a hook.
func (db *DB) now() time.Time {
	if db.options.Hook == nil {
		return time.Time{}
	}
	return time.Now()
}

func (db *DB) report(ctx context.Context, start time.Time, e Event) {
	if db.options.Hook == nil {
		return
	}
	e.Duration = time.Since(start)
	if db.options.HookValues {
		e.Args = slices.Clone(e.Args) // an insert reuses them
	} else {
		e.Args, e.Err = nil, db.redact(e.Err, e.SQL)
	}
	db.options.Hook(ctx, e)
}

var harmless = []error{
	ErrOutcomeUnknown, errLost, errStale, errServerFull, ErrTxAborted, ErrTxEnded, ErrTxBusy, ErrOffline,
	ErrRetryable, ErrDuplicate, ErrMissingParent, ErrHasDependents, ErrInvalidValue,
	context.Canceled, context.DeadlineExceeded, driver.ErrBadConn, sql.ErrTxDone,
}

// redact keeps only those parts of an error that cannot hold a value.
func (db *DB) redact(err error, statement string) error {
	if err == nil {
		return nil
	}
	if network, ok := errors.AsType[*net.OpError](err); ok {
		return network
	}
	kind := errors.New("the statement failed")
	if i := slices.IndexFunc(harmless, func(e error) bool { return errors.Is(err, e) }); i >= 0 {
		kind = harmless[i]
	}
	if code := db.Dialect().Classify(err, statement).Code; code != "" {
		return fmt.Errorf("%w (%s)", kind, code)
	}
	return kind
}
