package fit_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"schedd/core"
	"schedd/core/fit"
)

var monday = time.Date(2027, 3, 1, 6, 0, 0, 0, time.UTC)

// plant simulates a line whose true rate the settings do not know.
type plant struct {
	line              core.Line
	rate, noise, pace float64
	orders            int
}

func plants() []plant {
	return []plant{
		{core.Line{Model: core.Maintenance}, 0.001, 0.05, 1, 200},
		{core.Line{Model: core.Cooling, MaxWait: 300}, 0.08, 0.05, 1, 200},
		{core.Line{Model: core.Batching, StartAge: 100, Capacity: 2}, 0.004, 0.05, 1, 200},
	}
}

func (p plant) history(t *testing.T, seed uint64) core.Book {
	t.Helper()
	rng := rand.New(rand.NewPCG(seed, 4))
	clock, err := core.NewClock(p.line.Calendar, monday, core.Minute)
	if err != nil {
		t.Fatal(err)
	}
	var book core.Book
	now, wear := 0.0, 0.0
	for len(book.Orders) < p.orders {
		start, _ := clock.StartAt(core.Time(now))
		normal, wait := 20+60*rng.Float64(), 400*rng.Float64()
		actual := p.pace * normal
		switch p.line.Model {
		case core.Maintenance:
			actual *= 1 + p.rate*wear
		case core.Cooling:
			actual += p.rate * min(wait, float64(p.line.MaxWait))
		default:
			actual += p.rate * (float64(p.line.StartAge) + now)
		}
		actual *= 1 + p.noise*rng.NormFloat64()
		now, wear = now+actual, wear+actual
		end, _ := clock.EndAt(core.Time(now))
		for member := range max(1, p.line.Capacity) {
			book.Orders = append(book.Orders, core.Order{
				ID: core.OrderID(fmt.Sprint(len(book.Orders))), Status: core.Done, ReleaseAt: start.Add(-core.Minute.Duration(core.Time(wait))),
				Operations: []core.Operation{{Duration: core.Minute.Duration(core.Time(normal)) / time.Duration(1+member), Status: core.Done, StartedAt: start, FinishedAt: end}},
			})
		}
		if p.line.Model == core.Maintenance && len(book.Orders)%10 == 0 {
			book.Services = append(book.Services, core.Service{At: end})
			now, wear = now+30, 0
		}
	}
	rng.Shuffle(len(book.Orders), func(i, j int) { book.Orders[i], book.Orders[j] = book.Orders[j], book.Orders[i] })
	return book
}

func (p plant) recovers(t *testing.T, book core.Book, share float64) fit.Estimate {
	t.Helper()
	estimate, err := fit.Rate(p.line, book, time.Time{})
	if err != nil {
		t.Fatal(err)
	}
	if math.Abs(estimate.Rate/p.rate-1) > share {
		t.Errorf("%s: got %+v, want a rate within %g of %g", p.line.Model, estimate, share, p.rate)
	}
	return estimate
}

func TestRecoversAKnownRateWithAnHonestInterval(t *testing.T) {
	const trials = 100
	for _, p := range plants() {
		covered := 0
		for seed := range uint64(trials) {
			if e := p.recovers(t, p.history(t, seed), 0.1); e.Low <= p.rate && p.rate <= e.High {
				covered++
			}
		}
		if covered < 88 || covered == trials {
			t.Errorf("%s: the 95%% interval held the rate in %d of %d trials", p.line.Model, covered, trials)
		}
	}
}

func TestBreaksAreNotWork(t *testing.T) {
	for _, p := range plants() {
		p.noise = 0
		for day := time.Monday; day <= time.Friday; day++ {
			p.line.Calendar.Shifts = append(p.line.Calendar.Shifts, core.Shift{Day: day, From: 6 * time.Hour, To: 14 * time.Hour})
		}
		if e := p.recovers(t, p.history(t, 1), 1e-6); len(e.Outliers) > 0 {
			t.Errorf("%s: outliers %v in exact data", p.line.Model, e.Outliers)
		}
	}
}

