package mysql

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"sync/atomic"
	"time"

	mysqldriver "github.com/go-sql-driver/mysql"
)

// unreachable is the error of a connection that was never made, so nothing was sent.
type unreachable struct{ error }

func (u unreachable) Unwrap() error { return u.error }

// hosts is a driver.Connector that takes the first of several servers that is up.
type hosts struct {
	all    []*host
	random bool         // spread connections over all of them
	last   atomic.Int32 // the one that answered last is tried first, so a dead one delays only once
}

// Connect returns a *session.
func (h *hosts) Connect(ctx context.Context) (driver.Conn, error) {
	first := int(h.last.Load())
	if h.random {
		first = rand.N(len(h.all)) //nolint:gosec // only spreads load
	}
	var faults []error
	for i := range h.all {
		n := (first + i) % len(h.all)
		s, err := h.all[n].connect(ctx)
		if err == nil {
			h.last.Store(int32(n)) //nolint:gosec // a URL has few hosts
			return s, nil
		}
		if len(h.all) > 1 {
			err = fmt.Errorf("%s: %w", h.all[n].address, err)
		}
		faults = append(faults, err)
		if ctx.Err() != nil {
			// The next caller must not spend its time on this host too.
			h.last.CompareAndSwap(int32(first), int32((n+1)%len(h.all))) //nolint:gosec // a URL has few hosts
			break
		}
	}
	return nil, unreachable{errors.Join(faults...)}
}

// Driver returns the driver that each host uses.
func (*hosts) Driver() driver.Driver { return mysqldriver.MySQLDriver{} }

// Close is called by the pool as it closes.
func (h *hosts) Close() error {
	var faults []error
	for _, one := range h.all {
		faults = append(faults, one.side.Close())
	}
	return errors.Join(faults...)
}

// host is one server.
type host struct {
	address   string
	connector driver.Connector
	timeout   time.Duration // for all of connecting
	syncWait  bool          // sessions wait for what other nodes of a cluster have committed
	// side carries requests to stop a statement, which must not wait for a connection of a full pool.
	side *sql.DB
}

func newHost(config *mysqldriver.Config) (*host, error) {
	config.DialFunc = dialInto
	connector, err := mysqldriver.NewConnector(config)
	if err != nil {
		return nil, err
	}
	const sideConns, sideIdle = 2, 10 * time.Second
	side := sql.OpenDB(connector)
	side.SetMaxOpenConns(sideConns)
	side.SetConnMaxIdleTime(sideIdle)
	_, chosen := config.Params["wsrep_sync_wait"]
	return &host{address: config.Addr, connector: connector, timeout: config.Timeout, syncWait: !chosen, side: side}, nil
}

// socketKey is the key of a context's *net.Conn, which dialInto fills. The driver has no other way to show its socket.
type socketKey struct{}

func dialInto(ctx context.Context, network, address string) (net.Conn, error) {
	socket, err := new(net.Dialer).DialContext(ctx, network, address)
	if into, wanted := ctx.Value(socketKey{}).(*net.Conn); wanted {
		*into = socket
	}
	return socket, err
}

func (h *host) connect(ctx context.Context) (*session, error) {
	ctx, free := context.WithTimeout(ctx, h.timeout)
	defer free()
	s := &session{host: h, interrupted: make(chan func())}
	conn, err := h.connector.Connect(context.WithValue(ctx, socketKey{}, &s.socket))
	if err != nil {
		return nil, err
	}
	s.driverConn = conn.(driverConn)
	err = s.introduce(ctx)
	if err != nil {
		_ = conn.Close()
		return nil, err
	}
	return s, nil
}
