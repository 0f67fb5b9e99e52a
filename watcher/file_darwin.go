package watcher

import "syscall"

func changeTime(stat *syscall.Stat_t) int64 { return stat.Ctimespec.Nano() }

// beingWritten cannot be told on macOS, which leaves the settle time and the marker.
func beingWritten(string) bool { return false }
