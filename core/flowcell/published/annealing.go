package published

import (
	"math"

	"schedd/core"
)

// The paper's schedule: 25 stages of 50 exchanges.
const (
	stages            = 25
	exchangesPerStage = 50
	firstAcceptance   = 0.5
	firstTemperature  = 25
	cooling           = 0.9
)

// annealer exchanges neighbouring families or jobs, from a random sequence.
type annealer struct {
	familyShare float64
	// weighsLoss accepts a loss by its size. Otherwise one chance serves for any.
	weighsLoss bool
	// avoidsRepeats does not draw an exchange that would undo or retry the last.
	avoidsRepeats bool
}

// phase is the kind of exchange.
type phase int

const (
	familyPhase phase = iota
	jobPhase
)

func (a annealer) solve(c *cell) {
	c.shuffleFamilies()
	c.shuffleJobs()
	c.offer()
	current := c.whole()
	best := current
	choices := [...]int{familyPhase: len(c.movable()), jobPhase: len(c.problem.Jobs)}
	// barred is each phase's last draw, until the other phase changes the sequence.
	barred := [...]int{-1, -1}
	for move := 0; move < stages*exchangesPerStage && c.worker.Next(); move++ {
		kind := jobPhase
		if c.worker.Rand.Float64() < a.familyShare {
			kind = familyPhase
		}
		if choices[kind] < 2 {
			continue
		}
		place := c.worker.Rand.IntN(choices[kind])
		for a.avoidsRepeats && place == barred[kind] {
			place = c.worker.Rand.IntN(choices[kind])
		}
		barred[kind] = place
		c.exchangeWithNext(kind, place)
		value := c.whole()
		gains := value < current || value == current && kind == familyPhase
		if !gains && c.worker.Rand.Float64() >= a.acceptance(value-current, move/exchangesPerStage) {
			c.exchangeWithNext(kind, place)
			continue
		}
		current, barred[1-kind] = value, -1
		if value < best {
			best = value
			c.offer()
		}
	}
}

func (a annealer) acceptance(loss core.Time, stage int) float64 {
	if a.weighsLoss {
		return math.Exp(-float64(loss) / (firstTemperature * math.Pow(cooling, float64(stage+1))))
	}
	return firstAcceptance * (1 - float64(stage)/stages)
}

// exchangeWithNext swaps the family or job at a place with the next. After the
// last family comes the first, and after a family's last job its first.
func (c *cell) exchangeWithNext(kind phase, place int) {
	if kind == familyPhase {
		swap(c.movable(), place, (place+1)%len(c.movable()))
		return
	}
	for _, jobs := range c.groups {
		if place < len(jobs) {
			swap(jobs, place, (place+1)%len(jobs))
			return
		}
		place -= len(jobs)
	}
}
