package bench

import (
	"context"
	"time"

	"schedd/core"
)

// Race measures how soon auto reaches the final value of each paper's best
// algorithm on its largest size, and where auto ends in the same time.
func (b *Bench) Race(ctx context.Context) error {
	b.defaults(3, 1, 10*time.Second)
	b.expect(2 * len(b.Studies) * b.Seeds)
	rows := table{{"case", "seed", "published", "its value", "its time", "auto gets there", "sooner", "auto ends at"}}
	for _, study := range b.Studies {
		for nth := range b.Seeds {
			in := b.sized(study, study.largest(), nth)
			theirs, err := b.solve(ctx, in.name, b.request(in, study.Best), 0)
			if err != nil {
				return err
			}
			request := b.request(in, core.AutoAlgorithm)
			request.Line.TimeLimit = theirs.searched
			auto, err := b.solve(ctx, in.name, request, 0)
			if err != nil {
				return err
			}
			when, sooner := auto.against(theirs.plan.Value, theirs.searched)
			rows.add(in.name, whole(in.seed), string(study.Best), figure(theirs.plan.Value), starred(theirs.searched, theirs.cut),
				when, sooner, percent(excess(auto.plan.Value, theirs.plan.Value)))
		}
	}
	b.finish()
	return rows.write(b.Out, "Auto against each paper's best algorithm, given the time that one took. A * marks a run that the limit cut short.\n"+b.conditions())
}

// against says when the search reached target, and how much sooner than rival that was.
func (r result) against(target core.Time, rival time.Duration) (when, sooner string) {
	took, ok := r.reached(target)
	if !ok {
		return "never", none
	}
	return span(took), times(rival, took)
}
