package lp_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"schedd/adapters/lp"
	"schedd/core"
	"schedd/core/planner"
)

var origin = time.Date(2027, time.March, 1, 6, 0, 0, 0, time.UTC)

func minutes(n float64) time.Duration { return core.Minute.Duration(core.Time(n)) }

func order(id string, duration, date, penalty float64) core.Order {
	return core.Order{
		ID: core.OrderID(id), Status: core.Open, Weight: 1, DeterioratesAt: origin.Add(minutes(date)), Penalty: minutes(penalty),
		Operations: []core.Operation{{Duration: minutes(duration), Status: core.Open}},
	}
}

func request(objective core.Objective, orders ...core.Order) planner.Request {
	return planner.Request{
		Line: core.Line{
			Name: "press", Model: core.Parallel, Machines: []core.MachineName{"M1", "M2"},
			Unit: core.Minute, Objective: objective, Algorithm: core.Exact,
		},
		Book: core.Book{Orders: orders}, Origin: origin, Iterations: 1000, Threads: 1, Now: time.Now,
	}
}

func written(t *testing.T, r planner.Request) (string, error) {
	t.Helper()
	problem, err := planner.Problem(r)
	if err != nil {
		t.Fatal(err)
	}
	var file bytes.Buffer
	err = lp.Write(&file, problem)
	return file.String(), err
}

// checkOptimum holds the file to our own optimum: that plan must satisfy every
// constraint at its value, and CBC, where it is installed, must find none better.
func checkOptimum(t *testing.T, r planner.Request) float64 {
	t.Helper()
	file, err := written(t, r)
	if err != nil {
		t.Fatal(err)
	}
	plan, err := planner.Solve(t.Context(), r)
	if err != nil || !plan.Optimal {
		t.Fatalf("no proven plan: %v", err)
	}
	checkConstraints(t, file, valuesOf(plan, r))
	if value, installed := solveWithCBC(t, file); installed && math.Abs(value-float64(plan.Value)) > 1e-4 {
		t.Errorf("CBC finds %v and we find %v for\n%s", value, plan.Value, file)
	}
	return float64(plan.Value)
}

// valuesOf sets the variables as a plan has them.
func valuesOf(plan core.Plan, r planner.Request) map[string]float64 {
	problem, _ := planner.Problem(r)
	values, taken := map[string]float64{"value": float64(plan.Value)}, map[core.MachineName]int{}
	for _, slot := range slices.Backward(plan.Slots) {
		taken[slot.Machine]++
		machine := slices.Index(r.Line.Machines, slot.Machine)
		job := 1 + slices.IndexFunc(problem.Jobs, func(j core.Job) bool { return j.Order == slot.Order })
		place, kind := fmt.Sprintf("_%d_%d", machine+1, taken[slot.Machine]), "fresh_"
		if slot.Lost > 1e-9 {
			kind = "spoilt_"
		}
		values[fmt.Sprint(kind, job)+place] = 1
		values["start"+place] = float64(slot.Start - problem.Machines[machine].Free)
		values["finish"+place] = float64(slot.End - problem.Machines[machine].Free)
		values[fmt.Sprint("late_", job)] = float64(slot.LateBy)
	}
	return values
}

var (
	constraint = regexp.MustCompile(`(\w+):([^:<>=]*)([<>]?=) (\S+)`)
	term       = regexp.MustCompile(`([+-]) (?:([\d.]\S*) )?([a-z]\w*)`)
)

func checkConstraints(t *testing.T, file string, values map[string]float64) {
	t.Helper()
	_, body, _ := strings.Cut(file, "\nSubject To\n")
	rows := constraint.FindAllStringSubmatch(body, -1)
	if len(rows) == 0 || len(rows) != strings.Count(body, ":") {
		t.Fatalf("read %d constraints from\n%s", len(rows), body)
	}
	for _, row := range rows {
		excess, _ := strconv.ParseFloat(row[4], 64)
		excess = -excess
		for _, part := range term.FindAllStringSubmatch(row[2], -1) {
			if part[2] == "" {
				part[2] = "1"
			}
			factor, _ := strconv.ParseFloat(part[1]+part[2], 64)
			excess += factor * values[part[3]]
		}
		if excess > 1e-6 && row[3] != ">=" || excess < -1e-6 && row[3] != "<=" {
			t.Errorf("our plan misses by %v: %s", excess, row[0])
		}
	}
}

