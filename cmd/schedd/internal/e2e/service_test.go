package e2e

import (
	"fmt"
	"net"
	"net/url"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"schedd/storage/cluster/clustertest"
)

func TestSystemdIsToldOfStartProgressAndStop(t *testing.T) {
	p := newPlant(t, presses("press"))
	socket := filepath.Join(scratch, "notify")
	systemd, err := net.ListenPacket("unixgram", socket)
	must(t, err)
	t.Cleanup(func() { must(t, systemd.Close()) })
	hear := func(want string) {
		t.Helper()
		must(t, systemd.SetReadDeadline(time.Now().Add(patience)))
		for message := make([]byte, 4096); ; {
			n, _, err := systemd.ReadFrom(message)
			if err != nil {
				t.Fatalf("waiting for %s: %v", want, err)
			}
			if strings.Contains(string(message[:n]), want) {
				return
			}
		}
	}
	p.env = []string{"NOTIFY_SOCKET=" + socket, "WATCHDOG_USEC=1000000"}
	daemon := p.start("run")
	hear("READY=1")
	hear("WATCHDOG=1")
	daemon.signal(syscall.SIGHUP)
	daemon.awaitLog("settings reloaded")
	hear("WATCHDOG=1")
	daemon.signal(syscall.SIGTERM)
	hear("STOPPING=1")
}

func TestABackupMovesThePlantToAnotherDatabase(t *testing.T) {
	p := newPlant(t, presses("press"))
	daemon := p.daemon()
	p.drop("press/a.csv", orders("A"))
	p.awaitPlanned("press", "A")
	p.place("backup.sql", p.run("sql", "--dump"))
	daemon.stop()

	p.disconnect()
	p.url = clustertest.Database(t)
	p.configure(presses("press"))
	p.through = []string{"sh", "-c", `exec "$@" < backup.sql`, "sh"}
	p.run("sql")
	if status := p.start("sql").wait(); status != 1 {
		t.Errorf("restoring over existing data ends with %d", status)
	}
	p.daemon()
	p.drop("press/b.csv", orders("B"))
	p.await("SELECT plan_id, orders, warm_started FROM schedd.plans ORDER BY 1", "1|1|f 2|2|t")
}

func TestAQueryNeedsNoPsql(t *testing.T) {
	p := newPlant(t, presses("press"))
	p.through = []string{"env", "SCHEDD_POSTGRES_BIN=" + t.TempDir()}
	wantParts(t, "the answer", p.run("sql", "select 6 * 7"), " 42\n")
	refused := p.start("sql", `\dv`)
	if status := refused.wait(); status != 1 {
		t.Error("exit status", status)
	}
	wantParts(t, "the refusal", refused.log(), "apt install postgresql-client")
}

func TestAReadOnlyRoleSeesEveryViewAndNoTable(t *testing.T) {
	p := newPlant(t, presses("press"))
	p.daemon()
	p.drop("press/a.csv", orders("A"))
	p.awaitPlanned("press", "A")
	p.disconnect()
	p.url = clustertest.AsSuperuser(t, p.url)
	role := p.ask("SELECT 'planner_' || current_database()")
	views := p.ask("SELECT viewname FROM pg_views WHERE schemaname = 'schedd'")
	p.want(strings.ReplaceAll(`CREATE ROLE planner; GRANT USAGE ON SCHEMA schedd TO planner;
		GRANT SELECT ON ALL TABLES IN SCHEMA schedd TO planner; SET ROLE planner`, "planner", role), "")
	for view := range strings.SplitSeq(views, " ") {
		p.want(fmt.Sprintf("SELECT count(*) >= 0, has_table_privilege('schedd.%s', 'INSERT, UPDATE, DELETE') FROM schedd.%[1]s", view), "t|f")
	}
	wantParts(t, "reading a table", p.ask("SELECT FROM schedd_internal.line"), "permission denied")
}

func TestMetricsAndPagesShowProgressAndNoPassword(t *testing.T) {
	p := newPlant(t, "")
	p.serve()
	p.configure("log_level = \"debug\"\npassword = \"" + pagePassword + `"` + presses("press"))
	daemon := p.daemon()
	p.drop("press/bad.csv", badOrders)
	p.drop("press/a.csv", orders("A"))
	p.awaitPlanned("press", "A")
	p.awaitPage("/healthz", "200 OK")
	for _, figure := range []string{
		`schedd_plan_age_seconds{line="press"}`, `schedd_plan_gap_ratio{line="press"} 0`,
		`schedd_plan_solve_seconds{line="press"}`, `schedd_files_refused_total{line="press"} 1`,
	} {
		p.awaitPage("/metrics", figure)
	}

	address, err := url.Parse(p.url)
	must(t, err)
	databasePassword, _ := address.User.Password()
	for place, text := range map[string]string{
		"/": p.get("/"), "/lines/press": p.get("/lines/press"), "/metrics": p.get("/metrics"),
		"status": p.run("status"), "check": p.run("check"), "the log": daemon.log(),
		"stored settings": p.ask("SELECT settings FROM schedd.plan_inputs UNION ALL SELECT to_jsonb(l) FROM schedd_internal.line l"),
	} {
		wantParts(t, place, text, "press")
		if strings.Contains(text, databasePassword) || strings.Contains(text, pagePassword) {
			t.Errorf("a password is in %s", place)
		}
	}
}
