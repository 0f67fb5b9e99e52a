package watcher

import (
	"errors"
	"slices"
	"syscall"

	"golang.org/x/sys/unix"
)

const zfsMagic = 0x2fc12fc1

// localFileSystems answer truly about leases. Network ones refuse a lease for
// other reasons, too.
var localFileSystems = []uint32{
	unix.EXT4_SUPER_MAGIC, unix.XFS_SUPER_MAGIC, unix.BTRFS_SUPER_MAGIC, unix.F2FS_SUPER_MAGIC,
	unix.TMPFS_MAGIC, unix.OVERLAYFS_SUPER_MAGIC, zfsMagic,
}

func changeTime(stat *syscall.Stat_t) int64 { return stat.Ctim.Nano() }

// beingWritten reports whether a program has the file open for writing, which is
// when the kernel refuses a read lease. It tells only the file's owner and
// holders of CAP_LEASE; for others the answer is false.
func beingWritten(path string) bool {
	fd, err := unix.Open(path, unix.O_RDONLY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		// A file server holds a write lease for its client.
		return errors.Is(err, unix.EWOULDBLOCK)
	}
	defer unix.Close(fd) //nolint:errcheck // only read
	var system unix.Statfs_t
	if unix.Fstatfs(fd, &system) != nil || !slices.Contains(localFileSystems, uint32(system.Type)) {
		return false
	}
	if _, err := unix.FcntlInt(uintptr(fd), unix.F_SETLEASE, unix.F_RDLCK); err != nil {
		return errors.Is(err, unix.EAGAIN)
	}
	_, _ = unix.FcntlInt(uintptr(fd), unix.F_SETLEASE, unix.F_UNLCK)
	return false
}
