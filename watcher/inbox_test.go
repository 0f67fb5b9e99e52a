package watcher

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"
)

// taker removes what it is offered and reports it as "folder/name=contents".
type taker struct {
	*testing.T
	dir   string
	taken chan string
	scans chan error
}

func newTaker(t *testing.T) *taker {
	t.Parallel()
	k := &taker{t, filepath.Join(t.TempDir(), "inbox"), make(chan string, 2000), make(chan error, 1)}
	must(t, os.Mkdir(k.dir, 0o755))
	return k
}

// watch relies on events alone, unless the inbox sets Rescan.
func (k *taker) watch(in Inbox) {
	in.Dir = k.dir
	if in.Rescan == 0 {
		in.Rescan = time.Hour
	}
	in.Settle = max(in.Settle, 30*time.Millisecond)
	in.Scanned = func(err error) {
		select {
		case k.scans <- err:
		default:
		}
	}
	background(k.T, func(ctx context.Context) { in.Watch(ctx, k.take) })
	_ = receive(k.T, k.scans)
}

func (k *taker) take(_ context.Context, files []File) error {
	for _, file := range files {
		text, err := contentsOf(file)
		if errors.Is(err, ErrChanged) {
			continue
		} else if err != nil {
			text = err.Error()
		}
		if err := os.Remove(file.Path); err != nil {
			return err
		}
		k.taken <- filepath.Join(file.Folder, file.Name) + "=" + text
	}
	return nil
}

func contentsOf(file File) (string, error) {
	opened, err := file.Open()
	if err != nil {
		return "", err
	}
	text, err := io.ReadAll(opened)
	return string(text), errors.Join(err, opened.Close())
}

func (k *taker) path(name string) string { return filepath.Join(k.dir, name) }
func (k *taker) drop(name, text string)  { k.Helper(); write(k.T, k.path(name), text) }

func (k *taker) expect(want string) {
	k.Helper()
	if got := receive(k.T, k.taken); !strings.HasPrefix(got, want) {
		k.Fatalf("took %q, want %q", got, want)
	}
}

// expectNothing drops a later file, which must come first.
func (k *taker) expectNothing() {
	k.Helper()
	k.drop("zz.csv", "")
	k.expect("zz.csv=")
}

func (k *taker) awaitGone(name string) {
	k.Helper()
	for end := time.Now().Add(deadline); time.Now().Before(end); time.Sleep(10 * time.Millisecond) {
		if _, err := os.Lstat(k.path(name)); err != nil {
			return
		}
	}
	k.Fatalf("%s is still there", name)
}

func TestFilesAreFoundBeforeAndAfterTheStartAndInNewFolders(t *testing.T) {
	k := newTaker(t)
	k.drop("grinder/waiting.csv", "a")
	k.watch(Inbox{})
	k.expect("grinder/waiting.csv=a")
	for _, name := range []string{"plant.csv", "grinder/waiting.csv", "new/x.csv", "new/a b\n'\"$(x);ü.csv"} {
		k.drop(name, "b")
		k.expect(name + "=b")
	}
}

func TestHelperFilesAndDeepFoldersAreLeftAlone(t *testing.T) {
	k := newTaker(t)
	k.watch(Inbox{})
	for _, name := range []string{
		"a.csv.part", "a.TMP", "a.csv.filepart", "~$a.xlsx", ".a.csv.Xy12", ".~lock.a.csv#", "a.csv~", "Thumbs.db",
		".hidden/a.csv", "line/deep/a.csv",
	} {
		k.drop(name, "half")
	}
	k.expectNothing()
	must(t, os.Rename(k.path("a.csv.part"), k.path("a.csv")))
	k.expect("a.csv=half")
}

func TestFilesComeInOrderOfArrivalNotOfNameOrDate(t *testing.T) {
	k := newTaker(t)
	names := []string{"y/c.csv", "b.csv", "x/d.csv", "a.csv"}
	for i, name := range names {
		k.drop(name, "")
		copied := time.Now().AddDate(0, 0, -i)
		must(t, os.Chtimes(k.path(name), copied, copied))
		time.Sleep(15 * time.Millisecond) // file times advance in steps
	}
	k.watch(Inbox{})
	for _, name := range names {
		k.expect(name)
	}
}

func TestTheSettleTimeStartsAnewWithEachWrite(t *testing.T) {
	k := newTaker(t)
	w := inboxWatch{Inbox: Inbox{Dir: k.dir, Settle: time.Minute, Rescan: time.Hour}}
	completeAfter := func(waited time.Duration) int {
		must(t, w.scan())
		files, _ := w.complete(time.Now())
		for _, e := range w.entries {
			e.still = e.still.Add(-waited)
		}
		return len(files)
	}
	k.drop("slow.csv", "half")
	got := []int{completeAfter(40 * time.Second), completeAfter(0)}
	k.drop("slow.csv", "half and the rest")
	got = append(got, completeAfter(40*time.Second), completeAfter(40*time.Second), completeAfter(0))
	if fmt.Sprint(got) != "[0 0 0 0 1]" {
		t.Errorf("complete at 0 s, 40 s, the write, 40 s and 80 s later: %v", got)
	}
}

