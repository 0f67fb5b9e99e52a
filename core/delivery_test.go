package core_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"schedd/core"
)

// nights applies deliveries to a book, one each night from 1 March.
type nights struct {
	*testing.T
	book    core.Book
	applied core.Applied
	count   int
}

var flowOrder = []core.MachineName{"M1", "M2", "M3"}

func nightOf(day int) time.Time { return time.Date(2027, time.March, day, 2, 0, 0, 0, time.UTC) }

// sentOrders spells orders as "A 5 started; B M1:3 done, M2:? open", where ? is no duration.
func sentOrders(text string) (orders []core.Order) {
	for spelled := range strings.SplitSeq(text, "; ") {
		id, rest, _ := strings.Cut(spelled, " ")
		order := core.Order{ID: core.OrderID(id), Weight: 1}
		for operation := range strings.SplitSeq(rest, ", ") {
			work, status, _ := strings.Cut(operation, " ")
			colon := strings.Index(work, ":")
			duration, err := time.ParseDuration(work[colon+1:] + "m")
			if err != nil {
				duration = core.NoDuration
			}
			order.Operations = append(order.Operations, core.Operation{Machine: core.MachineName(work[:max(colon, 0)]), Duration: duration, Status: core.Status(status)})
		}
		order.Status = core.StatusOf(order.Operations)
		orders = append(orders, order)
	}
	return orders
}

func (n *nights) try(d core.Delivery, orders string) (err error) {
	n.count++
	if d.TakenAt = nightOf(n.count); orders != "" {
		d.Orders = sentOrders(orders)
	}
	n.book, n.applied, err = n.book.Apply(d)
	return err
}

// send checks the book afterwards, where <2 and >3 are the nights of a start and a finish.
func (n *nights) send(d core.Delivery, orders, want string) {
	n.Helper()
	if err := n.try(d, orders); err != nil {
		n.Fatal(err)
	}
	var book []string
	for _, order := range n.book.Orders {
		var operations []string
		for _, o := range order.Operations {
			text := strings.TrimPrefix(fmt.Sprintf("%s:%g %s", o.Machine, o.Duration.Minutes(), o.Status), ":")
			if !o.StartedAt.IsZero() {
				text += fmt.Sprint("<", o.StartedAt.Day())
			}
			if !o.FinishedAt.IsZero() {
				text += fmt.Sprint(">", o.FinishedAt.Day())
			}
			operations = append(operations, text)
		}
		text := string(order.ID) + " " + strings.Join(operations, ", ")
		if order.Status != order.Operations[0].Status {
			text += " = " + string(order.Status)
		}
		book = append(book, text)
	}
	if got := strings.Join(book, "; "); got != want {
		n.Fatalf("night %d: the book is %s, want %s", n.count, got, want)
	}
}

func TestMergeStampsProgressOnce(t *testing.T) {
	n, merge := nights{T: t}, core.Delivery{}
	n.send(merge, "A 5 open; B 6 open", "A 5 open; B 6 open")
	n.send(merge, "C 7 open; A 8 started", "A 8 started<2; B 6 open; C 7 open")
	n.send(merge, "C 7 open; A 8 started", "A 8 started<2; B 6 open; C 7 open")
	if n.applied.Changed() || n.applied.Unchanged != 2 {
		t.Errorf("a file sent again did %+v", n.applied)
	}
	n.send(merge, "A ? on_hold", "A 8 on_hold<2; B 6 open; C 7 open")
	n.send(merge, "A ? done; B ? cancelled", "A 8 done<2>5; B 6 cancelled; C 7 open")
	n.send(merge, "A 8 done", "A 8 done<2>5; B 6 cancelled; C 7 open")
	if a := n.book.Orders[0]; !a.ReceivedAt.Equal(nightOf(1)) || !a.Operations[0].StartAssumed || !a.Operations[0].FinishAssumed {
		t.Errorf("got %+v, want it received in the first night, with assumed times", a)
	}
	n.send(core.Delivery{Lacks: core.FactStatus}, "A 9 open", "A 9 done<2>5; B 6 cancelled; C 7 open")
	n.send(core.Delivery{Unstated: []core.OrderID{"A"}}, "A 9 open; B 6 open", "A 9 done<2>5; B 6 open; C 7 open")

	measured := sentOrders("A 9 done")
	measured[0].Operations[0].FinishedAt = nightOf(4)
	n.send(core.Delivery{Orders: measured}, "", "A 9 done<2>4; B 6 open; C 7 open")
	if n.book.Orders[0].Operations[0].FinishAssumed {
		t.Error("a reported finish counts as assumed")
	}
	n.send(merge, "A 9 open", "A 9 open; B 6 open; C 7 open")
}

