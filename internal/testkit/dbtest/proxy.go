package dbtest

import (
	"io"
	"math"
	"net"
	"net/url"
	"sync"
	"testing"
)

// Proxy stands between a client and a server, and breaks connections on request.
// A cut happens once, and new connections work after it.
type Proxy struct {
	Engine   // with the proxy's URL
	listener net.Listener

	mu       sync.Mutex
	open     map[net.Conn]bool // nil once it is closed
	sent     int64             // how many more bytes may go to the server
	received int64             // and to the client
	flowing  chan struct{}     // closed, except while the proxy is stalled
}

const unlimited = math.MaxInt64

// Proxy starts a proxy on loopback in front of a server.
func (e Engine) Proxy(tb testing.TB) *Proxy {
	tb.Helper()
	productNamed(tb, e.Name)
	u, err := url.Parse(e.URL)
	check(tb, err)
	l, err := listen()
	check(tb, err)
	server := u.Host
	u.Host = l.Addr().String()
	e.URL = u.String()
	p := &Proxy{Engine: e, open: map[net.Conn]bool{}, sent: unlimited, received: unlimited, flowing: make(chan struct{})}
	close(p.flowing)
	go func() {
		for client, err := l.Accept(); err == nil; client, err = l.Accept() {
			go p.serve(client, server)
		}
	}()
	p.listener = l
	tb.Cleanup(p.Close)
	return p
}

// Close breaks every connection, and refuses new ones.
func (p *Proxy) Close() {
	_ = p.listener.Close()
	p.cut(nil)
	p.Resume()
}

// Stall holds back all that is sent, on old connections and new ones, and closes nothing.
func (p *Proxy) Stall() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.flowing = make(chan struct{})
}

// Resume delivers what was held back, and all that follows.
func (p *Proxy) Resume() {
	p.mu.Lock()
	defer p.mu.Unlock()
	select {
	case <-p.flowing:
	default:
		close(p.flowing)
	}
}

func (p *Proxy) awaitFlow() {
	p.mu.Lock()
	flowing := p.flowing
	p.mu.Unlock()
	<-flowing
}

// Cut breaks every open connection now.
func (p *Proxy) Cut() { p.cut(map[net.Conn]bool{}) }

func (p *Proxy) cut(next map[net.Conn]bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for c := range p.open {
		_ = c.Close()
	}
	p.open = next
}

// CutAfterSending lets n more bytes reach the server, and breaks the connection that sends the next.
func (p *Proxy) CutAfterSending(n int64) { p.allow(&p.sent, n) }

// CutAfterReceiving lets n more bytes reach the client, and breaks the connection that carries the next.
// With 0, the server runs the next statement and its answer is lost.
func (p *Proxy) CutAfterReceiving(n int64) { p.allow(&p.received, n) }

func (p *Proxy) allow(budget *int64, n int64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	*budget = n
}

// spend returns how many of n bytes may pass.
func (p *Proxy) spend(budget *int64, n int) int {
	p.mu.Lock()
	defer p.mu.Unlock()
	if left := *budget; int64(n) > left {
		*budget = unlimited
		return int(left)
	}
	*budget -= int64(n)
	return n
}

func (p *Proxy) track(c net.Conn) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.open != nil {
		p.open[c] = true
	}
	return p.open != nil
}

func (p *Proxy) serve(client net.Conn, address string) {
	defer client.Close()
	if !p.track(client) {
		return
	}
	server, err := net.Dial("tcp", address)
	if err != nil {
		return
	}
	go p.forward(server, client, &p.sent)
	p.forward(client, server, &p.received)
}

// forward closes its destination when it ends, which ends the other direction too.
func (p *Proxy) forward(to io.WriteCloser, from io.Reader, budget *int64) {
	defer to.Close()
	buffer := make([]byte, 32<<10)
	for {
		n, readErr := from.Read(buffer)
		p.awaitFlow()
		allowed := p.spend(budget, n)
		if _, err := to.Write(buffer[:allowed]); err != nil || readErr != nil || allowed < n {
			return
		}
	}
}
