package dbtest

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"sync/atomic"
	"syscall"
)

// watchdog reads the id of each program that starts, and an empty line when it has exited.
// Its input ends when this process does, however that happens. It then clears up.
const watchdog = `
while read -r line; do pid=$line; done
if [ -n "$pid" ]; then
	kill -"$1" "-$pid"
	n=0
	while [ $((n += 1)) -le 50 ] && kill -0 "$pid"; do sleep 0.1; done
	[ $n -le 50 ] || kill -9 "-$pid"
fi
rm -rf "$2" || { sleep 1; rm -rf "$2"; }`

// enlist tells the watchdog of a program before that program runs.
const enlist = `echo $$ >&3 && exec "$@" 3>&-`

// sandbox is a temporary folder, and one program at a time that runs in it.
// Neither outlives this process.
type sandbox struct {
	dir      string
	owner    *syscall.Credential // nil for this process's user
	watchdog *exec.Cmd
	lifeline *os.File // the watchdog's input
	current  atomic.Pointer[os.Process]
}

func newSandbox(name string, quit syscall.Signal) (*sandbox, error) {
	b := &sandbox{}
	if err := b.makeDir(name); err != nil {
		return nil, err
	}
	input, lifeline, err := os.Pipe()
	if err != nil {
		return nil, errors.Join(err, os.Remove(b.dir))
	}
	defer input.Close()
	b.lifeline = lifeline
	b.watchdog = exec.Command("/bin/sh", "-c", watchdog, "watchdog", strconv.Itoa(int(quit)), b.dir)
	b.watchdog.Stdin = input
	b.watchdog.SysProcAttr = &syscall.SysProcAttr{Setsid: true} // out of reach of Ctrl-C
	if err := b.watchdog.Start(); err != nil {
		return nil, errors.Join(err, lifeline.Close(), os.Remove(b.dir))
	}
	return b, nil
}

// makeDir gives the folder to nobody where we are root: PostgreSQL refuses to
// run as root, and a server without a password should not.
func (b *sandbox) makeDir(name string) (err error) {
	pattern := "djgen-" + name + "-"
	if os.Geteuid() != 0 {
		b.dir, err = os.MkdirTemp("", pattern)
		return err
	}
	nobody, err := user.Lookup("nobody")
	if err != nil {
		return err
	}
	uid, _ := strconv.Atoi(nobody.Uid)
	gid, _ := strconv.Atoi(nobody.Gid)
	b.owner = &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
	// Root's TMPDIR may be closed to other users.
	if b.dir, err = os.MkdirTemp("/tmp", pattern); err != nil {
		return err
	}
	return b.own(b.dir)
}

// own gives a file to the user who runs the programs.
func (b *sandbox) own(path string) error {
	if b.owner == nil {
		return nil
	}
	return os.Chown(path, int(b.owner.Uid), int(b.owner.Gid))
}

func (b *sandbox) logFile() string { return filepath.Join(b.dir, "log") }

// start starts a program, and returns a channel that tells how it ended.
func (b *sandbox) start(path string, args []string) (<-chan error, error) {
	log, err := os.Create(b.logFile())
	if err != nil {
		return nil, err
	}
	defer log.Close()
	cmd := exec.Command("/bin/sh", append([]string{"-c", enlist, "enlist", path}, args...)...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = b.dir, log, log
	cmd.Env = []string{"PATH=" + os.Getenv("PATH") + ":/usr/bin:/bin:/usr/sbin", "HOME=" + b.dir, "LC_ALL=C", "TZ=" + zone}
	cmd.ExtraFiles = []*os.File{b.lifeline}
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Credential: b.owner}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	b.current.Store(cmd.Process)
	exited := make(chan error, 1)
	go func() {
		err := cmd.Wait()
		_, _ = fmt.Fprintln(b.lifeline) // fails after stop, when it no longer matters
		exited <- err
	}()
	return exited, nil
}

// kill sends SIGKILL to the running program and to its workers. Some may have gone already.
func (b *sandbox) kill(workers []int) {
	_ = b.current.Load().Kill()
	for _, pid := range workers {
		_ = syscall.Kill(pid, syscall.SIGKILL)
	}
}

// stop ends the running program and removes the folder.
func (b *sandbox) stop() {
	_ = b.lifeline.Close()
	_ = b.watchdog.Wait()
}
