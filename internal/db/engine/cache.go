package engine

import (
	"cmp"
	"context"
	"database/sql"
	"math/rand/v2"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// longestKept is the length above which a statement is taken for a one-off.
	longestKept = 64 << 10
	mostWanted  = 32
)

// restTime is how long nothing is kept after the server has run out of statements.
const restTime = time.Minute

// prepared is a statement that closes when its last user lets go.
type prepared struct {
	*sql.Stmt
	users  atomic.Int32  // a cache that holds it is one
	used   atomic.Uint64 // the cache's clock at the last use
	worked atomic.Bool   // it has run without an error
	lender *prepared     // the pool's statement, where this is a transaction's use of that

	// Where the engine has Traits.StopOrphans, the text begins with a tag that no other statement has.
	stopOrphans func()
	orphaned    atomic.Bool // a caller has hung up on it
}

// origin returns the statement whose text and history this one shares.
func (p *prepared) origin() *prepared { return cmp.Or(p.lender, p) }

func (p *prepared) release() { p.releaseBy(context.Background()) }

// releaseBy lets go of a statement. If that closes it, it waits for the driver only until ctx ends.
func (p *prepared) releaseBy(ctx context.Context) {
	if p == nil || p.users.Add(-1) > 0 {
		return
	}
	_ = await(ctx, func() error {
		p.free()
		return nil
	})
}

func (p *prepared) free() {
	_ = p.Close() // fails only with its connection, which frees it too
	p.lender.release()
	if p.orphaned.Load() {
		go p.stopOrphans() // with no user left, whatever still runs under the tag is an orphan
	}
}

// newPrepared gives a statement its first user.
func newPrepared(s *sql.Stmt) *prepared {
	p := &prepared{Stmt: s}
	p.users.Store(1)
	return p
}

// cache keeps the statements of a pool that were used last. database/sql
// prepares each again on any connection that lacks it, so they outlive reconnects.
type cache struct {
	conns       *sql.DB
	stopOrphans func(context.Context, *sql.DB, string)
	// restUntil is the time, in Unix nanoseconds, until which no statement is kept.
	restUntil atomic.Int64
	// edition counts the statements that went stale.
	edition atomic.Uint64

	mu       sync.RWMutex
	capacity int
	clock    uint64 // ticks at each miss
	kept     map[string]*prepared
	wanted   []string // what transactions missed
}

func newCache(conns *sql.DB, traits *Traits, capacity int) *cache {
	return &cache{conns: conns, stopOrphans: traits.StopOrphans, capacity: capacity, kept: map[string]*prepared{}}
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
	p, err := c.prepare(ctx, c.conns, text)
	if err != nil {
		return nil, err
	}
	evicted := c.keep(text, p)
	evicted.releaseBy(ctx)
	return p, nil
}

// prepare returns a new statement for the caller to release. A nil cache is that of a wrapped transaction.
func (c *cache) prepare(ctx context.Context, on runner, text string) (*prepared, error) {
	var stopOrphans func()
	if c != nil {
		// A driver that shares statements by their text would hand back a stale one for as long as anyone uses it.
		if edition := c.edition.Load(); edition > 0 {
			text += " /* " + strconv.FormatUint(edition, 10) + " */"
		}
		if c.stopOrphans != nil {
			tag := "/* dj " + strconv.FormatUint(rand.Uint64(), 36) + " */ "
			text = tag + text
			stopOrphans = func() { c.sweep(tag) }
		}
	}
	s, err := on.PrepareContext(ctx, text)
	if err != nil {
		return nil, err
	}
	p := newPrepared(s)
	p.stopOrphans = stopOrphans
	return p, nil
}

// sweep stops the statements that still run under a tag. It looks twice, since one may not have reached the server at first.
func (c *cache) sweep(tag string) {
	ctx, free := context.WithTimeout(context.Background(), SweepTime)
	defer free()
	c.stopOrphans(ctx, c.conns, tag)
	time.Sleep(time.Second)
	c.stopOrphans(ctx, c.conns, tag)
}

// orphan notes that a caller has hung up on a statement, which therefore gets no new users.
func (c *cache) orphan(text string, p *prepared) {
	if c == nil || p == nil || p.origin().stopOrphans == nil {
		return
	}
	p = p.origin()
	p.orphaned.Store(true)
	c.mu.Lock()
	kept := c.kept[text] == p
	if kept {
		delete(c.kept, text)
	}
	c.mu.Unlock()
	if kept {
		p.release()
	}
}

// resting reports whether statements are closed after each run, to spare a server that is full.
func (c *cache) resting() bool {
	if c == nil {
		return false
	}
	until := c.restUntil.Load()
	return until != 0 && time.Now().UnixNano() < until
}

// releaseAll lets go of statements. A driver may wait for the server to close one, which the caller need not.
func releaseAll(ctx context.Context, statements map[string]*prepared) {
	if len(statements) == 0 {
		return
	}
	_ = await(ctx, func() error {
		for _, p := range statements {
			p.release()
		}
		return nil
	})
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
		p.releaseBy(ctx)
	}
}

// apply empties the cache, since a changed table or a full server concerns more than one statement.
func (c *cache) apply(ctx context.Context, remedy Remedy) {
	if remedy == FreeStatements {
		c.restUntil.Store(time.Now().Add(restTime).UnixNano())
	} else {
		c.edition.Add(1)
	}
	c.empty(ctx)
}

func (c *cache) empty(ctx context.Context) {
	c.mu.Lock()
	dropped := c.kept
	c.kept, c.wanted = map[string]*prepared{}, nil
	c.mu.Unlock()
	releaseAll(ctx, dropped)
}

func (c *cache) close() {
	c.mu.Lock()
	c.capacity = 0
	c.mu.Unlock()
	c.empty(context.Background())
}