func TestAssumedInstantsAreNoMeasurementButStillWear(t *testing.T) {
	p := plants()[0]
	p.noise = 0
	book := p.history(t, 2)
	for i := range 50 {
		operation := &book.Orders[i].Operations[0]
		operation.StartedAt, operation.StartAssumed = operation.FinishedAt, true
	}
	if e := p.recovers(t, book, 0.002); e.Used > 150 || e.Used+e.Unmeasured != 200 {
		t.Errorf("got %+v, want the 50 assumed orders among the unmeasured", e)
	}
}

func TestUndatedWorkCountsInTheBooksOrderUnlessThereAreServices(t *testing.T) {
	p := plants()[0]
	var book core.Book
	for i, wear := 0, 0.0; i < 20; i++ {
		normal := float64(20 + i*7%30)
		actual := normal * (1 + p.rate*wear)
		wear += actual
		book.Orders = append(book.Orders, core.Order{Operations: []core.Operation{{
			Duration: core.Minute.Duration(core.Time(normal)), ActualDuration: core.Minute.Duration(core.Time(actual)),
			Status: core.Done, FinishedAt: monday, FinishAssumed: true,
		}}})
	}
	p.recovers(t, book, 1e-6)

	book.Services = []core.Service{{At: monday.Add(-time.Hour)}}
	if e, err := fit.Rate(p.line, book, time.Time{}); err == nil {
		t.Errorf("got %+v from work that cannot be placed", e)
	}
}

func TestAWrongBookingIsLeftOutAndNamed(t *testing.T) {
	for _, p := range plants()[:2] {
		book := p.history(t, 3)
		book.Services = append(book.Services, core.Service{At: monday})
		for i := range 6 {
			book.Orders[i].Operations[0].ActualDuration = 16 * time.Hour
			book.Orders[i].Operations[0].FinishedAt = book.Orders[i].Operations[0].StartedAt.Add(time.Minute)
		}
		if e := p.recovers(t, book, 0.1); len(e.Outliers) != 6 || !slices.Contains(e.Outliers, book.Orders[0].ID) {
			t.Errorf("%s: outliers %v, want the 6 wrong ones", p.line.Model, e.Outliers)
		}
	}
}

func TestShortPlannedDurationsAreNotTakenForWear(t *testing.T) {
	for _, p := range plants() {
		p.pace, p.noise = 1.25, 0.02
		if e := p.recovers(t, p.history(t, 4), 0.1); math.Abs(e.Pace-p.pace) > 0.03 {
			t.Errorf("%s: pace %g, want %g", p.line.Model, e.Pace, p.pace)
		}
	}
}

func TestWearBeforeTheFirstServiceIsNotTrusted(t *testing.T) {
	p := plants()[0]
	p.noise, p.line.Wear = 0, 5000
	if e := p.recovers(t, p.history(t, 5), 1e-6); e.Used != 190 {
		t.Errorf("used %d orders, want the 190 after the first service", e.Used)
	}
}

func TestNoWearGivesAnIntervalThatHoldsZero(t *testing.T) {
	p := plants()[0]
	p.rate = 0
	e, err := fit.Rate(p.line, p.history(t, 6), time.Time{})
	if err != nil || e.Low != 0 || e.Rate < 0 || e.High > 1e-4 {
		t.Errorf("got %+v, %v", e, err)
	}
}

func TestSaysWhenDataAreTooFew(t *testing.T) {
	for _, p := range plants() {
		for _, p.orders = range []int{0, 1, 8} {
			_, err := fit.Rate(p.line, p.history(t, 7), time.Time{})
			if _, ok := errors.AsType[*fit.TooFewError](err); !ok {
				t.Errorf("%s with %d orders: got %v", p.line.Model, p.orders, err)
			}
		}
		p.orders = 200
		if _, err := fit.Rate(p.line, p.history(t, 7), monday.AddDate(1, 0, 0)); err == nil {
			t.Errorf("%s: work before since was used", p.line.Model)
		}
	}
}

func TestAModelWithNoRateIsRefused(t *testing.T) {
	if _, err := fit.Rate(core.Line{Model: core.Parallel}, core.Book{}, time.Time{}); err == nil {
		t.Error("got no error")
	}
}
