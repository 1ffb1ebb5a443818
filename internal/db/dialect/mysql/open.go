package mysql

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net"
	"net/url"
	"strings"
	"time"

	driver "github.com/go-sql-driver/mysql"

	"github.com/djgen/djgen/internal/db/engine"
)

const dialTimeout = 30 * time.Second

// Open connects to mysql://user:password@host:port/. The URL takes the driver's
// parameters, such as tls=true, and socket=PATH in place of a host.
func Open(ctx context.Context, address string, o engine.Options) (*engine.DB, error) {
	u, err := engine.ParseURL(address, "mysql", "mariadb")
	if err != nil {
		return nil, err
	}
	config, err := configure(u)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", engine.ErrURL, err)
	}
	connector, err := driver.NewConnector(config)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", engine.ErrURL, err)
	}
	return engine.Own(ctx, Dialect{}, sql.OpenDB(connector), o)
}

func configure(u *url.URL) (*driver.Config, error) {
	params := u.Query()
	if params.Has("password") {
		return nil, errors.New("the password goes before the host, as in user:password@host")
	}
	socket := params.Get("socket")
	params.Del("socket")
	params.Set("charset", "utf8mb4")
	params.Set("tinyInt1IsBool", "false") // a stored 2 must not read as true
	params.Set("autocommit", "1")
	for _, s := range settings {
		params.Set(s[0], s[1])
	}
	config, err := driver.ParseDSN("/?" + params.Encode())
	if err != nil {
		return nil, err
	}
	config.Net, config.Addr = "tcp", net.JoinHostPort(cmp.Or(u.Hostname(), "localhost"), cmp.Or(u.Port(), "3306"))
	if socket != "" {
		config.Net, config.Addr = "unix", socket
	}
	config.TLS = nil // it was made for the default host; the connector makes it again
	config.User, config.DBName = u.User.Username(), strings.Trim(u.Path, "/")
	config.Passwd, _ = u.User.Password()
	config.Timeout = cmp.Or(config.Timeout, dialTimeout)
	config.MaxAllowedPacket = 0   // ask the server
	config.ClientFoundRows = true // an update counts the rows that it matched
	config.Logger = &driver.NopLogger{}
	return config, nil
}

// Wrap returns a handle on the application's pool, whose sessions it leaves as they are.
func Wrap(db *sql.DB, o engine.Options) *engine.DB { return engine.Wrap(Dialect{Foreign: true}, db, o) }

// WrapTx returns a handle on the application's transaction.
func WrapTx(tx *sql.Tx, o engine.Options) *engine.DB {
	return engine.WrapTx(Dialect{Foreign: true}, tx, o)
}
