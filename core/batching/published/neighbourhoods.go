package published

import "slices"

// The paper's operators, in its order.
const (
	swap = iota
	mutation
	twoOpt
	operators
)

// neighbour applies an operator at two different random places.
func (t *trial) neighbour(s solution, operator int) solution {
	s = s.clone()
	n := len(s.machines)
	x := t.random.IntN(n)
	y := (x + 1 + t.random.IntN(max(1, n-1))) % n
	switch operator {
	case swap:
		s.machines[x], s.machines[y] = s.machines[y], s.machines[x]
	case mutation:
		s.machines[x], s.machines[y] = t.randomMachine(), t.randomMachine()
	case twoOpt:
		slices.Reverse(s.machines[min(x, y) : max(x, y)+1])
	}
	t.evaluate(&s)
	return s
}

// descend is the paper's VNS: it returns to the first operator after each
// success, and ends when all three fail in a row.
func (t *trial) descend(s solution) solution {
	for operator := swap; operator < operators && !t.worker.Spent(0); {
		if next := t.neighbour(s, operator); next.fitness < s.fitness {
			s, operator = next, swap
		} else {
			operator++
		}
	}
	return s
}

func neighbourhoodsAlone(t *trial) {
	s := t.randomSolution()
	for number := 0; t.generation(number); number++ {
		s = t.descend(s)
	}
}
