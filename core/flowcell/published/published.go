// Package published holds the algorithms of Huzayyin, Badr and Helal, "An
// investigation of the group scheduling heuristics in a flow-line cell".
package published

import (
	"schedd/core"
	"schedd/core/search"
)

// The share of an annealer's moves that exchange families: in Vakharia and
// Chang's original, and as the paper finds best.
const (
	originalFamilyShare  = 0.1
	preferredFamilyShare = 0.7
)

// Algorithms lists the paper's methods.
func Algorithms() []search.Algorithm {
	return []search.Algorithm{
		algorithm("petrov", "Petrov's two rules on orders, then on families (Hitomi)", petrov),
		algorithm("cds", "Johnson's rule on each split of the line, on orders, then on families", cds),
		algorithm("cds-iterated", "cds, with its two phases repeated on the whole sequence", iteratedCDS),
		algorithm("neh", "insertion, longest first, of orders, then of families", neh),
		algorithm("sa", "annealing that ignores the size of a loss (Vakharia and Chang)",
			annealer{familyShare: originalFamilyShare}.solve),
		algorithm("sa-m1", "annealing that weighs the size of a loss",
			annealer{familyShare: preferredFamilyShare, weighsLoss: true}.solve),
		algorithm("sa-m2", "sa that never repeats its last exchange",
			annealer{familyShare: preferredFamilyShare, avoidsRepeats: true}.solve),
		algorithm("sa-m3", "sa-m1 that never repeats its last exchange",
			annealer{familyShare: preferredFamilyShare, weighsLoss: true, avoidsRepeats: true}.solve),
		algorithm("ts", "tabu search that restarts with the orders shuffled (Skorin-Kapov and Vakharia)", shuffleJobs.solve),
		algorithm("ts-m1", "tabu search that restarts with the orders as they are", keepJobs.solve),
		algorithm("ts-m2", "tabu search that restarts with the orders in their most frequent places", recallJobs.solve),
	}
}

func algorithm(name core.AlgorithmName, summary string, method func(*cell)) search.Algorithm {
	return search.Algorithm{
		Name: name, Summary: summary, Objectives: []core.Objective{core.TotalCompletion},
		Solve: func(run *search.Run, budget search.Budget) error {
			c := newCell(run, budget)
			method(c)
			c.offer()
			return nil
		},
	}
}
