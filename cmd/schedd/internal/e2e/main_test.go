// Package e2e tests the built program from outside, on real PostgreSQL: files go
// in, signals are sent, and the views and folders are read.
package e2e

import (
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"schedd/storage/cluster/clustertest"
)

// patience is how long any one thing may take, on a machine that is busy with other tests.
const patience = 90 * time.Second

// scratch holds the program and the plants. Every user can enter it.
var scratch string

func TestMain(m *testing.M) {
	// These tests mostly wait, so more of them can run at once than there are cores.
	_ = flag.Set("test.parallel", "12")
	var err error
	if scratch, err = os.MkdirTemp("", "schedd-e2e-"); err == nil {
		err = os.Chmod(scratch, 0o755)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	clustertest.Main(m)
	_ = os.RemoveAll(scratch)
}

var build = sync.OnceValues(func() (string, error) {
	const module = "../../../.."
	// Listing the sources tells the test cache that these tests depend on them.
	err := filepath.WalkDir(module, func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Name() == ".git" && entry.IsDir() {
			return fs.SkipDir
		}
		return err
	})
	if err != nil {
		return "", err
	}
	program := filepath.Join(scratch, "schedd")
	if output, err := exec.Command("go", "build", "-o", program, "schedd/cmd/schedd").CombinedOutput(); err != nil {
		return "", fmt.Errorf("go build: %w\n%s", err, output)
	}
	return program, os.Chmod(program, 0o755)
})

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// eventually waits until look returns want.
func eventually(t *testing.T, what, want string, look func() string) {
	t.Helper()
	for end := time.Now().Add(patience); ; time.Sleep(40 * time.Millisecond) {
		got := look()
		if got == want {
			return
		}
		if time.Now().After(end) {
			t.Fatalf("%s\ngot  %q\nwant %q", what, got, want)
		}
	}
}

// eventuallyHolds waits until the text that look returns contains part.
func eventuallyHolds(t *testing.T, what, part string, look func() string) {
	t.Helper()
	eventually(t, what, part, func() string {
		if text := look(); !strings.Contains(text, part) {
			return text
		}
		return part
	})
}

func wantParts(t *testing.T, what, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%s lacks %q:\n%s", what, part, text)
		}
	}
}
