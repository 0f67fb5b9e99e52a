package e2e

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"time"
)

// process is a running schedd.
type process struct {
	plant  *plant
	cmd    *exec.Cmd
	output string
	ended  chan struct{}
}

// start runs schedd in the plant's folder until it ends or the test does.
func (p *plant) start(args ...string) *process {
	p.Helper()
	return p.startIn(p.dir, nil, args...)
}

// worker has nothing but the URL.
func (p *plant) worker() *process {
	p.Helper()
	return p.startIn(p.TempDir(), []string{"SCHEDD_DATABASE_URL=" + p.url}, "work")
}

func (p *plant) startIn(dir string, env []string, args ...string) *process {
	p.Helper()
	program, err := build()
	must(p.T, err)
	output, err := os.CreateTemp(scratch, "output-")
	must(p.T, err)
	words := slices.Concat(p.through, []string{program}, args)
	cmd := exec.Command(words[0], words[1:]...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, output, output
	// One thread each leaves room for the other tests.
	cmd.Env = slices.Concat([]string{"PATH=" + os.Getenv("PATH"), "HOME=" + p.dir, "TMPDIR=" + p.dir, "GOMAXPROCS=1"}, p.env, env)
	for _, name := range []string{"SCHEDD_POSTGRES_BIN", "SCHEDD_POSTGRES_MIRROR"} {
		cmd.Env = append(cmd.Env, name+"="+os.Getenv(name))
	}
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: p.user}
	must(p.T, cmd.Start())
	must(p.T, output.Close())

	r := &process{p, cmd, output.Name(), make(chan struct{})}
	go func() { _ = cmd.Wait(); close(r.ended) }()
	p.Cleanup(func() {
		if p.Failed() {
			text := r.log()
			p.Logf("schedd %s (process %d) wrote:\n%s", strings.Join(args, " "), cmd.Process.Pid, text[max(0, len(text)-3000):])
		}
		_ = cmd.Process.Signal(syscall.SIGCONT)
		_ = cmd.Process.Signal(syscall.SIGTERM)
		select {
		case <-r.ended:
		case <-time.After(patience):
			r.kill()
			p.Error("schedd ignores SIGTERM")
		}
	})
	return r
}

// daemon starts `schedd run` and waits until it has stored its lines.
func (p *plant) daemon() *process {
	p.Helper()
	r := p.start("run")
	p.await("SELECT count(*) > 0 FROM schedd.line_status", "t")
	return r
}

// run waits for a command, which must succeed, and returns its output.
func (p *plant) run(args ...string) string {
	p.Helper()
	r := p.start(args...)
	if status := r.wait(); status != 0 {
		p.Fatalf("schedd %v ended with %d", args, status)
	}
	return r.log()
}

func (r *process) log() string {
	text, _ := os.ReadFile(r.output)
	return string(text)
}

func (r *process) awaitLog(part string) {
	r.plant.Helper()
	eventuallyHolds(r.plant.T, "the log", part, r.log)
}

func (r *process) signal(signal syscall.Signal) {
	r.plant.Helper()
	must(r.plant.T, r.cmd.Process.Signal(signal))
}

func (r *process) wait() (status int) {
	r.plant.Helper()
	select {
	case <-r.ended:
	case <-time.After(patience):
		r.plant.Fatalf("%v does not end", r.cmd.Args)
	}
	return r.cmd.ProcessState.ExitCode()
}

// kill also checks that the process had not ended by itself.
func (r *process) kill() {
	r.plant.Helper()
	r.signal(syscall.SIGKILL)
	r.wait()
}

func (r *process) stop() {
	r.plant.Helper()
	r.signal(syscall.SIGTERM)
	if status := r.wait(); status != 0 {
		r.plant.Errorf("exit status %d after SIGTERM", status)
	}
}

// solving waits until one of the processes solves slowLine, and returns it.
func (p *plant) solving(among ...*process) (solver *process) {
	p.Helper()
	eventually(p.T, "a process solves the line", "", func() string {
		name := p.ask("SELECT solving_on FROM schedd.line_status")
		for _, solver = range among {
			if solver.isNamed(name) {
				return ""
			}
		}
		return "solving_on = " + name
	})
	return solver
}

// isNamed recognises the process in solving_on and solved_by.
func (r *process) isNamed(name string) bool {
	return strings.HasSuffix(name, fmt.Sprintf("/%d", r.cmd.Process.Pid))
}

// serve makes the next configure turn the pages on.
func (p *plant) serve() {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(p.T, err)
	p.listen = listener.Addr().String()
	must(p.T, listener.Close())
}

// get returns the status line and the body of one of the daemon's pages.
func (p *plant) get(path string) string {
	request, err := http.NewRequestWithContext(p.Context(), http.MethodGet, "http://"+p.listen+path, nil)
	must(p.T, err)
	request.SetBasicAuth("planner", pagePassword)
	response, err := (&http.Client{Timeout: patience}).Do(request)
	if err != nil {
		return err.Error()
	}
	body, _ := io.ReadAll(response.Body)
	must(p.T, response.Body.Close())
	return response.Status + "\n" + string(body)
}

const pagePassword = "for-the-pages-only"

func (p *plant) awaitPage(path, part string) {
	p.Helper()
	eventuallyHolds(p.T, path, part, func() string { return p.get(path) })
}
