// Package lanes runs sixteen variants of a sequence down the line at once, one
// in each lane of the processor's vector registers. All lanes hear the same
// steps, and differ in which of them they sit out.
package lanes

import "schedd/core/flowcell/internal/shop"

// Count is the number of lanes.
const Count = 16

// Set has a bit for each lane.
type Set uint16

// All is every lane.
const All Set = 1<<Count - 1

// route mirrors shop.Route in a type whose layout the assembler can name.
type route struct {
	operations []shop.Operation[int32]
	release    int32
	setup      bool
}

// Lanes is the state of the machines in each variant.
type Lanes struct {
	routes []route
	// fronts is when each machine is free.
	fronts [][Count]int32
	// ends sums the ends of the jobs so far.
	ends   [Count]int64
	vector bool
}

// New uses the fastest kernels that the processor has.
func New(s *shop.Shop[int32]) *Lanes {
	l := &Lanes{routes: make([]route, len(s.Routes)), fronts: make([][Count]int32, s.Machines()), vector: hasVectors()}
	for step, r := range s.Routes {
		l.routes[step] = route{r.Operations, r.Release, s.IsSetup(shop.Step(step))}
	}
	return l
}

// Start puts every lane in the same state, with no job ended.
func (l *Lanes) Start(front []int32) {
	front = front[:len(l.fronts)]
	if l.vector {
		startVector(l, front)
		return
	}
	l.ends = [Count]int64{}
	for k, free := range front {
		for lane := range Count {
			l.fronts[k][lane] = free
		}
	}
}

// Play runs steps in the lanes of a set.
func (l *Lanes) Play(steps []shop.Step, set Set) {
	if l.vector {
		playVector(l, steps, set)
		return
	}
	for _, step := range steps {
		for lane := range Count {
			if set>>lane&1 != 0 {
				l.playOne(&l.routes[step], lane)
			}
		}
	}
}

func (l *Lanes) playOne(r *route, lane int) {
	if r.setup {
		for _, op := range r.operations {
			l.fronts[op.Machine][lane] += op.Time
		}
		return
	}
	ready := r.release
	for _, op := range r.operations {
		front := &l.fronts[op.Machine][lane]
		ready = max(ready, *front) + op.Time
		*front = ready
	}
	l.ends[lane] += int64(ready)
}

// Weigh gives for each lane the sum of its jobs' ends, plus each machine's free
// time multiplied by that machine's slope.
func (l *Lanes) Weigh(slopes []int32, totals *[Count]int64) {
	slopes = slopes[:len(l.fronts)]
	if l.vector {
		weighVector(l, slopes, totals)
		return
	}
	*totals = l.ends
	for k, slope := range slopes {
		for lane, free := range &l.fronts[k] {
			totals[lane] += int64(slope) * int64(free)
		}
	}
}
