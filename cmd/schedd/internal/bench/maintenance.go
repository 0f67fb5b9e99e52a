package bench

import (
	"fmt"
	"math/rand/v2"
	"time"

	"schedd/core"
)

// maintenanceStudy is Table V of the paper.
func maintenanceStudy() Study {
	study := Study{
		Model:      core.Maintenance,
		Paper:      "Xu, Li, Ruiz and Zhu (2021)",
		Algorithms: []core.AlgorithmName{"nba", "uba", "ig-nba", "ig-uba", "ig-rsc", "periodic-ff", "periodic-bf"},
		Best:       "ig-nba",
		Scale: func(rng *rand.Rand, orders int, _ time.Time) (core.Line, core.Book) {
			return maintenanceCase(rng, orders, 0.01, 99)
		},
	}
	mostRates := []float64{0.005, 0.006, 0.007, 0.008, 0.009, 0.01, 0.02, 0.03, 0.04, 0.05, 0.06}
	for _, orders := range []int{10, 50, 100, 150, 200, 300} {
		study.Sizes = append(study.Sizes, Size{
			Name: fmt.Sprintf("%d orders", orders),
			Generate: func(rng *rand.Rand, _ time.Time) (core.Line, core.Book) {
				return maintenanceCase(rng, orders, mostRates[rng.IntN(len(mostRates))], 99+100*rng.IntN(2))
			},
		})
	}
	return study
}

// maintenanceCase draws a rate and a service time for every run that a plan can have.
func maintenanceCase(rng *rand.Rand, orders int, mostRate float64, mostService int) (core.Line, core.Book) {
	line := core.Line{Model: core.Maintenance, Unit: core.Minute, Objective: core.Makespan}
	var book core.Book
	for i := range orders {
		line.WearRate = append(line.WearRate, mostRate*rng.Float64())
		line.ServiceTime = append(line.ServiceTime, core.Time(1+rng.IntN(mostService)))
		book.Orders = append(book.Orders, core.Order{
			ID: core.OrderID(fmt.Sprint("J", i+1)), Status: core.Open, Weight: 1,
			Operations: []core.Operation{{Duration: time.Duration(1+rng.IntN(99)) * time.Minute, Status: core.Open}},
		})
	}
	return line, book
}
