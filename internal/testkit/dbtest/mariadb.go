package dbtest

import (
	"database/sql"
	"net/url"
	"strconv"
	"strings"
	"syscall"

	"github.com/go-sql-driver/mysql"
)

var mariadb = newMariaDB()

func newMariaDB() *product {
	return &product{
		name:    MariaDB,
		program: "mariadbd",
		folders: []string{
			"/usr/sbin", "/usr/bin", "/usr/libexec", "/usr/local/sbin",
			"/opt/homebrew/opt/mariadb*/bin", "/usr/local/opt/mariadb*/bin", "/home/linuxbrew/.linuxbrew/opt/mariadb*/bin",
		},
		url:  "mysql://root@127.0.0.1:%d/",
		quit: syscall.SIGKILL,

		initialize: func(s *Server) error {
			return s.run("mariadb-install-db", append(mariadbStorage(s),
				"--auth-root-authentication-method=normal", "--skip-test-db", "--skip-name-resolve")...)
		},
		arguments: func(s *Server) []string {
			return append(mariadbStorage(s),
				"--bind-address=127.0.0.1", "--port="+strconv.Itoa(s.port), "--skip-name-resolve",
				"--socket=mariadb.sock", "--pid-file=mariadb.pid", "--max-connections=500",
				"--character-set-server=utf8mb4", "--collation-server=utf8mb4_general_ci")
		},

		secure: func(certificate, key string) []string {
			return []string{"--ssl-cert=" + certificate, "--ssl-key=" + key}
		},

		listSchemas: "SELECT schema_name FROM information_schema.schemata",
		dropSchema: func(name string) string {
			return "SET foreign_key_checks = 0, lock_wait_timeout = 60; DROP DATABASE `" + strings.ReplaceAll(name, "`", "``") + "`"
		},
		dumpSetup: "SET time_zone = '+00:00';",
		schemaUse: "(`)%[1]s`|(')%[1]s\\.",
	}
}

// mariadbStorage returns the options that the installer and the server must agree on.
func mariadbStorage(s *Server) []string {
	return []string{
		"--no-defaults", "--datadir=" + s.data(), "--tmpdir=" + s.dir,
		"--innodb-flush-log-at-trx-commit=" + flushLevel(s), "--innodb-doublewrite=0", "--innodb-log-file-size=32M",
		"--loose-innodb-flush-method=nosync", "--innodb-use-native-aio=0", "--loose-debug-no-sync",
	}
}

// flushLevel 2 hands the log to the system at each commit, which is enough to survive a kill.
func flushLevel(s *Server) string {
	if s.durable {
		return "2"
	}
	return "0"
}

func openMariaDB(u *url.URL, scripts bool) (*sql.DB, error) {
	config := mysql.NewConfig()
	config.Net, config.Addr = "tcp", strings.Split(u.Host, ",")[0]
	config.User = u.User.Username()
	config.Passwd, _ = u.User.Password()
	config.MultiStatements = scripts
	config.Logger = &mysql.NopLogger{}
	connector, err := mysql.NewConnector(config)
	if err != nil {
		return nil, err
	}
	return sql.OpenDB(connector), nil
}
