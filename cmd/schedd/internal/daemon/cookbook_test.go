package daemon

import (
	"os"
	"regexp"
	"strings"
	"testing"
	"time"
)

func TestEveryQueryInTheCookbookFindsRows(t *testing.T) {
	t.Parallel()
	p := newPlant(t, quickly+sawLine+"[lines.grinder]\nmodel = 'maintenance'\nwear_rate = 0.005\nservice_time = 60\ntime_limit = '1s'\n")
	p.options.Now = time.Now // the queries ask about now()
	p.start()
	const header = "order_id,duration,due_in,weight,customer\n"
	p.plan("grinder/monday.csv", header+"WO-1001,90,100,1,Nord\nWO-1002,80,400,1,Süd\nWO-1003,120,600,1,Nord\n")
	p.plan("grinder/rush.csv", header+"WO-1004,200,60,100,West\n")
	p.drop("grinder/bad.csv", header+"WO-1005,-1,,,\n")

	page, err := os.ReadFile("../../../../docs/sql.md")
	p.must(err)
	queries := regexp.MustCompile("(?s)```sql\n(.*?)```").FindAllStringSubmatch(string(page), -1)
	if len(queries) < 10 {
		t.Fatalf("found %d queries", len(queries))
	}
	for _, query := range queries {
		if p.answer(query[1]) == "" {
			t.Errorf("no rows from\n%s", query[1])
		}
	}

	for view := range strings.SplitSeq(p.answer("SELECT viewname FROM pg_views WHERE schemaname = 'schedd'"), "; ") {
		row := regexp.MustCompile("(?m)^\\| `" + view + "` \\|.*\\|(.*)\\|$").FindStringSubmatch(string(page))
		if row == nil {
			t.Fatalf("the page does not list %s", view)
		}
		for _, column := range regexp.MustCompile("`(\\w+)`").FindAllStringSubmatch(row[1], -1) {
			if column[1] != "current_schedule" {
				p.answer("SELECT line, " + column[1] + " FROM schedd." + view)
			}
		}
	}
}
