package main

import (
	"fmt"
	"os"
	"time"

	"golang.org/x/term"
)

// showProgress keeps a line current on a terminal, once the work has taken a while, until stop is called.
func showProgress(status func() string) (stop func()) {
	if !term.IsTerminal(int(os.Stderr.Fd())) {
		return func() {}
	}
	start, done, ended := time.Now(), make(chan struct{}), make(chan struct{})
	go func() {
		defer close(ended)
		const clearLine = "\r\x1b[K"
		tick := time.NewTicker(500 * time.Millisecond)
		defer tick.Stop()
		for {
			select {
			case <-done:
				fmt.Fprint(os.Stderr, clearLine)
				return
			case <-tick.C:
				fmt.Fprintf(os.Stderr, "%s%s, %s", clearLine, status(), time.Since(start).Round(time.Second))
			}
		}
	}()
	return func() {
		close(done)
		<-ended
	}
}
