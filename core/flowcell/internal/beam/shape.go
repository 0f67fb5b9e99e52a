package beam

import (
	"math"

	"schedd/core/flowcell/internal/shop"
)

// shape is what a guide knows of a job beyond the idle time that it causes. A
// beam that ignored it would use up the easy jobs first.
type shape struct {
	// size is its mean time on a machine, and spread the standard deviation.
	size, spread float64
	// slope is how much of its work lies early on the line, and ends how much at either end.
	slope, ends float64
}

func shapeOf(route *shop.Route[int32], machines int) shape {
	var s shape
	for _, op := range route.Operations {
		share, x := float64(op.Time)/float64(machines), earliness(int(op.Machine), machines)
		s.size += share
		s.spread += share * float64(op.Time)
		s.slope += share * x
		s.ends += share * outerness(x)
	}
	s.spread = math.Sqrt(max(0, s.spread-s.size*s.size))
	return s
}

// earliness falls from 1 on the first machine to -1 on the last.
func earliness(machine, machines int) float64 {
	return float64(machines-1-2*machine) / float64(max(1, machines-1))
}

// outerness is highest at both ends of the line, and about 0 on average.
func outerness(earliness float64) float64 { return earliness*earliness - 1.0/3 }

// weighShapes sums up each slot's shape in one number.
func (t *Table) weighShapes(weights shape) []block {
	traits := make([]block, len(t.filled))
	trait := func(s shape) float64 {
		return s.size*weights.size + s.spread*weights.spread + s.slope*weights.slope + s.ends*weights.ends
	}
	// Sums of traits stay near 0, where a float32 is precise.
	var mean float64
	for _, s := range t.shapes {
		mean += trait(s) / float64(len(t.shapes))
	}
	for i, slot := range t.slots {
		traits[i/blockSize][i%blockSize] = float32(trait(t.shapes[slot.job]) - mean)
	}
	return traits
}
