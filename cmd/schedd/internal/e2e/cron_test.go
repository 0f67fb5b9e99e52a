package e2e

import (
	"encoding/binary"
	"fmt"
	"strings"
	"testing"
	"time"
)

const cronPlans = "SELECT count(*) FROM schedd.plans WHERE trigger = 'cron' AND line = '%s'"

// zoneFile describes a zone whose offset from UTC changes once.
func zoneFile(change time.Time, before, after time.Duration) string {
	file := append([]byte("TZif"), make([]byte, 16+3*4)...)
	number := func(n int64) { file = binary.BigEndian.AppendUint32(file, uint32(n)) }
	for _, n := range []int64{1, 2, 4, change.Unix()} { // changes, offsets, bytes of names, and the change
		number(n)
	}
	file = append(file, 1)
	for _, offset := range []time.Duration{before, after} {
		number(int64(offset / time.Second))
		file = append(file, 0, 0)
	}
	return string(file) + "PLT\x00"
}

// The plant is put in a made-up zone, whose clocks change a few seconds from now.
func TestTwoDaemonsRunANightlyTickOnceAcrossAClockChange(t *testing.T) {
	for name, change := range map[string]struct{ from, by time.Duration }{
		"02:30 is skipped":  {2 * time.Hour, time.Hour},
		"02:30 comes twice": {2*time.Hour + 30*time.Minute + time.Second, -3 * time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			p := newPlant(t, presses("press"))
			p.env = []string{"ZONEINFO=" + p.path("zones")}
			p.daemon()
			p.daemon()
			p.drop("press/a.csv", orders("A"))
			p.awaitPlanned("press", "A")

			var at time.Time
			// On a busy machine the edit may come too late, and is made again with more notice.
			for notice := 4 * time.Second; !time.Now().Add(time.Second).Before(at); notice *= 2 {
				at = time.Now().Add(notice).Truncate(time.Second)
				offset, zone := change.from-at.Sub(at.Truncate(24*time.Hour)), fmt.Sprint("Made/Up", notice)
				p.place("zones/"+zone, zoneFile(at, offset, offset+change.by))
				p.place("schedd.toml", fmt.Sprintf("database = %q\nlisten = \"\"\n%s%scron = \"30 2 * * *\"\n",
					p.url, strings.Replace(quickSettings, "Europe/Berlin", zone, 1), presses("press")))
				p.await("SELECT settings #>> '{calendar,timezone}' FROM schedd.plan_inputs ORDER BY plan_id DESC LIMIT 1", zone)
			}
			plans := p.ask("SELECT max(plan_id) FROM schedd.plans")

			p.await("SELECT next_run_at > now() + interval '20 hours' FROM schedd.line_status", "t")
			p.await(fmt.Sprintf("SELECT now() > to_timestamp(%d) + interval '4 s'", at.Unix()), "t")
			p.awaitIdle()
			p.want("SELECT trigger FROM schedd.plans WHERE plan_id > "+plans, "cron")
		})
	}
}

func TestSeveralDaemonsRunEachTickOnce(t *testing.T) {
	p := newPlant(t, presses("press")+`cron = "@every 2s"`)
	began := time.Now().Unix()
	for range 3 {
		p.start("run")
	}
	p.drop("press/a.csv", orders("A"))
	p.await(fmt.Sprintf("SELECT (%s) >= 3", fmt.Sprintf(cronPlans, "press")), "t")
	// The revision counts triggers, also those that were merged into one solve: here the file and the ticks.
	p.want(fmt.Sprintf("SELECT max(revision) <= 1 + floor(extract(epoch FROM now()) / 2) - %d FROM schedd.plans", began/2), "t")
}

func TestTicksMissedWhileDownRunOnceAtStartUp(t *testing.T) {
	// The next tick is half a day away.
	hour := (time.Now().UTC().Hour() + 12) % 24
	p := newPlant(t, presses("press")+fmt.Sprintf(`cron = "TZ=UTC 0 %d * * *"`, hour))
	daemon := p.daemon()
	p.drop("press/a.csv", orders("A"))
	p.awaitPlanned("press", "A")
	daemon.stop()
	p.want("UPDATE schedd_internal.line SET ticked_at = ticked_at - interval '3 days'", "")

	daemon = p.daemon()
	p.await(fmt.Sprintf(cronPlans, "press"), "1")
	daemon.stop()
	p.daemon()
	p.drop("press/b.csv", orders("B"))
	p.awaitPlanned("press", "A B")
	p.want("SELECT trigger, revision FROM schedd.plans ORDER BY plan_id", "file|1 cron|2 file|3")
}