func TestMergeKeepsWhatAFileDoesNotSay(t *testing.T) {
	first := sentOrders("A 5 open")
	first[0].DueAt, first[0].Weight, first[0].Attributes = nightOf(9), 3, map[string]string{"customer": "x"}
	for name, c := range map[string]struct {
		lacks  core.Facts
		orders string
		kept   bool
	}{
		"no such columns": {core.FactDue | core.FactWeight, "A 5 open", true},
		"progress only":   {0, "A ? started", true},
		"empty cells":     {0, "A 5 open", false},
	} {
		n := nights{T: t}
		if err := errors.Join(n.try(core.Delivery{Orders: first}, ""), n.try(core.Delivery{Lacks: c.lacks}, c.orders)); err != nil {
			t.Fatal(err)
		}
		if got := n.book.Orders[0]; got.DueAt.IsZero() == c.kept || (got.Weight == 3) != c.kept {
			t.Errorf("%s: got %+v, want kept = %v", name, got, c.kept)
		}
	}
}

func TestNewWorkNeedsADuration(t *testing.T) {
	n := nights{T: t}
	n.send(core.Delivery{}, "A 5 open; B ? done", "A 5 open")
	if !slices.Equal(n.applied.Unknown, []core.OrderID{"B"}) {
		t.Errorf("unknown %v, want B", n.applied.Unknown)
	}
	err := n.try(core.Delivery{DurationAdvice: "Map it."}, "A ? done; C ? started")
	if lacking, ok := errors.AsType[*core.NoDurationError](err); !ok || !strings.Contains(lacking.Error(), `"C". Map it.`) || n.book.Orders[0].Status != core.Open {
		t.Errorf("got %v and %+v, want an error for C and no change", err, n.book)
	}
	n.send(core.Delivery{SkipUnknown: true}, "A ? done; C ? started", "A 5 done>3")
	if !slices.Equal(n.applied.Unknown, []core.OrderID{"C"}) {
		t.Errorf("unknown %v, want C", n.applied.Unknown)
	}
}

func TestSnapshotClosesAndReopens(t *testing.T) {
	n, snapshot := nights{T: t}, core.Delivery{Snapshot: true}
	const a = "A 1 open; B 2 started; C 3 open; D 4 open"
	n.send(snapshot, a, "A 1 open; B 2 started<1; C 3 open; D 4 open")
	n.send(snapshot, "C 3 open; D 4 open", "A 1 closed; B 2 done<1>2 = closed; C 3 open; D 4 open")
	n.send(core.Delivery{Snapshot: true, Lacks: core.FactStatus}, strings.ReplaceAll(a, "started", "open"), "A 1 open; B 2 started<1; C 3 open; D 4 open")
	n.send(core.Delivery{Snapshot: true, LeftOutIsDone: true, Spared: []core.OrderID{"B"}}, "C 3 open; D 4 open", "A 1 done>4 = closed; B 2 started<1; C 3 open; D 4 open")
	n.send(core.Delivery{}, "A ? done", "A 1 done>4; B 2 started<1; C 3 open; D 4 open")
}

func TestShortSnapshotIsHeldBack(t *testing.T) {
	for orders, message := range map[string]string{"": "is empty and would close 3 of its 3", "A 1 open": "would close 2 of its 3"} {
		n := nights{T: t}
		n.send(core.Delivery{Snapshot: true}, "", "")
		n.send(core.Delivery{}, "A 1 open; B 1 open; C 1 on_hold; D 1 cancelled", "A 1 open; B 1 open; C 1 on_hold; D 1 cancelled")
		err := n.try(core.Delivery{Snapshot: true}, orders)
		if held, ok := errors.AsType[*core.HeldBackError](err); !ok || !strings.Contains(held.Error(), message) || n.book.Orders[1].Status != core.Open {
			t.Errorf("got %v, want %q and no change", err, message)
		}
		if err := n.try(core.Delivery{Snapshot: true, Accepted: true}, orders); err != nil || n.book.Orders[1].Status != core.Closed {
			t.Errorf("accepted: got %v and %+v", err, n.book)
		}
	}
}

