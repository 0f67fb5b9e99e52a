package cluster

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"syscall"
)

const (
	folderName = "postgres"
	dataName   = "data"
	pidName    = dataName + "/postmaster.pid"
	urlName    = "url"
	logName    = "server.log"
	largestLog = 8 << 20
)

// folder is state_dir/postgres. All of it belongs to the account that runs the
// server. It is reached through os.Root, so that root follows no link out of it.
type folder struct {
	path   string
	root   *os.Root
	handle *os.File
	owner  account
}

type account struct{ uid, gid int }

func openFolder(stateDir string) (*folder, error) {
	path, err := filepath.Abs(filepath.Join(stateDir, folderName))
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(path, 0o700); err != nil {
		return nil, withAccessAdvice(err)
	}
	parent, err := os.OpenRoot(filepath.Dir(path))
	if err != nil {
		return nil, withAccessAdvice(err)
	}
	defer parent.Close() //nolint:errcheck // a folder has nothing to flush
	f := &folder{path: path}
	if f.root, err = parent.OpenRoot(folderName); err != nil {
		return nil, withAccessAdvice(fmt.Errorf("in %s: %w", parent.Name(), err))
	}
	if f.handle, err = f.root.Open("."); err == nil {
		err = f.claim(parent)
	}
	if err != nil {
		f.close()
		return nil, err
	}
	return f, nil
}

func withAccessAdvice(err error) error {
	if errors.Is(err, fs.ErrPermission) {
		return fmt.Errorf("%w; run schedd as the user who owns state_dir, or as root", err)
	}
	return err
}

// claim settles who runs the server. PostgreSQL refuses root, so root takes the
// owner of the folder or of state_dir, and failing that a system account.
func (f *folder) claim(stateDir *os.Root) (err error) {
	f.owner = account{os.Geteuid(), os.Getegid()}
	for _, root := range []*os.Root{f.root, stateDir} {
		if info, err := root.Stat("."); err == nil && f.owner.uid == 0 {
			stat := info.Sys().(*syscall.Stat_t)
			f.owner = account{int(stat.Uid), int(stat.Gid)}
		}
	}
	if f.owner.uid == 0 {
		if f.owner, err = systemAccount(); err != nil {
			return err
		}
	}
	return errors.Join(f.give(f.handle), f.handle.Chmod(0o700))
}

func systemAccount() (account, error) {
	for _, name := range []string{"postgres", "nobody"} {
		found, err := user.Lookup(name)
		if err != nil {
			continue
		}
		uid, uidErr := strconv.Atoi(found.Uid)
		gid, gidErr := strconv.Atoi(found.Gid)
		if uidErr == nil && gidErr == nil && uid != 0 {
			return account{uid, gid}, nil
		}
	}
	return account{}, errors.New("PostgreSQL does not run as root, and this host has no user postgres or nobody; run schedd as an ordinary user")
}

func (f *folder) give(file *os.File) error {
	if f.owner.uid == os.Geteuid() {
		return nil
	}
	return file.Chown(f.owner.uid, f.owner.gid)
}

func (f *folder) close() {
	_ = f.handle.Close()
	_ = f.root.Close()
}

// open creates the file if it is missing.
func (f *folder) open(name string, flag int) (*os.File, error) {
	file, err := f.root.OpenFile(name, flag|os.O_CREATE, 0o600)
	if err != nil {
		return nil, err
	}
	if err := f.give(file); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return file, nil
}

// write replaces a file in one step that survives a power cut.
func (f *folder) write(name, text string) error {
	if err := f.put(name+".new", os.O_TRUNC, text); err != nil {
		return err
	}
	return f.rename(name+".new", name)
}

func (f *folder) put(name string, flag int, text string) error {
	file, err := f.open(name, os.O_WRONLY|flag)
	if err != nil {
		return err
	}
	_, err = io.WriteString(file, text)
	return errors.Join(err, file.Sync(), file.Close())
}

func (f *folder) rename(from, to string) error {
	if err := f.root.Rename(from, to); err != nil {
		return err
	}
	return f.handle.Sync()
}

// seenByServer is the path by which a command reaches a file in the folder.
// Another account may be barred from the folders above, as it is from /root, so
// it comes in through the descriptor that it inherits.
func (f *folder) seenByServer(name string) string {
	if f.owner.uid != os.Geteuid() && runtime.GOOS == "linux" {
		return "/proc/self/fd/3/" + name
	}
	return filepath.Join(f.path, name)
}

// command runs as the folder's owner, with the folder as descriptor 3, out of
// reach of the terminal's Ctrl-C. Most of the environment is withheld: PGDATA
// would mislead the server, and with NOTIFY_SOCKET it would speak for the service.
func (f *folder) command(ctx context.Context, program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Dir = "/"
	cmd.ExtraFiles = []*os.File{f.handle}
	cmd.Env = []string{"LC_ALL=C", "PATH=/usr/bin:/bin:" + os.Getenv("PATH")}
	for _, name := range []string{"TZ", "LD_LIBRARY_PATH"} {
		if value, set := os.LookupEnv(name); set {
			cmd.Env = append(cmd.Env, name+"="+value)
		}
	}
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	if f.owner.uid != os.Geteuid() {
		cmd.SysProcAttr.Credential = &syscall.Credential{Uid: uint32(f.owner.uid), Gid: uint32(f.owner.gid)}
	}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	return cmd
}

func (f *folder) logSize() int64 {
	info, err := f.root.Stat(logName)
	if err != nil {
		return 0
	}
	return info.Size()
}

// logSince is what the server has logged since its log had the given size.
func (f *folder) logSince(size int64) string {
	text, _ := f.root.ReadFile(logName)
	return lastLines(string(text[min(size, int64(len(text))):]))
}

func lastLines(text string) string {
	lines := strings.Split(strings.TrimSpace(text), "\n")
	return strings.Join(lines[max(0, len(lines)-6):], "\n")
}

// trimLog copies and truncates, as the server keeps the file open.
func (f *folder) trimLog() {
	if f.logSize() <= largestLog {
		return
	}
	if text, err := f.root.ReadFile(logName); err == nil && len(text) > largestLog {
		_ = f.write(logName+".old", string(text))
		_ = f.put(logName, os.O_TRUNC, "")
	}
}