func solveWithCBC(t *testing.T, file string) (value float64, installed bool) {
	t.Helper()
	cbc, err := exec.LookPath("cbc")
	if err != nil {
		t.Log("CBC is not installed, so the file was checked against our plan only")
		return 0, false
	}
	model, solution := filepath.Join(t.TempDir(), "model.lp"), filepath.Join(t.TempDir(), "solution")
	if err := os.WriteFile(model, []byte(file), 0o600); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	defer cancel()
	log, err := exec.CommandContext(ctx, cbc, model, "solve", "solution", solution).CombinedOutput()
	answer, _ := os.ReadFile(solution)
	if _, scanErr := fmt.Sscanf(string(answer), "Optimal - objective value %g", &value); err != nil || scanErr != nil {
		t.Fatalf("CBC: %v\n%s\n%s", err, log, answer)
	}
	return value, true
}

func TestThePapersExampleSolvesTo888(t *testing.T) {
	r := request(core.AutoObjective,
		order("J1", 10, 14, 14), order("J2", 13, 48, 3), order("J3", 28, 21, 5), order("J4", 55, 52, 41),
		order("J5", 63, 55, 35), order("J6", 81, 60, 16), order("J7", 90, 36, 47), order("J8", 95, 7, 2))
	if value := checkOptimum(t, r); value != 888 {
		t.Errorf("the optimum is %v", value)
	}
}

func TestTheFileIsTrueForARunningPlant(t *testing.T) {
	objectives := []core.Objective{core.TotalCompletion, core.Makespan, core.WeightedTardiness, core.AutoObjective}
	for seed := range uint64(16) {
		rng := rand.New(rand.NewPCG(seed, 0))
		draw := func(most int) float64 { return float64(rng.IntN(4*most)) / 4 }
		r := request(objectives[seed%4])
		r.Line.Down = map[core.MachineName]time.Time{"M2": origin.Add(minutes(draw(40)))}
		for i := range 1 + rng.IntN(4) {
			o := order(fmt.Sprint("J", i), draw(30), draw(40)-5, draw(20))
			o.ReleaseAt, o.DueAt, o.Weight = origin.Add(minutes(draw(40)-20)), origin.Add(minutes(draw(50)-5)), draw(4)
			r.Book.Orders = append(r.Book.Orders, o)
		}
		checkOptimum(t, r)
	}
}

func TestAnOrderThatStartsAfterABreakMissesADateWithinIt(t *testing.T) {
	r := request(core.TotalCompletion, order("A", 10, 0, 100), order("B", 10, 30, 7))
	r.Line.Machines = r.Line.Machines[:1]
	r.Line.Calendar.Closed = []core.Span{{From: origin.Add(minutes(10)), To: origin.Add(minutes(60))}}
	if value := checkOptimum(t, r); value != 10+(10+10+7) {
		t.Errorf("the optimum is %v", value)
	}
}

func TestAnOrdersNameStaysInItsComment(t *testing.T) {
	r := request(core.TotalCompletion, order("A\nEnd\r\\ %s", 5, 9, 1))
	file, _ := written(t, r)
	if checkOptimum(t, r); strings.Count(file, "\nEnd") != 1 || !strings.Contains(file, `"A\nEnd\r\\ %s"`) {
		t.Errorf("the name got loose in\n%s", file)
	}
}

func TestWhatTheModelCannotStateIsRefused(t *testing.T) {
	cooling, large := request(core.Makespan, order("A", 1, 1, 0)), request(core.Makespan)
	cooling.Line.Model, cooling.Line.Machines = core.Cooling, nil
	for i := range 501 {
		large.Book.Orders = append(large.Book.Orders, order(fmt.Sprint(i), 1, 1, 1))
	}
	for reason, r := range map[string]planner.Request{"parallel line only": cooling, "there is none": request(core.Makespan), "too large": large} {
		if file, err := written(t, r); err == nil || !strings.Contains(err.Error(), reason) || file != "" {
			t.Errorf("wrote %d bytes with error %v, not %q", len(file), err, reason)
		}
	}
}

func TestAFailedWriteIsReported(t *testing.T) {
	problem, _ := planner.Problem(request(core.Makespan, order("A", 1, 1, 1)))
	closed, err := os.Create(filepath.Join(t.TempDir(), "model.lp"))
	if err != nil || closed.Close() != nil {
		t.Fatal(err)
	}
	if err := lp.Write(closed, problem); !errors.Is(err, os.ErrClosed) {
		t.Errorf("got %v", err)
	}
}
