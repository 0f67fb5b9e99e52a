package plain_test

import (
	"testing"

	"schedd/core"
	"schedd/core/batching"
	"schedd/core/cooling"
	"schedd/core/flowcell"
	"schedd/core/internal/modeltest"
	"schedd/core/maintenance"
	"schedd/core/parallel"
	"schedd/core/search"
)

// eachModel runs a test on every model, stripped of its fast paths.
func eachModel(t *testing.T, test func(*testing.T, *search.Model)) {
	for _, model := range []*search.Model{maintenance.Model(), flowcell.Model(), parallel.Model(), batching.Model(), cooling.Model()} {
		model.Solver = func(*core.Problem) search.Solver { return search.Solver{} }
		t.Run(string(model.Name), func(t *testing.T) { test(t, model) })
	}
}

func TestTheTimetableAloneSolvesEveryModel(t *testing.T) {
	eachModel(t, func(t *testing.T, model *search.Model) { modeltest.Check(t, model, nil, 80) })
}
