package timeprice

import (
	"math"
	"slices"
)

// memory is the number of past steps from which the ascent learns the curvature.
const memory = 12

// ascent climbs a dual by limited-memory BFGS.
type ascent struct {
	dual             *dual
	prices, gradient []float64
	value            float64
	past             []stride
	// bound is the highest true bound met on the way.
	bound       float64
	evaluations int
}

// stride is a step of the prices and the fall in the gradient that it caused.
type stride struct {
	step, fall []float64
	curvature  float64
}

func newAscent(d *dual, prices []float64) *ascent {
	a := &ascent{dual: d, prices: prices, gradient: make([]float64, len(prices)), evaluations: 1}
	a.value, a.bound = d.evaluate(prices, a.gradient)
	return a
}

// climb takes one step, and reports whether it found one that leads up.
func (a *ascent) climb() bool {
	direction := a.direction()
	rise := dot(direction, a.gradient)
	if !(rise > 0) {
		return false
	}
	prices, gradient := make([]float64, len(direction)), make([]float64, len(direction))
	for length := 1.0; length > 1e-5; length /= 4 {
		copy(prices, a.prices)
		addTo(prices, length, direction)
		value, bound := a.dual.evaluate(prices, gradient)
		a.evaluations++
		if bound > a.bound {
			a.bound = bound
		}
		if value >= a.value+1e-4*length*rise {
			a.moveTo(prices, gradient, value)
			return true
		}
	}
	return false
}

func (a *ascent) moveTo(prices, gradient []float64, value float64) {
	last := stride{step: slices.Clone(prices), fall: a.gradient}
	addTo(last.step, -1, a.prices)
	addTo(last.fall, -1, gradient)
	if last.curvature = dot(last.step, last.fall); last.curvature > 0 {
		a.past = append(a.past[max(0, len(a.past)+1-memory):], last)
	}
	a.prices, a.gradient, a.value = prices, gradient, value
}

func (a *ascent) direction() []float64 {
	direction := slices.Clone(a.gradient)
	weights := make([]float64, len(a.past))
	for i, s := range slices.Backward(a.past) {
		weights[i] = dot(s.step, direction) / s.curvature
		addTo(direction, -weights[i], s.fall)
	}
	scale := a.dual.idleTemperature / math.Sqrt(dot(direction, direction)/float64(len(direction)))
	if len(a.past) > 0 {
		last := a.past[len(a.past)-1]
		scale = last.curvature / dot(last.fall, last.fall)
	}
	for i := range direction {
		direction[i] *= scale
	}
	for i, s := range a.past {
		addTo(direction, weights[i]-dot(s.fall, direction)/s.curvature, s.step)
	}
	return direction
}

func dot(a, b []float64) float64 {
	sum := 0.0
	for i, x := range a {
		sum += x * b[i]
	}
	return sum
}

func addTo(sum []float64, factor float64, terms []float64) {
	for i, term := range terms {
		sum[i] += factor * term
	}
}