func TestAnUploadThatPausesLongerThanTheSettleTimeWaits(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux tells whether a file is open")
	}
	k := newTaker(t)
	k.watch(Inbox{})
	upload, err := os.Create(k.path("slow.csv"))
	must(t, err)
	fmt.Fprint(upload, "half")
	k.expectNothing()
	fmt.Fprint(upload, " and the rest")
	k.expectNothing()
	must(t, upload.Close())
	k.expect("slow.csv=half and the rest")
}

func TestAMarkerReleasesItsFileOnce(t *testing.T) {
	k := newTaker(t)
	k.drop("stale.csv.done", "")
	k.watch(Inbox{Marker: ".done", Rescan: 100 * time.Millisecond})
	for _, marker := range []string{"a.csv.done", "a.done"} {
		k.drop("a.csv", "orders")
		k.drop("b.csv", "")
		k.drop("b.csv.done", "")
		k.expect("b.csv=")
		k.awaitGone("b.csv.done")
		k.drop(marker, "")
		k.expect("a.csv=orders")
		k.awaitGone(marker)
	}
	k.awaitGone("stale.csv.done")
}

func TestTheInboxMayBeRemovedOrReplaced(t *testing.T) {
	k := newTaker(t)
	k.drop("line/a.csv", "")
	k.watch(Inbox{})
	k.expect("line/a.csv")
	must(t, os.RemoveAll(k.dir))
	for receive(t, k.scans) == nil {
		t.Log("a scan from before the removal")
	}
	for round := range 2 {
		for _, name := range []string{"line/b.csv", "line/c.csv", "d.csv"} {
			k.drop(name, "")
			k.expect(name)
		}
		must(t, os.Rename(k.dir, fmt.Sprint(k.dir, round)))
	}
}

func TestRescansFindFilesWithoutEvents(t *testing.T) {
	k := newTaker(t)
	k.watch(Inbox{noEvents: true, Rescan: 50 * time.Millisecond})
	k.drop("line/a.csv", "x")
	k.expect("line/a.csv=x")
}

func TestLinksAndPipesAreOfferedButNotOpened(t *testing.T) {
	k := newTaker(t)
	k.watch(Inbox{})
	elsewhere := t.TempDir()
	write(t, filepath.Join(elsewhere, "private.csv"), "private")
	for _, target := range []string{"private.csv", "missing.csv", "."} {
		must(t, os.Symlink(filepath.Join(elsewhere, target), k.path("link")))
		k.expect("link=it is a symbolic link")
	}
	must(t, syscall.Mkfifo(k.path("pipe.csv"), 0o644))
	k.expect("pipe.csv=it is a pipe")
}

func TestALinesFolderMayBeALink(t *testing.T) {
	k := newTaker(t)
	must(t, os.Symlink(t.TempDir(), k.path("line")))
	k.watch(Inbox{Linkable: []string{"line"}})
	k.drop("line/a.csv", "x")
	k.expect("line/a.csv=x")
}

func TestAThousandFilesAreEachTakenOnceAndInOrder(t *testing.T) {
	k := newTaker(t)
	k.watch(Inbox{})
	for i := range 1000 {
		k.drop(fmt.Sprintf("line/%04d.csv", i), "x")
	}
	for i := range 1000 {
		k.expect(fmt.Sprintf("line/%04d.csv=x", i))
	}
	k.expectNothing()
}

func TestAFileThatStaysIsOfferedAgainWithTheSameIdentity(t *testing.T) {
	k := newTaker(t)
	k.drop("a.csv", "x")
	offers, answers := make(chan File), make(chan error, 1)
	background(t, func(ctx context.Context) {
		Inbox{Dir: k.dir, Rescan: time.Hour}.Watch(ctx, func(_ context.Context, files []File) error {
			select {
			case offers <- files[0]:
				return receive(t, answers)
			case <-ctx.Done():
				return nil
			}
		})
	})
	first := receive(t, offers)
	for _, answer := range []error{errors.New("the database is away"), nil} {
		answers <- answer
		if again := receive(t, offers); again.Identity() != first.Identity() {
			t.Errorf("identity went from %s to %s", first.Identity(), again.Identity())
		}
	}
	must(t, os.Remove(first.Path))
	k.drop("a.csv", "x")
	if _, err := first.Open(); !errors.Is(err, ErrChanged) {
		t.Errorf("opening a replaced file: %v", err)
	}
	answers <- nil
	if second := receive(t, offers); second.Identity() == first.Identity() {
		t.Error("a second drop has the identity of the first")
	}
	answers <- nil
}
