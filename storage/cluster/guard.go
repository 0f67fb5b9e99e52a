package cluster

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
)

// guardScript does what Stop does, once its input closes because this process
// has died. Descriptor 4 is the users' lock and 5 the server's. Where flock(1)
// is missing, the server stays up until the next process has come and gone.
const guardScript = `read -r _
flock -w 2 4 || exit
flock -s -n 5 && exit
until read -r pid <"$1" && kill -INT "$pid"; flock -s -w 1 5; do :; done`

// guard is a sleeping shell that stops the server after a kill -9 of its last user.
type guard struct {
	shell *exec.Cmd
	input io.Closer
}

func startGuard(home *folder) (*guard, error) {
	shell := home.command(context.Background(), "/bin/sh", "-c", guardScript, "postgres-guard", home.seenByServer(pidName))
	for _, name := range []string{usersLock, serverLock} {
		file, err := home.open(name, os.O_RDWR)
		if err != nil {
			return nil, err
		}
		defer file.Close() //nolint:errcheck // nothing is written to it
		shell.ExtraFiles = append(shell.ExtraFiles, file)
	}
	input, err := shell.StdinPipe()
	if err != nil {
		return nil, err
	}
	if err := shell.Start(); err != nil {
		return nil, fmt.Errorf("start a shell as user %d: %w", home.owner.uid, err)
	}
	return &guard{shell, input}, nil
}

func (g *guard) dismiss() {
	if g != nil {
		_ = g.shell.Process.Kill()
		_ = g.shell.Wait()
	}
}