func TestMergeOfOperations(t *testing.T) {
	n, flow := nights{T: t}, core.Delivery{Flow: true, Machines: flowOrder}
	ofOrder := core.Delivery{Flow: true, Machines: flowOrder, Lacks: core.FactOperationStatus}
	n.send(flow, "A M1:1 open, M2:2 open, M4:4 open", "A M1:1 open, M2:2 open, M4:4 open")
	n.send(flow, "A M1:1 open, M2:2 open, M3:3 open", "A M1:1 open, M2:2 open, M3:3 open")
	n.send(flow, "A ? started", "A M1:1 started<3, M2:2 open, M3:3 open")
	n.send(flow, "A M1:1 done", "A M1:1 done<3>4, M2:2 open, M3:3 open = started")
	n.send(flow, "A M2:? started", "A M1:1 done<3>4, M2:2 started<5, M3:3 open = started")
	// What is said of the whole order does not set an operation back.
	n.send(flow, "A ? started", "A M1:1 done<3>4, M2:2 started<5, M3:3 open = started")
	n.send(ofOrder, "A M1:1 started, M2:2 open, M3:3 open", "A M1:1 done<3>4, M2:2 started<5, M3:3 open = started")
	n.send(flow, "A ? on_hold", "A M1:1 done<3>4, M2:2 on_hold<5, M3:3 on_hold = on_hold")
	n.send(flow, "A ? open", "A M1:1 done<3>4, M2:2 started<5, M3:3 open = started")
	// An export of open operations leaves out those that are over.
	n.send(core.Delivery{Flow: true, Machines: flowOrder, Snapshot: true}, "A M3:3 open", "A M1:1 done<3>4, M2:2 done<5>10, M3:3 open = started")
	n.send(flow, "A ? done", "A M1:1 done<3>4, M2:2 done<5>10, M3:3 done>11")
}

func TestServiceIsRecordedOnce(t *testing.T) {
	n := nights{T: t}
	for i, c := range []struct {
		service core.Service
		total   int
	}{
		{core.Service{Reference: "S1"}, 1},
		{core.Service{Reference: "S1"}, 1},
		{core.Service{Reference: "S2", At: nightOf(2)}, 2},
		{core.Service{At: nightOf(2)}, 2},
		{core.Service{Reference: "S2", At: nightOf(4)}, 3},
	} {
		if err := n.try(core.Delivery{Services: []core.Service{c.service, c.service}}, ""); err != nil || len(n.book.Services) != c.total {
			t.Errorf("file %d: got %v and %v, want %d services", i+1, n.book.Services, err, c.total)
		}
	}
}

func TestBookHasALimit(t *testing.T) {
	full := core.Book{Orders: make([]core.Order, core.MaxOrders)}
	if _, _, err := full.Apply(core.Delivery{Orders: sentOrders("A 1 open")}); !errors.Is(err, core.ErrBookFull) {
		t.Errorf("got %v, want ErrBookFull", err)
	}
}

func randomDelivery(rng *rand.Rand, flow bool, day int) core.Delivery {
	statuses := []core.Status{core.Open, core.Open, core.Started, core.OnHold, core.Done, core.Cancelled}
	d := core.Delivery{TakenAt: nightOf(day), Flow: flow, Machines: flowOrder, Snapshot: rng.IntN(3) == 0, LeftOutIsDone: rng.IntN(2) == 0, Accepted: true}
	if rng.IntN(4) == 0 {
		d.Lacks, statuses = core.FactStatus, statuses[:1]
	}
	for _, id := range rng.Perm(5)[:rng.IntN(5)] {
		order := core.Order{ID: core.OrderID(rune('A' + id)), Weight: 1}
		for _, machine := range flowOrder {
			if len(order.Operations) == 0 && machine == "M3" || rng.IntN(2) == 0 && (flow || len(order.Operations) == 0) {
				order.Operations = append(order.Operations, core.Operation{Machine: machine, Duration: time.Minute, Status: statuses[rng.IntN(len(statuses))]})
			}
		}
		order.Status = core.StatusOf(order.Operations)
		d.Orders = append(d.Orders, order)
	}
	return d
}

func TestApplyIsPureAndIdempotent(t *testing.T) {
	spell := func(values ...any) string {
		text, err := json.Marshal(values)
		if err != nil {
			t.Fatal(err)
		}
		return string(text)
	}
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 100 {
		var book core.Book
		for day := range 12 {
			d := randomDelivery(rng, trial%2 == 0, day)
			before := spell(book, d)
			next, _, err := book.Apply(d)
			if err != nil || spell(book, d) != before {
				t.Fatalf("%s: got %v, or the arguments changed", before, err)
			}
			for _, order := range next.Orders {
				for _, o := range order.Operations {
					if (o.Status == core.Done) == o.FinishedAt.IsZero() || o.Status == core.Started && o.StartedAt.IsZero() || order.Status.Ended() && !o.Status.Ended() {
						t.Fatalf("%s gives the inconsistent %s", before, spell(order))
					}
				}
			}
			d.TakenAt = d.TakenAt.Add(time.Hour)
			if again, applied, err := next.Apply(d); err != nil || applied.Changed() {
				t.Fatalf("%s\ngives %s\nand sent again %s (%v)", before, spell(next), spell(again), err)
			}
			book = next
		}
	}
}
