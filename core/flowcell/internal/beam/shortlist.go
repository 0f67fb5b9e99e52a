package beam

import (
	"math"
	"math/bits"
)

// candidate packs a child's guide above its origin, so that candidates compare
// as integers and no two are equal.
type candidate uint64

func newCandidate(guide float32, origin uint32) candidate {
	bits := math.Float32bits(guide)
	return candidate(bits^(uint32(int32(bits)>>31)|1<<31))<<32 | candidate(origin)
}

func (c candidate) origin() uint32 { return uint32(c) }

func (c candidate) guide() float32 {
	bits := uint32(c >> 32)
	return math.Float32frombits(bits ^ (^uint32(int32(bits)>>31) | 1<<31))
}

// shortlist keeps the children with the lowest guides.
type shortlist struct {
	width      int
	candidates []candidate
	// cutoff is the guide that a child must beat to have a chance.
	cutoff float32
	// overflowed says that some child may have been turned away.
	overflowed bool
}

func (s *shortlist) reset(width int) {
	s.width, s.candidates, s.cutoff, s.overflowed = width, s.candidates[:0], float32(math.Inf(1)), false
}

func (s *shortlist) add(c candidate) {
	s.candidates = append(s.candidates, c)
	if len(s.candidates) >= 2*s.width {
		s.trim()
	}
}

func (s *shortlist) trim() {
	if len(s.candidates) <= s.width {
		return
	}
	selectLowest(s.candidates, s.width)
	s.cutoff, s.overflowed = s.candidates[s.width].guide(), true
	s.candidates = s.candidates[:s.width]
}

// selectLowest puts the candidate of a rank in its place, and the lower ones before it.
func selectLowest(c []candidate, rank int) {
	for len(c) > 1 {
		last := len(c) - 1
		c[last/2], c[last] = c[last], c[last/2]
		pivot, lower := c[last], 0
		for i, value := range c[:last] {
			// Swapping every time spares a branch that cannot be predicted.
			c[i], c[lower] = c[lower], value
			_, borrow := bits.Sub64(uint64(value), uint64(pivot), 0)
			lower += int(borrow)
		}
		c[last], c[lower] = c[lower], pivot
		switch {
		case rank < lower:
			c = c[:lower]
		case rank > lower:
			c, rank = c[lower+1:], rank-lower-1
		default:
			return
		}
	}
}
