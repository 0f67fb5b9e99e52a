package daemon

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"schedd/storage/cluster/clustertest"
)

// benchPlant has parallel lines, the host's clock, and a database that syncs its commits.
func benchPlant(b *testing.B, settle, limit time.Duration, lines int) *plant {
	settings := fmt.Sprintf("settle = %q\n[lines.slow]\nmodel = 'parallel'\nmachines = ['A', 'B']\ntime_limit = '1h'\n", settle)
	for i := range lines {
		settings += fmt.Sprintf("[lines.line%d]\nmodel = 'parallel'\nmachines = ['A', 'B', 'C', 'D']\ntime_limit = %q\n", i, limit)
	}
	p := newPlant(b, settings)
	admin, err := pgx.Connect(b.Context(), clustertest.AsSuperuser(b, p.url))
	p.must(err)
	for _, sql := range []string{"ALTER SYSTEM RESET ALL", "SELECT pg_reload_conf()", "CHECKPOINT"} {
		_, err := admin.Exec(b.Context(), sql)
		p.must(err)
	}
	p.must(admin.Close(b.Context()))
	p.options.Now, p.options.After = time.Now, nil
	p.start()
	return p
}

func randomOrders(rng *rand.Rand, n int) string {
	var file strings.Builder
	file.WriteString("order_id,duration,deteriorates_in,penalty\n")
	for i := range n {
		fmt.Fprintf(&file, "WO-%04d,%d,%d,%d\n", i, 1+rng.IntN(100), rng.IntN(2000), 1+rng.IntN(50))
	}
	return file.String()
}

// BenchmarkHundredLines is the time from dropping 100 files of 300 orders until
// all have a plan, at a time limit of one second each.
func BenchmarkHundredLines(b *testing.B) {
	const lines = 100
	p, rng := benchPlant(b, 100*time.Millisecond, time.Second, lines), rand.New(rand.NewPCG(1, 0))
	for round := 1; b.Loop(); round++ {
		for i := range lines {
			p.put(fmt.Sprintf("inbox/line%d/orders.csv", i), randomOrders(rng, 300))
		}
		for p.answer("SELECT count(*) FROM schedd.plans") != fmt.Sprint(round*lines) {
			time.Sleep(100 * time.Millisecond)
		}
	}
	p.expect("SELECT count(*) FROM schedd.current_schedule", fmt.Sprint(lines*300))
}

// BenchmarkDropToPlan is the time from dropping 300 orders in a plant of 100 lines
// until the plan is announced, beyond the settle time and the solve itself.
func BenchmarkDropToPlan(b *testing.B) {
	b.Run("idle", func(b *testing.B) { dropToPlan(b, false) })
	b.Run("beside a long solve", func(b *testing.B) { dropToPlan(b, true) })
}

func dropToPlan(b *testing.B, busy bool) {
	const settle = 500 * time.Millisecond
	p, rng := benchPlant(b, settle, 100*time.Millisecond, 100), rand.New(rand.NewPCG(1, 0))
	if busy {
		p.drop("slow/orders.csv", randomOrders(rng, 1000))
	}
	p.answer("LISTEN schedd_plans")
	var beyond []time.Duration
	for b.Loop() {
		orders, began := randomOrders(rng, 300), time.Now()
		p.put("inbox/line0/orders.csv", orders)
		_, err := p.conn.WaitForNotification(b.Context())
		p.must(err)
		took := time.Since(began)
		var solve time.Duration
		p.must(p.conn.QueryRow(b.Context(), "SELECT solve_time FROM schedd.plans WHERE is_current").Scan(&solve))
		beyond = append(beyond, took-settle-solve)
	}
	slices.Sort(beyond)
	b.ReportMetric(1000*beyond[len(beyond)/2].Seconds(), "median-ms")
	b.ReportMetric(1000*beyond[len(beyond)-1].Seconds(), "worst-ms")
}
