package dbtest

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"testing"
	"time"
)

// zone is three and a half hours from UTC, and has summer time. The POSIX form needs no zone files.
const zone = "NST3:30NDT,M3.2.0,M11.1.0"

const startLimit = time.Minute

var errExited = errors.New("the server exited")

// Server is a server of one test's own, which that test may crash.
type Server struct {
	Engine
	*sandbox
	product *product
	durable bool // a commit survives Kill
	port    int
	extra   []string     // arguments
	exited  <-chan error // nil while no server runs
}

// Private starts a MariaDB or PostgreSQL server for this test alone. It takes seconds.
func Private(tb testing.TB, name string) *Server {
	tb.Helper()
	s, err := startServer(productNamed(tb, name), true)
	checkStarted(tb, err)
	tb.Cleanup(s.stop)
	return s
}

// Kill ends the server with SIGKILL. What was committed is there after Restart.
func (s *Server) Kill(tb testing.TB) {
	tb.Helper()
	if s.exited == nil {
		tb.Fatal("dbtest: Kill of a server that is not running")
	}
	var workers []int
	if s.product.listWorkers != "" {
		db, err := open(s.URL, false)
		check(tb, err)
		workers, err = column[int](db, s.product.listWorkers)
		check(tb, errors.Join(err, db.Close()))
	}
	s.kill(workers)
	if err := <-s.exited; err == nil {
		tb.Error("dbtest: the server had shut down before Kill")
	}
	s.exited = nil
}

// Restart starts a killed server on the same port, and waits until it answers.
func (s *Server) Restart(tb testing.TB) {
	tb.Helper()
	if s.exited != nil {
		tb.Fatal("dbtest: Restart of a server that is running")
	}
	// PostgreSQL refuses to start until the last process of the old server is gone.
	err := s.launch()
	for try := 0; errors.Is(err, errExited) && try < 50; try++ {
		time.Sleep(200 * time.Millisecond)
		err = s.launch()
	}
	check(tb, err)
}

func startServer(p *product, durable bool) (*Server, error) {
	if _, err := p.find(p.program); err != nil {
		return nil, err
	}
	box, err := newSandbox(p.name, p.quit)
	if err != nil {
		return nil, err
	}
	s := &Server{Engine: Engine{Name: p.name, Prefix: newPrefix()}, sandbox: box, product: p, durable: durable}
	if err = p.initialize(s); err == nil {
		err = s.launchOnFreePort()
	}
	if err != nil {
		s.stop()
		return nil, fmt.Errorf("starting %s: %w", p.name, err)
	}
	return s, nil
}

func (s *Server) data() string { return filepath.Join(s.dir, "data") }

// run runs one of the product's programs to its end.
func (s *Server) run(program string, args ...string) error {
	exited, err := s.spawn(program, args)
	if err != nil {
		return err
	}
	if err := <-exited; err != nil {
		return fmt.Errorf("%s: %w\n%s", program, err, s.log())
	}
	return nil
}

func (s *Server) spawn(program string, args []string) (<-chan error, error) {
	path, err := s.product.find(program)
	if err != nil {
		return nil, err
	}
	return s.start(path, args)
}

// launchOnFreePort tries again where another process took the port first.
func (s *Server) launchOnFreePort() (err error) {
	for range 3 {
		s.port, err = freePort()
		if err != nil {
			return err
		}
		s.URL = fmt.Sprintf(s.product.url, s.port)
		if err = s.launch(); !errors.Is(err, errExited) {
			break
		}
	}
	return err
}

// freePort picks one below the range from which the system takes the ports of clients, one of whom might be faster.
func freePort() (port int, err error) {
	const lowest, span = 10_000, 20_000
	for range 100 {
		port = lowest + rand.N(span)
		var l net.Listener
		l, err = net.Listen("tcp", "127.0.0.1:"+strconv.Itoa(port))
		if err == nil {
			return port, l.Close()
		}
	}
	return 0, err
}

func listen() (*net.TCPListener, error) {
	return net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
}

// launch starts the server, and waits until it answers.
func (s *Server) launch() error {
	db, err := open(s.URL, false)
	if err != nil {
		return err
	}
	defer db.Close()
	if s.exited, err = s.spawn(s.product.program, append(s.product.arguments(s), s.extra...)); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(context.Background(), startLimit)
	defer cancel()
	for {
		_, err = db.ExecContext(ctx, cmp.Or(s.product.readyQuery, "SELECT 1"))
		if err == nil {
			return nil
		}
		select {
		case how := <-s.exited:
			s.exited = nil
			return errors.Join(errExited, how, errors.New(string(s.log())))
		case <-ctx.Done():
			return fmt.Errorf("no answer in %s: %w\n%s", startLimit, err, s.log())
		case <-time.After(25 * time.Millisecond):
		}
	}
}

// log returns the end of what the programs printed.
func (s *Server) log() []byte {
	text, _ := os.ReadFile(s.logFile())
	return text[max(0, len(text)-2000):]
}

// column returns the one column of a query.
func column[T any](db *sql.DB, query string) ([]T, error) {
	rows, err := db.Query(query)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var all []T
	for rows.Next() {
		var v T
		if err := rows.Scan(&v); err != nil {
			return nil, err
		}
		all = append(all, v)
	}
	return all, rows.Err()
}
