package engine

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"sync"
	"time"
)

// WriteWait is how long a writer waits for a database that has one write lock.
const WriteWait = time.Minute

// pool is what all handles on one sql.DB share.
type pool struct {
	conns      *sql.DB
	owned      bool
	statements *cache
	writer     chan struct{} // holds a token while someone writes; nil where the engine has row locks

	mu      sync.Mutex
	streams []*Rows // those that hold a connection, oldest first
}

func newPool(conns *sql.DB, traits *Traits, statements int) *pool {
	p := &pool{conns: conns, statements: newCache(conns, traits, statements)}
	if traits.OneWriter {
		p.writer = make(chan struct{}, 1)
	}
	return p
}

// lockWriter queues writers in order. The engine's own lock makes them poll, and starves some.
func (p *pool) lockWriter(ctx context.Context) error {
	if p.writer == nil {
		return nil
	}
	p.makeRoom(ctx) // the writer before us may be waiting for the connection of our stream
	select {
	case p.writer <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(WriteWait):
		return fmt.Errorf("%w: it has held the write lock for %s; inside a transaction, use only its own handle", ErrRetryable, WriteWait)
	}
}

// awaitWriter bounds the wait of a reader for a lone connection, which its own transaction may hold.
func (p *pool) awaitWriter(ctx context.Context) error {
	if len(p.writer) == 0 || p.conns.Stats().MaxOpenConnections != 1 {
		return nil
	}
	err := p.lockWriter(ctx)
	if err == nil {
		p.unlockWriter()
	}
	return err
}

func (p *pool) unlockWriter() {
	if p.writer != nil {
		<-p.writer
	}
}

func (p *pool) track(r *Rows) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.streams = append(p.streams, r)
}

func (p *pool) forget(r *Rows) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if i := slices.Index(p.streams, r); i >= 0 {
		p.streams = slices.Delete(p.streams, i, i+1)
	}
}

// makeRoom buffers a stream where streams hold every connection, since their
// readers may be the ones who wait. It takes the newest: the long ones are old.
func (p *pool) makeRoom(ctx context.Context) {
	p.mu.Lock()
	var newest *Rows
	if n := len(p.streams); n > 0 {
		if most := p.conns.Stats().MaxOpenConnections; most > 0 && n >= most {
			newest = p.streams[n-1]
		}
	}
	p.mu.Unlock()
	if newest != nil {
		_ = newest.detachBy(ctx, newest.buffer) // the next use of ctx fails
	}
}

func (p *pool) bufferAll(ctx context.Context) {
	p.mu.Lock()
	streams := slices.Clone(p.streams)
	p.mu.Unlock()
	for _, r := range streams {
		_ = r.detachBy(ctx, r.buffer) // the next use of ctx fails
	}
}
