package watcher

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
)

// ErrChanged means that a file is gone or was written to after it was found
// complete. Leave it: it is offered again once it has settled.
var ErrChanged = errors.New("the file has changed since it was found complete")

// File is a complete entry of the inbox. It may be a link or a pipe, which Open refuses.
type File struct {
	Path string
	// Folder is the name of the inbox's subfolder that holds it, or "" in the inbox itself.
	Folder string
	// Name is as the file system has it, so not always UTF-8.
	Name string

	state state
}

// state differs after any write, rename or replacement of a file.
type state struct {
	inode             uint64
	size              int64
	kind              fs.FileMode
	modified, changed int64 // Unix nanoseconds
}

func stateOf(info fs.FileInfo) state {
	stat := info.Sys().(*syscall.Stat_t)
	return state{stat.Ino, info.Size(), info.Mode().Type(), info.ModTime().UnixNano(), changeTime(stat)}
}

// Size is the file's length in bytes.
func (f File) Size() int64 { return f.state.size }

// Identity tells one drop from another of the same name and contents, and stays
// the same across restarts while the file lies untouched.
func (f File) Identity() string {
	return fmt.Sprintf("%d-%d-%d-%d", f.state.inode, f.state.size, f.state.modified, f.state.changed)
}

// Unchanged reports whether Path still holds the file that was found complete.
func (f File) Unchanged() bool {
	info, err := os.Lstat(f.Path)
	return err == nil && stateOf(info) == f.state
}

// Open never follows a link and never blocks on a pipe. Any error but
// ErrChanged is worded for whoever dropped the file.
func (f File) Open() (*os.File, error) {
	if !f.Unchanged() {
		return nil, ErrChanged
	}
	switch {
	case f.state.kind&fs.ModeSymlink != 0:
		return nil, errors.New("it is a symbolic link, and links are not followed; copy the file itself into the inbox")
	case f.state.kind != 0:
		return nil, errors.New("it is a pipe, socket or device; put an ordinary file into the inbox")
	}
	file, err := os.OpenFile(f.Path, os.O_RDONLY|syscall.O_NOFOLLOW|syscall.O_NONBLOCK, 0)
	switch {
	case !f.Unchanged():
		_ = file.Close()
		return nil, ErrChanged
	case errors.Is(err, fs.ErrPermission):
		return nil, fmt.Errorf("it cannot be read (%w); let the user that runs schedd read it, and drop it again", errors.Unwrap(err))
	}
	return file, err
}

var (
	helperEndings = []string{".part", ".partial", ".filepart", ".tmp", ".temp", ".crdownload", ".download", ".uploading", ".swp", ".lock", ".lck"}
	helperNames   = []string{"thumbs.db", "desktop.ini", "lost+found", "$recycle.bin", "system volume information"}
)

// isHelper recognises unfinished uploads and what editors and file managers leave about.
func isHelper(name string) bool {
	name = strings.ToLower(name)
	return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~$") || strings.HasSuffix(name, "~") ||
		slices.Contains(helperEndings, filepath.Ext(name)) || slices.Contains(helperNames, name)
}
