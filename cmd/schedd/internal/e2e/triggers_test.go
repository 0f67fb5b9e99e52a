package e2e

import (
	"fmt"
	"os"
	"strings"
	"syscall"
	"testing"
)

const grindersPlan = `
	SELECT trigger, round(value::numeric, 3), warm_started, (SELECT count(*) FROM schedd.current_maintenance)
	FROM schedd.plans WHERE line = 'grinder' AND is_current`

func TestThePapersOrdersThroughAllFourTriggersAndARestart(t *testing.T) {
	p := newPlant(t, grinder+presses("press"))
	daemon := p.daemon()

	p.drop("press/monday.csv", orders("A", "B"))
	p.drop("grinder/paper.csv", papersOrders)
	p.await(grindersPlan, "file|538.761|f|1")
	p.awaitPlanned("press", "A B")
	p.want("SELECT name, line, status FROM schedd.files ORDER BY name", "monday.csv|press|accepted paper.csv|grinder|accepted")
	p.want("SELECT count(*) FROM schedd.orders WHERE line = 'grinder'", "10")
	p.awaitFiles("archive", "monday.csv paper.csv")
	p.awaitFiles("inbox/grinder", "")
	p.awaitFiles("outbox", "grinder-maintenance.csv grinder-schedule.csv press-schedule.csv")

	dearService := strings.Replace(grinder, "[12, 40]", "[120, 400]", 1)
	p.configure(dearService + presses("press"))
	p.await(grindersPlan, "parameters|561.739|t|0")

	daemon.stop()
	p.drop("grinder/done.csv", "order_id,duration,status\nJ1,72,cancelled\nJ11,72,open\n")
	p.daemon()
	p.await(grindersPlan, "file|561.739|t|0")
	p.awaitPlanned("grinder", "J10 J11 J2 J3 J4 J5 J6 J7 J8 J9")

	p.run("replan", "grinder")
	p.await(grindersPlan, "manual|561.739|t|0")

	p.configure(dearService + `cron = "@every 1s"` + presses("press"))
	p.await(grindersPlan, "cron|561.739|t|0")

	p.want("SELECT count(*) FROM schedd.plans WHERE line = 'press'", "1")
	wantParts(t, "status", p.run("status"), "grinder", "press")
}

func TestABrokenEditLeavesTheOldSettingsInForce(t *testing.T) {
	p := newPlant(t, presses("press"))
	daemon := p.daemon()
	planned := ""
	for i, edit := range []struct{ text, complaint string }{
		{"time_limt = 3", "time_limt"},
		{`cron = "TZ=UTC"`, "TZ=UTC"},
		{`cron = "0 0 30 2 *"`, "never comes"},
	} {
		p.configure(strings.Replace(presses("press"), "M2", "M9", 1) + edit.text)
		daemon.awaitLog(edit.complaint)
		id := fmt.Sprint("A", i)
		p.drop("press/orders.csv", orders(id))
		planned = strings.TrimSpace(planned + " " + id)
		p.awaitPlanned("press", planned)
	}
	p.want("SELECT machine FROM schedd.machine_load", "M1 M2")

	refused := p.start("run")
	if status := refused.wait(); status != 1 || strings.Contains(refused.log(), "panic") {
		t.Errorf("a start with a bad spec ends with %d:\n%s", status, refused.log())
	}

	p.configure(strings.Replace(presses("press"), "M2", "M3", 1))
	daemon.signal(syscall.SIGHUP)
	p.await("SELECT machine FROM schedd.machine_load", "M1 M3")
	daemon.stop()
}

func TestABadFileIsRefusedWhole(t *testing.T) {
	p := newPlant(t, presses("press"))
	p.daemon()
	p.drop("press/good.csv", orders("A"))
	p.awaitPlanned("press", "A")

	const bad = "order_id,duration\nB,5\nC,-4\nD,NaN\nE,Inf\nF,soon\nB,6\n"
	p.drop("press/bad.csv", bad)
	p.awaitFiles("rejected", "bad.csv bad.csv.errors.txt")
	wantParts(t, "the report", p.read("rejected/bad.csv.errors.txt"), "duration", "-4", "NaN", "Inf", "soon", `"B"`)
	if p.read("rejected/bad.csv") != bad {
		t.Error("the refused file has changed")
	}
	p.want("SELECT status, error <> '' FROM schedd.files WHERE name = 'bad.csv'", "rejected|t")
	p.awaitIdle()
	p.want("SELECT (SELECT string_agg(order_id, ' ') FROM schedd.orders), count(*) FROM schedd.plans", "A|1")
}

func TestALineThatCannotBePlannedKeepsItsPlanAndStopsNoOther(t *testing.T) {
	const forge = "\n[lines.forge]\nmodel = \"maintenance\"\ntime_limit = \"200ms\"\nservice_time = 10\nwear_rate = 0.01\n"
	p := newPlant(t, forge+presses("press"))
	p.daemon()
	p.drop("forge/a.csv", orders("A", "B"))
	p.awaitPlanned("forge", "A B")

	// No date is far enough away for the end of this plan.
	p.configure(strings.Replace(forge, "0.01", "1e300\nwear = 1000\ndown = {forge = \"9999-12-31T00:00\"}", 1) + presses("press"))
	p.await("SELECT state, error <> '' FROM schedd.line_status WHERE line = 'forge'", "failed|t")
	p.awaitPlanned("forge", "A B")
	status := p.start("status")
	status.wait()
	wantParts(t, "status", status.log(), "failed")
	p.drop("press/c.csv", orders("C"))
	p.awaitPlanned("press", "C")

	p.configure(forge + presses("press"))
	p.await("SELECT state, error IS NULL FROM schedd.line_status WHERE line = 'forge'", "ok|t")
}

func TestTheDemoNeedsNothingAndLeavesNothing(t *testing.T) {
	p := newPrivatePlant(t, "")
	folder := t.TempDir()
	demo := p.startIn(folder, nil, "demo", "--once")
	if status := demo.wait(); status != 0 {
		t.Fatal("exit status", status)
	}
	wantParts(t, "the demo", demo.log(), "maintenance", "flowcell", "parallel", "batching", "cooling")
	if left, err := os.ReadDir(folder); err != nil || len(left) > 0 {
		t.Errorf("left behind: %v, %v", left, err)
	}
}
