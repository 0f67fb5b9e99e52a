package watcher

import (
	"context"
	"os"
	"os/signal"
	"path/filepath"
	"syscall"
	"time"
)

const (
	// settingsSettle outlasts an editor's steps of renaming, truncating and writing.
	settingsSettle = 200 * time.Millisecond
	settingsRescan = 2 * time.Second
)

// Settings watches one file for changes to its contents, however it is saved.
type Settings struct {
	path      string
	announced contents
	hangups   chan os.Signal
}

type contents struct {
	text     string
	readable bool
}

// NewSettings notes what the file holds now and takes over SIGHUP. Call it
// before loading the file, so that no edit falls between, and Close it.
func NewSettings(path string) *Settings {
	s := &Settings{path: path, hangups: make(chan os.Signal, 1)}
	signal.Notify(s.hangups, syscall.SIGHUP)
	s.announced = s.read()
	return s
}

// Close gives SIGHUP back.
func (s *Settings) Close() { signal.Stop(s.hangups) }

// Watch calls changed once for each finished edit, also one that removes the
// file, and for each SIGHUP, until ctx ends.
func (s *Settings) Watch(ctx context.Context, changed func(hangup bool)) {
	var events hints
	// Without events the rescans still find every edit.
	_ = events.listen(func(path string) bool { return filepath.Base(path) == filepath.Base(s.path) })
	defer events.close()

	for previous := s.announced; ; {
		// Editors replace the file, which would end a watch on the file itself.
		events.follow(filepath.Dir(s.path))
		current := s.read()
		if current != s.announced && current == previous && !beingWritten(s.path) {
			s.announced = current
			changed(false)
		}
		previous = current

		pause, noticed := settingsRescan, events.noticed
		if current != s.announced {
			pause, noticed = settingsSettle, nil
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause):
		case <-noticed:
		case <-s.hangups:
			s.announced = s.read()
			changed(true)
		}
	}
}

func (s *Settings) read() contents {
	if info, err := os.Stat(s.path); err != nil || !info.Mode().IsRegular() {
		return contents{}
	}
	text, err := os.ReadFile(s.path)
	return contents{string(text), err == nil}
}
