package adapters_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"schedd/adapters"
	"schedd/core"
)

func FuzzRead(f *testing.F) {
	seeds := []string{
		"id;line;machine;family;duration;due_at;status;weight\nA;cell;M1;F;1,5;04.03.2027;done;2\n;;M2;;1:30;;;\nB;press;;;2 h;;open;\nSumme;;;;3\n",
		"id,M1,M2 (h),order_status,started_at,finished_at\nA,1,2,started,2027-02-01,\nB,,3,,,2/13/27\nS,,,serviced,,\n",
		"No.\tWork Center No.\tRun Time\tQuantity\tSetup Time\tUnit\nA\tP1\t2\t3\t4\tH\n",
		"reference,startdate,enddate,status\nA,2027-03-04,2027-03-05,closed\n",
		`{"value":[{"id":"A","due_in":5,"operations":[{"machine":"M1","duration":5,"status":"done"}]}]}`,
	}
	for _, path := range must(filepath.Glob("testdata/erp/*/*")) {
		if filepath.Base(path) != "expected.json" {
			seeds = append(seeds, string(must(os.ReadFile(path))))
		}
	}
	for _, seed := range seeds {
		f.Add(seed, false)
		f.Add(seed, true)
	}
	f.Fuzz(readsSoundly)
}

func FuzzSheet(f *testing.F) {
	f.Add(`<row r="1">` + textCells("id", "duration", "due") + `</row><row r="2"><c r="A2"><v>1</v></c><c s="2"><v>0.5</v></c><c s="1"><f>A</f><v>46450</v></c></row>` +
		`<row><c r="B3" t="str"><v>_x0031_</v></c></row><mergeCell ref="A2:A3"/>`)
	f.Fuzz(func(t *testing.T, rows string) { readsSoundly(t, workbookOf(rows), true) })
}

// Random bytes seldom get past the header, so this mixes columns and cells that might.
func TestRandomTables(t *testing.T) {
	amounts, dates := "5|0|1,5|1.234|2 h|1:30", "2027-03-04|04.03.2027 14:30|3/4/27|13/04/2027"
	statuses, machines := "open|started|done|on hold|cancelled|serviced", "M1|M2|M3|P1|Paint"
	kinds := [][2]string{
		{"duration", amounts}, {"duration", amounts}, {"quantity", amounts}, {"duration_each", amounts}, {"Run Time", amounts}, {"Setup Time", amounts},
		{"M1", amounts}, {"M3", amounts}, {"weight", amounts}, {"penalty", amounts}, {"due_in", amounts}, {"actual_duration", amounts}, {"Unit", "h|min"},
		{"due_at", dates}, {"Release", dates}, {"started_at", dates}, {"finished_at", dates}, {"startdate", dates}, {"enddate", dates}, {"Uhrzeit", "14:30"},
		{"status", statuses}, {"status", statuses}, {"order_status", statuses}, {"Status (Operations)", statuses}, {"family", "F|G"},
		{"machine", machines}, {"machine", machines}, {"Workstation (Operations)", machines}, {"line", "cell|press|paint"}, {"", "x"},
	}
	rng := rand.New(rand.NewPCG(7, 8))
	pick := func(choices string) string {
		all := strings.Split(choices, "|")
		return all[rng.IntN(len(all))]
	}
	for range 400 {
		table := [][2]string{{pick("id|reference|No."), "A|A|B|C|Total|D (1)"}}
		for _, i := range rng.Perm(len(kinds))[:1+rng.IntN(7)] {
			table = slices.Insert(table, rng.IntN(len(table)+1), kinds[i])
		}
		var file strings.Builder
		for row := range 2 + rng.IntN(5) {
			var cells []string
			for _, column := range table {
				cell := pick(column[1])
				if row == 0 {
					cell = column[0]
				} else if rng.IntN(4) == 0 {
					cell = pick("||||||-|x|-1|*|;")
				}
				cells = append(cells, cell)
			}
			file.WriteString(strings.Join(cells, ";") + "\n")
		}
		if readsSoundly(t, file.String(), rng.IntN(4) > 0); t.Failed() {
			t.Fatal(file.String())
		}
	}
}

// readsSoundly wants a refusal, or orders that a planner and PostgreSQL can take.
func readsSoundly(t *testing.T, file string, skip bool) {
	r := rules{SkipBadRows: skip, Snapshot: skip}
	for _, attempt := range []func() (adapters.Reading, error){
		func() (adapters.Reading, error) { return read(file, press, r) },
		func() (adapters.Reading, error) { return read(file, cell, r) },
		func() (adapters.Reading, error) { return readPlant(file, r) },
	} {
		reading, err := attempt()
		texts := fmt.Sprint(reading)
		if refusal, refused := errors.AsType[*adapters.RefusalError](err); refused {
			texts = fmt.Sprint(refusal.Report(), *refusal)
		} else if err != nil || !skip && len(reading.Skipped) > 0 {
			t.Fatalf("got %v, skipping %v", err, reading.Skipped)
		}
		if !utf8.ValidString(texts) || strings.Contains(texts, "\x00") {
			t.Fatalf("text that cannot be stored: %q", texts)
		}
		for _, d := range reading.Deliveries {
			checkDelivery(t, d)
		}
	}
}

func checkDelivery(t *testing.T, d core.Delivery) {
	book, _, err := core.Book{}.Apply(d)
	if _, isProgress := errors.AsType[*core.NoDurationError](err); err != nil && !isProgress {
		t.Fatal(err)
	}
	if _, err := json.Marshal(book); err != nil {
		t.Fatal(err)
	}
	seen := map[string]bool{"": true}
	for _, order := range book.Orders {
		if seen[string(order.ID)] || !(order.Weight >= 0) || order.Penalty < 0 || !d.Flow && len(order.Operations) != 1 {
			t.Errorf("unsound order %+v", order)
		}
		seen[string(order.ID)] = true
		machines := map[core.MachineName]bool{"": d.Flow}
		for _, o := range order.Operations {
			if o.Duration < 0 || o.Status == "" || o.Status == core.Serviced || machines[o.Machine] {
				t.Errorf("unsound operation in %+v", order)
			}
			machines[o.Machine] = true
		}
	}
}
