package dbtest

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"github.com/jackc/pgx/v5"
	_ "github.com/jackc/pgx/v5/stdlib" // the driver of Engine.DB
)

var postgres = &product{
	name:    Postgres,
	program: "postgres",
	folders: []string{
		"/usr/lib/postgresql/*/bin", "/usr/pgsql-*/bin", "/usr/local/pgsql/bin",
		"/opt/homebrew/opt/postgresql*/bin", "/usr/local/opt/postgresql*/bin", "/home/linuxbrew/.linuxbrew/opt/postgresql*/bin",
		"/Applications/Postgres.app/Contents/Versions/latest/bin",
	},
	url:  "postgres://postgres@127.0.0.1:%d/postgres",
	quit: syscall.SIGQUIT, // at once, but it frees its shared memory

	initialize: func(s *Server) error {
		err := s.run("initdb", "--pgdata="+s.data(), "--username=postgres", "--auth=trust", "--no-sync",
			"--encoding=UTF8", "--locale=C", "--lc-ctype="+utf8Locale())
		if err != nil {
			return err
		}
		// A role that a test creates needs its password, as it would on MariaDB.
		const access = "host all postgres 127.0.0.1/32 trust\nhost all all 127.0.0.1/32 scram-sha-256\n"
		return os.WriteFile(filepath.Join(s.data(), "pg_hba.conf"), []byte(access), 0o600)
	},
	arguments: func(s *Server) []string {
		return []string{
			"-D", s.data(), "--listen_addresses=127.0.0.1", "--port=" + strconv.Itoa(s.port), "--unix_socket_directories=",
			"--timezone=" + zone, "--max_connections=300", "--max_locks_per_transaction=256", "--dynamic_shared_memory_type=mmap",
			// A synchronous commit hands the log to the system, which is enough to survive a kill.
			"--fsync=off", "--full_page_writes=off", "--synchronous_commit=" + strconv.FormatBool(s.durable),
			"--log_min_error_statement=panic",
		}
	},

	secure: func(certificate, key string) []string {
		return []string{"--ssl=on", "--ssl_cert_file=" + certificate, "--ssl_key_file=" + key}
	},

	listSchemas: "SELECT nspname FROM pg_namespace",
	dropSchema: func(name string) string {
		return "SET lock_timeout = '60s'; DROP SCHEMA " + pgx.Identifier{name}.Sanitize() + " CASCADE"
	},
	listWorkers: "SELECT pid FROM pg_stat_activity WHERE pid <> pg_backend_pid()",
	schemaUse:   `(SCHEMA )%[1]s;|([ ':])%[1]s\.`,
}

// utf8Locale returns a locale in which upper and lower know more than ASCII.
func utf8Locale() string {
	out, _ := exec.Command("locale", "-a").Output()
	installed := strings.Fields(string(out))
	for _, name := range []string{"C.utf8", "en_US.UTF-8", "en_US.utf8"} {
		if slices.Contains(installed, name) {
			return name
		}
	}
	return "C.UTF-8"
}
