package engine_test

import (
	"crypto/x509"
	"errors"
	"testing"

	"github.com/djgen/djgen/internal/db/dialect"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/enginetest"
)

func TestTLSIsPreferredAndCanBeVerified(t *testing.T) {
	for name, c := range map[string]struct{ encrypted, verify, off string }{
		dbtest.MariaDB:  {"SHOW SESSION STATUS WHERE Variable_name = 'Ssl_cipher' AND Value <> ''", "?sslrootcert=", "?tls=false"},
		dbtest.Postgres: {"SELECT 1, 1 FROM pg_stat_ssl WHERE ssl AND pid = pg_backend_pid()", "?sslmode=verify-full&sslrootcert=", "?sslmode=disable"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			server := dbtest.Private(t, name)
			authority := server.Secure(t)
			for parameters, want := range map[string]bool{"": true, c.verify + authority: true, c.off: false} {
				e := server.Engine
				e.URL += parameters
				db := enginetest.Open(t, e, engine.Options{})
				if got := len(enginetest.Lines(t, db, 2, c.encrypted)) == 1; got != want {
					t.Errorf("with %q, encrypted is %t", parameters, got)
				}
			}
			stranger, _ := dbtest.NewCertificate(t, t.TempDir())
			_, err := dialect.Open(t.Context(), server.URL+c.verify+stranger, engine.Options{})
			if _, refused := errors.AsType[x509.UnknownAuthorityError](err); !refused {
				t.Errorf("with another authority, got %v", err)
			}
		})
	}
}
