package engine

import (
	"context"
	"errors"
	"time"
)

// A call returns within two seconds of its context's end. At worst it spends settleTime, cleanupTime and markTime.
const (
	// settleTime is how long the server has to say what became of a statement or a commit.
	settleTime = 1200 * time.Millisecond
	// cleanupTime is how long it then has to undo a transaction, or a part of one.
	cleanupTime = 500 * time.Millisecond
	// markTime is how long database/sql has to note a rollback whose answer nobody waits for.
	markTime = 100 * time.Millisecond
)

// errGaveUp is the cause with which a context ends when nobody waits for the server any longer.
var errGaveUp = errors.New("the server did not answer in time")

// endOf is ctx.Err, but does not wait for the context's timer. A socket that has the same deadline may fail first.
func endOf(ctx context.Context) error {
	deadline, ok := ctx.Deadline()
	if ctx.Err() == nil && ok && !time.Now().Before(deadline) {
		return context.DeadlineExceeded
	}
	return ctx.Err()
}

// outlast returns a context that ends some time after ctx does. The caller calls free.
func outlast(ctx context.Context, by time.Duration) (patient context.Context, free func()) {
	if ctx.Done() == nil {
		return ctx, func() {}
	}
	patient, end := context.WithCancelCause(context.WithoutCancel(ctx))
	unlink := context.AfterFunc(ctx, func() {
		time.AfterFunc(by, func() { end(errGaveUp) })
	})
	return patient, func() { unlink() }
}

// await runs f, which heeds no context. If ctx ends first, f runs on and the error is errGaveUp.
func await(ctx context.Context, f func() error) error {
	if ctx.Done() == nil {
		return f()
	}
	result := make(chan error, 1)
	go func() { result <- f() }()
	select {
	case err := <-result:
		return err
	case <-ctx.Done():
		return errGaveUp
	}
}

// Interrupt stops the statement on a connection, whose context has ended. The connection stays open
// for the server's answer, which is the only way to know whether a write was stored.
//
// It calls ask, which sends the server a request to stop, until the caller calls answered. A request
// can arrive before its statement does, so one is not enough. If no answer comes, it calls hangUp.
// After answered has returned, no request is under way that could hit the connection's next statement.
func Interrupt(ended context.Context, ask func(context.Context), hangUp func()) (answered func()) {
	if errors.Is(context.Cause(ended), errGaveUp) {
		hangUp()
		return func() {}
	}
	answer, quiet := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(quiet)
		limit, free := context.WithTimeout(context.Background(), settleTime)
		defer free()
		for wait := 2 * time.Millisecond; limit.Err() == nil; wait *= 2 {
			select {
			case <-answer:
				return
			case <-limit.Done():
			case <-time.After(wait):
				ask(limit)
			}
		}
		hangUp()
	}()
	return func() {
		close(answer)
		<-quiet
	}
}

// SweepTime bounds the attempt to stop a statement for which nobody waits any longer.
const SweepTime = 30 * time.Second
