package cluster

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"strings"
	"testing"
)

// mirror serves every download with one answer, and records what was asked for.
func mirror(t *testing.T, status int) (from sources, asked chan string) {
	t.Helper()
	asked = make(chan string, 10)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		asked <- r.URL.Path
		w.WriteHeader(status)
		fmt.Fprint(w, "not what the publisher built")
	}))
	t.Cleanup(server.Close)
	// Not t.TempDir, which the server's account could not enter.
	cache, err := os.MkdirTemp("", "schedd-cache-") //nolint:usetesting // see above
	must(t, err)
	t.Cleanup(func() { must(t, os.RemoveAll(cache)) })
	return sources{mirror: server.URL, cache: cache}, asked
}

func wantRefusal(t *testing.T, dir string, from sources, words ...string) {
	t.Helper()
	_, err := start(t.Context(), dir, from, nil)
	for _, word := range words {
		if err == nil || !strings.Contains(err.Error(), word) {
			t.Errorf("got %v, want an error with %q", err, word)
		}
	}
}

func TestAFailedDownloadEndsInTheInstallCommand(t *testing.T) {
	t.Parallel()
	from, _ := mirror(t, http.StatusNotFound)
	wantRefusal(t, t.TempDir(), from, "HTTP 404", "sudo apt install postgresql", "set `database`")
	from, _ = mirror(t, http.StatusOK)
	wantRefusal(t, t.TempDir(), from, "SHA-256 mismatch", "sudo apt install postgresql")
	from.mirror = "off"
	wantRefusal(t, t.TempDir(), from, "turns downloads off", "sudo apt install postgresql")
}

func TestDataOfAnotherReleaseNameThatRelease(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	from, _ := mirror(t, http.StatusNotFound)
	from.installed = hostSources().installed
	data := filepath.Join(dir, folderName, dataName)
	must(t, os.MkdirAll(data, 0o700))
	must(t, os.WriteFile(filepath.Join(data, "PG_VERSION"), []byte("99\n"), 0o600))
	wantRefusal(t, dir, from, "need PostgreSQL 99", "apt install postgresql-99")
}

// No mirror of ours can match the pinned checksum, so the test unpacks the
// bundle itself, from links to this host's programs.
func TestAFetchedBundleRunsAndIsNotFetchedAgain(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	local, err := hostSources().find(t.Context(), observe(t, dir).home, 0, discard)
	must(t, err)
	from, asked := mirror(t, http.StatusNotFound)
	wantRefusal(t, dir, from, "HTTP 404")
	asset := path.Base(<-asked)

	name, checksum := strings.TrimSuffix(asset, ".tar.gz"), pinnedChecksum(t, asset)
	entry := filepath.Join(from.cache, name+"-"+checksum[:16])
	bin := filepath.Join(entry, name, "bin")
	must(t, os.MkdirAll(bin, 0o700))
	must(t, os.WriteFile(filepath.Join(entry, ".complete"), []byte(checksum), 0o600))
	for _, program := range []string{"postgres", "initdb"} {
		must(t, os.Symlink(local.path(program), filepath.Join(bin, program)))
	}

	c, err := start(t.Context(), dir, from, nil)
	must(t, err)
	keep(t, c.URL())
	must(t, c.Stop())
	if len(asked) > 0 {
		t.Error("fetched again:", <-asked)
	}
}

func pinnedChecksum(t *testing.T, asset string) string {
	t.Helper()
	module, err := exec.Command("go", "list", "-f", "{{.Dir}}", "github.com/fergusstrange/embedded-postgres/v2").Output()
	must(t, err)
	text, err := os.ReadFile(filepath.Join(strings.TrimSpace(string(module)), "internal", "binaries", "manifest.json"))
	must(t, err)
	var pinned map[string]struct{ SHA256 string }
	must(t, json.Unmarshal(text, &pinned))
	if pinned[asset].SHA256 == "" {
		t.Fatalf("asked the mirror for %s, which is not pinned", asset)
	}
	return pinned[asset].SHA256
}
