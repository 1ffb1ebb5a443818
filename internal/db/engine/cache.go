package engine

import (
	"context"
	"database/sql"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
)

const (
	// longestKept is the length above which a statement is taken for a one-off.
	longestKept = 64 << 10
	mostWanted  = 32
)

// prepared is a statement that closes when its last user lets go.
type prepared struct {
	*sql.Stmt
	users atomic.Int32  // a cache that holds it is one
	used  atomic.Uint64 // the cache's clock at the last use
}

func newPrepared(s *sql.Stmt) *prepared {
	p := &prepared{Stmt: s}
	p.users.Store(1)
	return p
}

func (p *prepared) release() {
	if p != nil && p.users.Add(-1) == 0 {
		_ = p.Close() // fails only with its connection, which frees it too
	}
}

// cache keeps the statements of a pool that were used last. database/sql
// prepares each again on any connection that lacks it, so they outlive reconnects.
type cache struct {
	conns *sql.DB
	// edition counts the statements that went stale.
	edition atomic.Uint64

	mu       sync.RWMutex
	capacity int
	clock    uint64 // ticks at each miss
	kept     map[string]*prepared
	wanted   []string // what transactions missed
}

func newCache(conns *sql.DB, capacity int) *cache {
	return &cache{conns: conns, capacity: capacity, kept: map[string]*prepared{}}
}

// find returns a kept statement for the caller to release, or nil.
func (c *cache) find(text string) *prepared {
	c.mu.RLock()
	defer c.mu.RUnlock()
	p := c.kept[text]
	if p != nil {
		p.users.Add(1)
		p.used.Store(c.clock)
	}
	return p
}

// get returns a statement for the caller to release.
func (c *cache) get(ctx context.Context, text string) (*prepared, error) {
	if p := c.find(text); p != nil {
		return p, nil
	}
	s, err := c.conns.PrepareContext(ctx, c.fresh(text))
	if err != nil {
		return nil, err
	}
	p := newPrepared(s)
	c.keep(text, p).release()
	return p, nil
}

// fresh marks a text with the edition. A driver that shares statements by their
// text would otherwise hand back a stale one for as long as anyone uses it.
func (c *cache) fresh(text string) string {
	if n := c.edition.Load(); n > 0 {
		return text + " /* " + strconv.FormatUint(n, 10) + " */"
	}
	return text
}

// keep adds a statement, and returns the one that made way for it.
func (c *cache) keep(text string, p *prepared) (evicted *prepared) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.capacity <= 0 || c.kept[text] != nil {
		return nil
	}
	if len(c.kept) >= c.capacity {
		var oldest string
		for t, other := range c.kept {
			if evicted == nil || other.used.Load() < evicted.used.Load() {
				oldest, evicted = t, other
			}
		}
		delete(c.kept, oldest)
	}
	p.users.Add(1)
	p.used.Store(c.clock)
	c.clock++
	c.kept[text] = p
	return evicted
}

// want notes a statement that a transaction missed. To prepare it for the pool
// at once would take a second connection, which may never come free.
func (c *cache) want(text string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.wanted) < mostWanted && !slices.Contains(c.wanted, text) {
		c.wanted = append(c.wanted, text)
	}
}

// prepareWanted is called before a transaction begins.
func (c *cache) prepareWanted(ctx context.Context) {
	c.mu.Lock()
	wanted := c.wanted
	c.wanted = nil
	c.mu.Unlock()
	for _, text := range wanted {
		p, _ := c.get(ctx, text) // whoever runs it next will meet the error
		p.release()
	}
}

// apply empties the cache, since a changed table or a full server concerns more than one statement.
func (c *cache) apply(remedy Remedy) {
	if remedy == PrepareAgain {
		c.edition.Add(1)
	}
	c.mu.Lock()
	dropped := c.kept
	c.kept, c.wanted = map[string]*prepared{}, nil
	c.mu.Unlock()
	for _, p := range dropped {
		p.release()
	}
}

func (c *cache) close() {
	c.mu.Lock()
	c.capacity = 0
	c.mu.Unlock()
	c.apply(FreeStatements)
}
