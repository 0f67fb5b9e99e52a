package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"time"

	embedded "github.com/fergusstrange/embedded-postgres/v2"
)

const (
	oldestMajor  = 14
	fetchedMajor = 17
	fetchLimit   = 10 * time.Minute
)

// fetchable lists the releases whose checksums embedded-postgres pins.
var fetchable = map[int]embedded.PostgresVersion{15: embedded.V15, 16: embedded.V16, 17: embedded.V17, 18: embedded.V18}

// usualPlaces are where Debian, Red Hat, Homebrew and others put the server's
// programs, mostly off the PATH.
var usualPlaces = []string{
	"/usr/lib/postgresql/*/bin", "/usr/pgsql-*/bin", "/usr/lib/postgresql[0-9]*/bin", "/usr/libexec/postgresql*",
	"/opt/homebrew/opt/postgresql*/bin", "/usr/local/opt/postgresql*/bin", "/home/linuxbrew/.linuxbrew/opt/postgresql*/bin",
	"/Applications/Postgres.app/Contents/Versions/*/bin", "/usr/local/pgsql/bin", "/usr/bin",
}

// programs is a folder that holds postgres and initdb.
type programs struct{ dir string }

func (p programs) path(name string) string { return filepath.Join(p.dir, name) }

// sources says where programs come from, in order of preference.
type sources struct {
	installed []string
	mirror    string // "" for the publisher, "off" for no download
	cache     string
}

func hostSources() sources {
	from := sources{mirror: os.Getenv("SCHEDD_POSTGRES_MIRROR"), cache: "/var/cache/schedd"}
	if os.Geteuid() != 0 {
		from.cache = ""
		if dir, err := os.UserCacheDir(); err == nil {
			from.cache = filepath.Join(dir, "schedd")
		}
	}
	if dir := os.Getenv("SCHEDD_POSTGRES_BIN"); dir != "" {
		if dir, err := filepath.Abs(dir); err == nil {
			from.installed, from.mirror = []string{dir}, "off"
			return from
		}
	}
	from.installed = slices.DeleteFunc(filepath.SplitList(os.Getenv("PATH")), func(dir string) bool { return !filepath.IsAbs(dir) })
	for _, pattern := range usualPlaces {
		dirs, _ := filepath.Glob(pattern)
		slices.Reverse(dirs) // the newest release first
		from.installed = append(from.installed, dirs...)
	}
	return from
}

// Client finds a PostgreSQL client program, such as psql, in the places where
// the server's programs are looked for. It never downloads anything.
func Client(name string) (path string, found bool) {
	from := hostSources()
	fetched, _ := filepath.Glob(filepath.Join(from.cache, "postgresql-*", "*", "bin"))
	for _, dir := range append(from.installed, fetched...) {
		if path, err := exec.LookPath(filepath.Join(dir, name)); err == nil && filepath.IsAbs(path) {
			return path, true
		}
	}
	return "", false
}

// find looks for the given major release, which data files are tied to, or for
// any that is new enough if major is 0.
func (from sources) find(ctx context.Context, home *folder, major int, log *slog.Logger) (programs, error) {
	for _, dir := range from.installed {
		candidate := programs{dir}
		if has := candidate.major(ctx, home); has >= oldestMajor && (major == 0 || has == major) {
			return candidate, nil
		}
	}
	fetched, err := from.fetch(ctx, home, cmp.Or(major, fetchedMajor), log)
	switch {
	case ctx.Err() != nil:
		return programs{}, ctx.Err()
	case err == nil:
		return fetched, nil
	case major != 0:
		return programs{}, fmt.Errorf("its data need PostgreSQL %d, which is not installed and could not be downloaded (%w).\n"+
			"Install that release (Debian, Ubuntu: sudo apt install postgresql-%[1]d), or set SCHEDD_POSTGRES_BIN to the folder of its programs", major, err)
	default:
		return programs{}, fmt.Errorf("PostgreSQL %d or later is not installed and could not be downloaded (%w).\n"+
			"Install it:\n  Debian, Ubuntu:  sudo apt install postgresql\n  Red Hat, Fedora: sudo dnf install postgresql-server\n  macOS:           brew install postgresql@%d\n"+
			"or set `database` in the settings to the URL of a server", oldestMajor, err, fetchedMajor)
	}
}

var versionPattern = regexp.MustCompile(`\(PostgreSQL\) (\d+)`)

// major is 0 unless the programs are there and the server's account can run them.
func (p programs) major(ctx context.Context, home *folder) int {
	if _, err := os.Stat(p.path("initdb")); err != nil {
		return 0
	}
	output, _ := home.command(ctx, p.path("postgres"), "--version").Output()
	match := versionPattern.FindSubmatch(output)
	if match == nil {
		return 0
	}
	major, _ := strconv.Atoi(string(match[1]))
	return major
}

// fetch uses only the download and the checksums of embedded-postgres. Its
// supervisor ties the server to one process, and ours is shared.
func (from sources) fetch(ctx context.Context, home *folder, major int, log *slog.Logger) (programs, error) {
	version, known := fetchable[major]
	if !known {
		return programs{}, errors.New("there is no download of that release")
	}
	cache := from.cache
	if cache == "" || os.MkdirAll(cache, 0o755) != nil {
		cache = filepath.Join(home.path, "programs")
	}
	request := embedded.BinaryRequest{Version: version, GOOS: runtime.GOOS, GOARCH: runtime.GOARCH}
	provider := embedded.DownloadProvider{CacheDir: cache, BaseURL: from.mirror, Offline: true, Client: &http.Client{Timeout: fetchLimit}}
	bundle, err := provider.Acquire(ctx, request)
	if err != nil {
		if from.mirror == "off" {
			return programs{}, errors.New("SCHEDD_POSTGRES_MIRROR or SCHEDD_POSTGRES_BIN turns downloads off")
		}
		log.Info("PostgreSQL is not installed; downloading it once", "version", version, "to", cache)
		provider.Offline = false
		if bundle, err = provider.Acquire(ctx, request); err != nil {
			return programs{}, err
		}
	}
	defer bundle.Release() //nolint:errcheck // the lease only holds off pruning, which schedd never does
	if home.owner.uid != os.Geteuid() && cache == from.cache {
		if err := errors.Join(os.Chmod(cache, 0o755), makeReadable(filepath.Dir(bundle.Dir))); err != nil {
			return programs{}, err
		}
	}
	fetched := programs{filepath.Join(bundle.Dir, "bin")}
	if fetched.major(ctx, home) == 0 {
		return programs{}, fmt.Errorf("the programs in %s do not run on this host", fetched.dir)
	}
	return fetched, nil
}

// makeReadable lets the server's account run what root has unpacked.
func makeReadable(dir string) error {
	return filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.Type() == fs.ModeSymlink {
			return err
		}
		info, err := entry.Info()
		if err != nil {
			return err
		}
		if info.Mode()&0o100 != 0 {
			return os.Chmod(path, 0o755)
		}
		return os.Chmod(path, 0o644)
	})
}
