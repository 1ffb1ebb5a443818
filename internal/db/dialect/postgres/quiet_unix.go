//go:build unix

package postgres

import (
	"errors"
	"net"
	"syscall"
)

// isQuiet reports whether an idle connection is open, with nothing to read. It does not wait: Go's sockets never block.
func isQuiet(conn net.Conn) bool {
	socket, ok := conn.(syscall.Conn)
	if !ok {
		return true
	}
	raw, err := socket.SyscallConn()
	if err != nil {
		return false
	}
	quiet := false
	err = raw.Control(func(fd uintptr) {
		_, _, err := syscall.Recvfrom(int(fd), make([]byte, 1), syscall.MSG_PEEK)
		quiet = errors.Is(err, syscall.EAGAIN)
	})
	return quiet && err == nil
}
