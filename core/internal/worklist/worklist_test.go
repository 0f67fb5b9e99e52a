package worklist

import (
	"slices"
	"testing"
)

func TestNumbersWaitOnceAndLeaveInOrder(t *testing.T) {
	l := New(3)
	l.Add(2)
	l.Add(0)
	if l.Add(2) || !l.Has(2) || l.Has(1) {
		t.Fatal("2 should wait once, and 1 not at all")
	}
	taken := []int32{l.Take()}
	l.Add(1)
	l.Add(2)
	for l.Len() > 0 {
		taken = append(taken, l.Take())
	}
	if want := []int32{2, 0, 1, 2}; !slices.Equal(taken, want) {
		t.Errorf("got %v, want %v", taken, want)
	}
}
