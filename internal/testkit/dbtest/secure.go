package dbtest

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"math/big"
	"net"
	"os"
	"path/filepath"
	"testing"
	"time"
)

// Secure restarts a server of the test's own with TLS, and returns the file of its certificate, which is for 127.0.0.1.
func (s *Server) Secure(tb testing.TB) (certificate string) {
	tb.Helper()
	certificate, key := NewCertificate(tb, s.dir)
	check(tb, s.own(key))
	s.Kill(tb)
	s.extra = s.product.secure(certificate, key)
	s.Restart(tb)
	return certificate
}

// NewCertificate writes a certificate for 127.0.0.1 that is its own authority, and its key, into a folder.
func NewCertificate(tb testing.TB, dir string) (certificate, key string) {
	tb.Helper()
	private, err := rsa.GenerateKey(rand.Reader, 2048)
	check(tb, err)
	fields := &x509.Certificate{
		SerialNumber: big.NewInt(1), Subject: pkix.Name{CommonName: "djgen test"}, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(time.Hour), IsCA: true, BasicConstraintsValid: true,
	}
	signed, err := x509.CreateCertificate(rand.Reader, fields, fields, private.Public(), private)
	check(tb, err)
	certificate, key = filepath.Join(dir, "certificate.pem"), filepath.Join(dir, "key.pem")
	check(tb, os.WriteFile(certificate, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: signed}), 0o644)) //nolint:gosec // it is public
	check(tb, os.WriteFile(key, pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(private)}), 0o600))
	return certificate, key
}
