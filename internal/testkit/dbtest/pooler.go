package dbtest

import (
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// Pooled returns a fresh place on PostgreSQL, behind a PgBouncer that shares two connections in transaction mode.
func Pooled(tb testing.TB) Engine {
	tb.Helper()
	e := New(tb, Postgres)
	u, err := url.Parse(e.URL)
	check(tb, err)
	config := func(s *Server) string { return filepath.Join(s.dir, "pgbouncer.ini") }
	s, err := startServer(&product{
		name: "pgbouncer", program: "pgbouncer", folders: []string{"/usr/sbin"}, url: postgres.url, quit: syscall.SIGKILL,

		initialize: func(*Server) error { return nil },
		arguments: func(s *Server) []string {
			text := fmt.Sprintf(poolerConfig, u.Hostname(), u.Port(), u.User.Username(), strings.TrimPrefix(u.Path, "/"), s.port)
			check(tb, os.WriteFile(config(s), []byte(text), 0o644)) //nolint:gosec // under root, the pooler runs as another user
			return []string{config(s)}
		},
	}, false)
	checkStarted(tb, err)
	tb.Cleanup(s.stop)
	e.URL = s.URL
	return e
}

const poolerConfig = `[databases]
postgres = host=%s port=%s user=%s dbname=%s
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = %d
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = 2
`
