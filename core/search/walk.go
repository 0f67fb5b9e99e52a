package search

import "schedd/core"

// walk is one worker's way through the solutions, and the best that it met.
type walk struct {
	run    *Run
	worker *Worker
	state  State
	tuning Tuning

	best     core.Sequence
	bestCost core.Cost
	optimal  bool
}

// spread runs method on every thread, from starts in turn or else from the best
// sequence. Results are offered in thread order, so ties fall the same way each time.
func (r *Run) spread(name core.AlgorithmName, budget Budget, starts []core.Sequence, method func(*walk)) {
	if r.Optimal() || budget.Spent() {
		return
	}
	r.credit(name)
	if len(starts) == 0 {
		best, _ := r.Best()
		starts = []core.Sequence{best}
	}
	r.lock.Lock()
	r.searches++
	budget.Seed += r.searches << 32 // a second search must not replay the first
	r.lock.Unlock()

	results := make([]core.Sequence, budget.Threads)
	budget.Each(func(worker *Worker) {
		state := r.NewState()
		state.Load(starts[worker.Index%len(starts)])
		w := &walk{run: r, worker: worker, state: state, tuning: state.Tuning()}
		w.record()
		w.settle()
		state.Keep()
		method(w)
		results[worker.Index] = w.best
		r.iterations.Add(int64(worker.iteration - 1))
	})
	for _, result := range results {
		r.Offer(result)
	}
}

// next begins an iteration. A counted walk ignores the other threads' success,
// as it would otherwise depend on their speed.
func (w *walk) next() bool {
	return w.worker.Next() && !w.optimal && (w.worker.budget.Counted() || !w.run.solved.Load())
}

// settle descends to a local optimum and reports whether that is a new best.
func (w *walk) settle() bool {
	descend(w.state, w.worker, w.tuning.Neighbourhoods)
	if !w.state.Cost().Better(w.bestCost) {
		return false
	}
	w.record()
	return true
}

func (w *walk) record() {
	w.best, w.bestCost = w.state.Store(w.best), w.state.Cost()
	w.optimal = w.run.report(w.bestCost)
}
