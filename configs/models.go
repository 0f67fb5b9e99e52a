package configs

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"schedd/core"
)

// mostMachines keeps a slip of the finger from filling the memory.
const mostMachines = 10_000

// models says how each model's parameters are read.
var models = []struct {
	name core.ModelName
	read func(*table, *core.Line)
}{
	{core.Maintenance, readMaintenance},
	{core.Flowcell, readFlowcell},
	{core.Parallel, readParallel},
	{core.Batching, readBatching},
	{core.Cooling, readCooling},
}

func readMaintenance(t *table, line *core.Line) {
	line.Machines = get(t, "machines", nil, oneMachine)
	line.WearRate = need(t, "wear_rate", "0.001 (or 0 until schedd fit has measured it)", someOf(amount[float64]))
	line.ServiceTime = need(t, "service_time", "45", someOf(amount[core.Time]))
	line.Wear = get(t, "wear", 0, amount[core.Time])
}

func readFlowcell(t *table, line *core.Line) {
	line.Machines = need(t, "machines", `["saw", "mill", "drill"]`, machines)
	line.Setup = entries[core.FamilyName](t.table("setup"), nil, func(value any) ([]core.Time, error) {
		times, err := listOf(amount[core.Time])(value)
		if err == nil && len(line.Machines) > 0 && len(times) != len(line.Machines) {
			return nil, fmt.Errorf("expected %d setup times, one for each of %s", len(line.Machines), shorten(strings.Join(words(line.Machines), ", ")))
		}
		return times, err
	})
}

func readParallel(t *table, line *core.Line) {
	line.Machines = need(t, "machines", `["M1", "M2"]`, machines)
}

func readBatching(t *table, line *core.Line) {
	line.Machines = get(t, "machines", nil, machines)
	line.Capacity = need(t, "capacity", "4", count)
	line.DeteriorationRate = get(t, "deterioration_rate", 0, amount[float64])
	line.BatchSetupRate = get(t, "batch_setup_rate", 0, amount[float64])
	line.FamilySetupRate = get(t, "family_setup_rate", 0, amount[float64])
	line.StartAge = get(t, "start_age", 0, amount[core.Time])
}

func readCooling(t *table, line *core.Line) {
	line.Machines = get(t, "machines", nil, oneMachine)
	line.DeteriorationRate = need(t, "deterioration_rate", "0.05 (or 0 until schedd fit has measured it)", amount[float64])
	line.MaxWait = get(t, "max_wait", core.Never, amount[core.Time])
}

// readParameters reads those of the line's model. With no valid model it lets
// every model's keys pass, so that one fault gives one message.
func readParameters(t *table, line *core.Line) {
	for _, model := range models {
		switch line.Model {
		case model.name:
			model.read(t, line)
		case "":
			t.asked = append(t.asked, parameterKeys(model.read)...)
		}
	}
}

func parameterKeys(read func(*table, *core.Line)) []string {
	return keysOf(func(t *table) { read(t, &core.Line{}) })
}

func modelNames() []core.ModelName {
	names := make([]core.ModelName, len(models))
	for i, model := range models {
		names[i] = model.name
	}
	return names
}

func modelsWith(key string) []string {
	var names []string
	for _, model := range models {
		if slices.Contains(parameterKeys(model.read), key) {
			names = append(names, string(model.name))
		}
	}
	return names
}

// machines takes a list of names, or how many there are.
func machines(value any) ([]core.MachineName, error) {
	number, _ := value.(int64)
	if number >= 1 && number <= mostMachines {
		names := make([]core.MachineName, number)
		for i := range names {
			names[i] = core.MachineName(fmt.Sprint("M", i+1))
		}
		return names, nil
	}
	if list, _ := value.([]any); len(list) == 0 || len(list) > mostMachines {
		return nil, fmt.Errorf(`expected a list of names such as ["M1", "M2"], or a number of machines from 1 to %d`, mostMachines)
	}
	names, err := listOf(name[core.MachineName])(value)
	seen := map[string]bool{}
	for _, name := range names {
		folded := strings.ToLower(string(name))
		if seen[folded] {
			return nil, fmt.Errorf("names %q twice; give each machine a name of its own", name)
		}
		seen[folded] = true
	}
	return names, err
}

func oneMachine(value any) ([]core.MachineName, error) {
	names, err := machines(value)
	if len(names) > 1 {
		return nil, errors.New("this model plans one machine; give each its own line")
	}
	return names, err
}
