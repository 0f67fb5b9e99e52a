package bench

import (
	"fmt"
	"math/rand/v2"
	"time"

	"schedd/core"
)

// coolingStudy is Tables I and II of the paper. Its branch and bound is left
// out, as it proves nothing in seconds beyond the smallest sizes.
func coolingStudy() Study {
	study := Study{
		Model:      core.Cooling,
		Paper:      "Wu, Huang and Fan",
		Algorithms: []core.AlgorithmName{"ignp", "hamc", "onp"},
		Best:       "ignp",
		Scale: func(rng *rand.Rand, orders int, origin time.Time) (core.Line, core.Book) {
			line, book := coolingCase(rng, orders, 0.05, 1, origin)
			// The paper's limit grows with the orders, and the plan with their square.
			line.MaxWait = 600
			return line, book
		},
	}
	for _, orders := range []int{5, 7, 9, 11, 13, 15, 30, 40, 50} {
		for _, rate := range []float64{0.05, 0.1} {
			// The widest spread is the easiest, so it comes first.
			for _, spread := range []float64{3, 1, 0.2} {
				study.Sizes = append(study.Sizes, Size{
					Name: fmt.Sprintf("%d orders, rate %v, spread %v", orders, rate, spread),
					Generate: func(rng *rand.Rand, origin time.Time) (core.Line, core.Book) {
						return coolingCase(rng, orders, rate, spread, origin)
					},
				})
			}
		}
	}
	return study
}

// coolingCase spreads the releases over a share of the expected normal load.
func coolingCase(rng *rand.Rand, orders int, rate, spread float64, origin time.Time) (core.Line, core.Book) {
	line := core.Line{Model: core.Cooling, Unit: core.Minute, Objective: core.Makespan, DeteriorationRate: rate}
	var book core.Book
	for i := range orders {
		duration, release := 1+rng.IntN(100), rng.IntN(1+int(50.5*float64(orders)*spread))
		line.MaxWait += core.Time(duration)
		book.Orders = append(book.Orders, core.Order{
			ID: core.OrderID(fmt.Sprint("J", i+1)), Status: core.Open, Weight: 1, ReleaseAt: origin.Add(time.Duration(release) * time.Minute),
			Operations: []core.Operation{{Duration: time.Duration(duration) * time.Minute, Status: core.Open}},
		})
	}
	return line, book
}
