package main

import (
	"context"
	"io"
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"
)

// longestTidying is a little more than a call to a database takes to return once its context has ended.
const longestTidying = 3 * time.Second

// untidy is read-locked by a command that must not be cut off: one that writes files, or has a database or a child process.
var untidy sync.RWMutex

// mustTidyUp makes a signal wait for the command to return. From then on, the command must heed its context.
func mustTidyUp() { untidy.RLock() }

// untilSignal runs f. SIGINT or SIGTERM ends its context, and abandons it unless it must tidy up.
func untilSignal(f func(ctx context.Context) error) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	ended := make(chan error, 1)
	go func() { ended <- f(ctx) }()
	select {
	case err := <-ended:
		return err
	case <-ctx.Done():
	}
	stop() // a second signal ends the process at once
	if untidy.TryLock() {
		return context.Canceled
	}
	select {
	case err := <-ended:
		return err
	case <-time.After(longestTidying):
		return context.Canceled
	}
}

// interruptible returns a reader that fails when ctx ends, even while the file, such as an idle pipe, blocks.
func interruptible(ctx context.Context, file *os.File) io.Reader {
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		return file
	}
	reader, writer := io.Pipe()
	context.AfterFunc(ctx, func() { writer.CloseWithError(ctx.Err()) })
	go func() {
		_, err := io.Copy(writer, file)
		writer.CloseWithError(err)
	}()
	return reader
}
