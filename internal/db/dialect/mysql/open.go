package mysql

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"database/sql"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"strings"
	"time"

	driver "github.com/go-sql-driver/mysql"

	"github.com/djgen/djgen/internal/db/engine"
)

// How long connecting to one host may take, unless the URL says. With several, a dead one must leave time for the next.
const (
	dialTimeout     = 30 * time.Second
	failoverTimeout = 5 * time.Second
)

// Open connects to mysql://user:password@host:port,host:port/. The URL takes the driver's parameters,
// such as tls=true, and these: socket=PATH in place of a host, sslrootcert=FILE, and load_balance_hosts=random.
func Open(ctx context.Context, address string, o engine.Options) (*engine.DB, error) {
	u, err := engine.ParseURL(address, "mysql", "mariadb")
	if err != nil {
		return nil, err
	}
	d := Dialect{ServerZone: o.ServerTimeZone}
	servers, err := hostsOf(u, d)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", engine.ErrURL, err)
	}
	return engine.Own(ctx, d, sql.OpenDB(servers), o)
}

func hostsOf(u *url.URL, d Dialect) (*hosts, error) {
	params := u.Query()
	take := func(name string) string {
		defer params.Del(name)
		return params.Get(name)
	}
	socket, authority, balance := take("socket"), take("sslrootcert"), take("load_balance_hosts")
	if balance != "" && balance != "random" && balance != "disable" {
		return nil, errors.New("load_balance_hosts must be random or disable")
	}
	network, addresses := "tcp", strings.Split(u.Host, ",")
	if socket != "" {
		network, addresses = "unix", []string{socket}
	}
	shared, err := d.configure(u, params)
	if err != nil {
		return nil, err
	}
	if len(addresses) > 1 {
		shared.Timeout = cmp.Or(shared.Timeout, failoverTimeout)
	}
	shared.Net, shared.Timeout = network, cmp.Or(shared.Timeout, dialTimeout)
	err = secure(shared, authority)
	if err != nil {
		return nil, err
	}
	servers := &hosts{random: balance == "random"}
	for _, address := range addresses {
		config := shared.Clone()
		config.Addr = address
		if network == "tcp" {
			place := url.URL{Host: address}
			config.Addr = net.JoinHostPort(cmp.Or(place.Hostname(), "localhost"), cmp.Or(place.Port(), "3306"))
		}
		one, err := newHost(config)
		if err != nil {
			return nil, errors.Join(err, servers.Close())
		}
		servers.all = append(servers.all, one)
	}
	return servers, nil
}

// configure returns what all hosts share.
func (d Dialect) configure(u *url.URL, params url.Values) (*driver.Config, error) {
	if params.Has("password") {
		return nil, errors.New("the password goes before the host, as in user:password@host")
	}
	params.Set("charset", "utf8mb4")
	params.Set("tinyInt1IsBool", "false") // a stored 2 must not read as true
	params.Set("autocommit", "1")
	for _, s := range d.settings() {
		params.Set(s[0], s[1])
	}
	params.Set("net_write_timeout", cmp.Or(params.Get("net_write_timeout"), writeTimeout))
	config, err := driver.ParseDSN("/?" + params.Encode())
	if err != nil {
		return nil, err
	}
	config.TLS = nil // it was made for the default host; the connector makes it again
	config.User, config.DBName = u.User.Username(), strings.Trim(u.Path, "/")
	config.Passwd, _ = u.User.Password()
	config.MaxAllowedPacket = 0   // ask the server
	config.ClientFoundRows = true // an update counts the rows that it matched
	config.Logger = &driver.NopLogger{}
	return config, nil
}

// secure chooses the TLS of a URL that names none, or that names the file of an authority to trust.
func secure(config *driver.Config, authority string) error {
	if authority == "" {
		if config.TLSConfig == "" && config.Net == "tcp" {
			config.TLSConfig = "preferred"
		}
		return nil
	}
	if config.TLSConfig != "" && config.TLSConfig != "true" {
		return errors.New("sslrootcert verifies the server, so tls can only be true beside it")
	}
	certificates, err := os.ReadFile(authority)
	if err != nil {
		return fmt.Errorf("sslrootcert: %w", err)
	}
	trusted := x509.NewCertPool()
	if !trusted.AppendCertsFromPEM(certificates) {
		return fmt.Errorf("sslrootcert: %s holds no certificate in PEM form", authority)
	}
	config.TLS = &tls.Config{RootCAs: trusted, MinVersion: tls.VersionTLS12}
	return nil
}

// Wrap returns a handle on the application's pool, whose sessions it leaves as they are.
func Wrap(db *sql.DB, o engine.Options) *engine.DB {
	return engine.Wrap(Dialect{Foreign: true, ServerZone: o.ServerTimeZone}, db, o)
}

// WrapTx returns a handle on the application's transaction.
func WrapTx(tx *sql.Tx, o engine.Options) *engine.DB {
	return engine.WrapTx(Dialect{Foreign: true, ServerZone: o.ServerTimeZone}, tx, o)
}
