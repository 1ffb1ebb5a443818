//go:build !unix

package postgres

import "net"

// isQuiet cannot look at a socket here without waiting.
func isQuiet(net.Conn) bool { return true }
