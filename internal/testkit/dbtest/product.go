package dbtest

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
)

var (
	errMissing = errors.New("not installed")
	errBadURL  = errors.New("the URL of the server is malformed")
)

// product is all that differs between the servers.
type product struct {
	name    string
	program string   // the server
	folders []string // patterns of where it is installed, besides PATH
	home    string   // if set, the only installation to use
	url     string   // with %d for the port
	quit    syscall.Signal

	initialize func(s *Server) error
	arguments  func(s *Server) []string
	secure     func(certificate, key string) []string // the arguments that turn TLS on

	readyQuery  string // succeeds once the server can be used; any query does if it is empty
	listSchemas string
	dropSchema  func(name string) string
	// listWorkers finds the processes that would survive the server's own for a moment.
	listWorkers string
	// dumpSetup goes before a dump. In schemaUse, %s is a schema's name, and the
	// first group ends where the prefix goes.
	dumpSetup, schemaUse string

	mu     sync.Mutex
	shared *Server
	err    error // why there is no shared server
}

var products = []*product{mariadb, postgres}

func productNamed(tb testing.TB, name string) *product {
	tb.Helper()
	i := slices.IndexFunc(products, func(p *product) bool { return p.name == name })
	if i < 0 {
		tb.Fatalf("dbtest: %q is not a server", name)
	}
	return products[i]
}

func (p *product) variable() string { return "DJGEN_TEST_" + strings.ToUpper(p.name) }

// find returns the path of a program, preferring PATH and then the newest version.
func (p *product) find(program string) (string, error) {
	if p.home != "" {
		return exec.LookPath(filepath.Join(p.home, "bin", program))
	}
	if path, err := exec.LookPath(program); err == nil {
		return path, nil
	}
	for _, folder := range p.folders {
		if paths, _ := filepath.Glob(filepath.Join(folder, program)); len(paths) > 0 {
			return paths[len(paths)-1], nil
		}
	}
	return "", fmt.Errorf("%s is %w: found no %s", p.name, errMissing, program)
}

// sharedURL returns the server that all tests of this process share.
// It reads the environment during a test, so that go test's cache depends on it.
func (p *product) sharedURL() (string, error) {
	if url := os.Getenv(p.variable()); url != "" {
		return url, nil
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.shared == nil && p.err == nil {
		p.shared, p.err = startServer(p, false)
	}
	if p.err != nil {
		return "", p.err
	}
	return p.shared.URL, nil
}

func (p *product) dropSchemas(url, prefix string) error {
	db, err := open(url, true)
	if err != nil {
		return err
	}
	defer db.Close()
	names, err := column[string](db, p.listSchemas)
	for _, name := range names {
		if strings.HasPrefix(name, prefix) {
			if _, err := db.Exec(p.dropSchema(name)); err != nil {
				return fmt.Errorf("dropping %s (is a transaction still open?): %w", name, err)
			}
		}
	}
	return err
}

func mayLeaveOut(err error) bool {
	return errors.Is(err, errMissing) && os.Getenv("DJGEN_TEST_ALL_ENGINES") != "1"
}

func checkStarted(tb testing.TB, err error) {
	tb.Helper()
	if mayLeaveOut(err) {
		tb.Skipf("LEFT OUT: %v", err)
	}
	check(tb, err)
}

// StartShared starts the installed servers, and returns the NAME=URL settings
// that make other processes use them.
func StartShared() ([]string, error) {
	urls, errs := make([]string, len(products)), make([]error, len(products))
	var wg sync.WaitGroup
	for i, p := range products {
		wg.Go(func() { urls[i], errs[i] = p.sharedURL() })
	}
	wg.Wait()
	var env []string
	for i, p := range products {
		if errs[i] == nil {
			env = append(env, p.variable()+"="+urls[i])
		} else if !mayLeaveOut(errs[i]) {
			return nil, errs[i]
		}
	}
	return env, nil
}

// StopShared stops the shared servers, and returns a notice of each that was wanted but missing.
func StopShared() (notice string) {
	for _, p := range products {
		p.mu.Lock()
		if p.shared != nil {
			p.shared.stop()
		}
		if mayLeaveOut(p.err) {
			notice += fmt.Sprintf("\n*** NOT TESTED ON %s *** %v\n", strings.ToUpper(p.name), p.err)
		}
		p.shared, p.err = nil, nil
		p.mu.Unlock()
	}
	return notice
}
