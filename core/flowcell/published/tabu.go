package published

import (
	"cmp"
	"maps"
	"slices"

	"schedd/core"
)

const restarts = 5

// restartRule is what becomes of the jobs' order at a restart, which is all
// that the three tabu searches differ in.
type restartRule int

const (
	shuffleJobs restartRule = iota
	keepJobs
	recallJobs
)

// stint is a length of the tabu list, and how many iterations without a gain end it.
type stint struct{ length, patience int }

// tabu is a search by exchanges of any two families, or any two jobs of a family.
type tabu struct {
	*cell
	rule restartRule
	// incumbent is the best value since the last restart.
	incumbent core.Time
	// The long-term memory, by family and by job.
	familyPlaces, jobPlaces memory
}

func (rule restartRule) solve(c *cell) {
	t := &tabu{cell: c, rule: rule, familyPlaces: memory{}, jobPlaces: memory{}}
	families, jobs := len(c.groups), len(c.problem.Jobs)
	familyStints := []stint{{families / 2, 5 * families}, {families / 3, 2 * families}, {2 * families, 3 * families}}
	patience := max(1, jobs/3)
	jobStints := []stint{{jobs / families, patience}, {jobs / (2 * families), patience}, {2 * jobs / families, patience}}
	c.shuffleFamilies()
	c.shuffleJobs()
	for range 1 + restarts {
		t.incumbent = c.whole()
		c.offer()
		for gained := true; gained; {
			searchPhase(t, [][]group{c.movable()}, t.familyOf, familyStints)
			gained = searchPhase(t, c.groups, numberOf, jobStints)
		}
		if !c.worker.Next() {
			return
		}
		t.restart()
	}
}

func (t *tabu) familyOf(jobs group) int { return int(t.problem.Jobs[jobs[0]].Family) }

func numberOf(job core.Step) int { return int(job) }

// pair names an exchange by the two that it swaps.
type pair struct{ low, high int }

// searchPhase exchanges items within lists until all stints have passed without
// a gain, and reports whether there was any.
func searchPhase[T any](t *tabu, lists [][]T, name func(T) int, stints []stint) (gained bool) {
	madeAt := map[pair]int{}
	for iteration, at, idle := 1, 0, 0; at < len(stints) && t.worker.Next(); iteration++ {
		made, value, found := exchangeBest(t, lists, name, func(p pair) bool {
			return madeAt[p] > 0 && iteration-madeAt[p] <= stints[at].length
		})
		if found {
			madeAt[made] = iteration
			t.remember()
		}
		idle++
		switch {
		case found && core.Below(value, t.incumbent):
			t.incumbent, gained, at, idle = value, true, 0, 0
			t.offer()
		case idle >= stints[at].patience:
			at, idle = at+1, 0
		}
	}
	return gained
}

// exchangeBest makes the best exchange that is not tabu, or that beats the incumbent.
func exchangeBest[T any](t *tabu, lists [][]T, name func(T) int, isTabu func(pair) bool) (made pair, least core.Time, found bool) {
	var (
		chosen      []T
		first, last int
	)
	for _, items := range lists {
		for i := range items {
			for j := i + 1; j < len(items) && !t.spent(); j++ {
				swap(items, i, j)
				value := t.whole()
				swap(items, i, j)
				a, b := name(items[i]), name(items[j])
				if p := (pair{min(a, b), max(a, b)}); (!found || value < least) && (!isTabu(p) || core.Below(value, t.incumbent)) {
					made, least, found, chosen, first, last = p, value, true, items, i, j
				}
			}
		}
	}
	if found {
		swap(chosen, first, last)
	}
	return made, least, found
}

func (t *tabu) remember() {
	note(t.familyPlaces, t.movable(), t.familyOf)
	if t.rule == recallJobs {
		for _, jobs := range t.groups {
			note(t.jobPlaces, jobs, numberOf)
		}
	}
}

func (t *tabu) restart() {
	recall(t.familyPlaces, [][]group{t.movable()}, t.familyOf)
	switch t.rule {
	case shuffleJobs:
		t.shuffleJobs()
	case recallJobs:
		recall(t.jobPlaces, t.groups, numberOf)
	case keepJobs:
	}
}

// memory counts how often each item has stood at each place. It is sparse, as a
// table for 10,000 jobs would not fit.
type memory map[int]map[int]int

func note[T any](m memory, items []T, name func(T) int) {
	for place, item := range items {
		if m[name(item)] == nil {
			m[name(item)] = map[int]int{}
		}
		m[name(item)][place]++
	}
}

// recall gives each item the place that it has held most often. Where two want
// one place the higher count wins, and the loser takes its next best or a spare one.
func recall[T any](m memory, lists [][]T, name func(T) int) {
	type claim struct{ item, place, count int }
	for _, items := range lists {
		var claims []claim
		for i, item := range items {
			counts := m[name(item)]
			for _, place := range slices.Sorted(maps.Keys(counts)) {
				claims = append(claims, claim{i, place, counts[place]})
			}
		}
		slices.SortStableFunc(claims, func(a, b claim) int { return cmp.Compare(b.count, a.count) })
		before, placed, taken := slices.Clone(items), make([]bool, len(items)), make([]bool, len(items))
		for _, c := range claims {
			if !placed[c.item] && !taken[c.place] {
				items[c.place], placed[c.item], taken[c.place] = before[c.item], true, true
			}
		}
		spare := 0
		for i, item := range before {
			if !placed[i] {
				spare += slices.Index(taken[spare:], false)
				items[spare], taken[spare] = item, true
			}
		}
	}
}
