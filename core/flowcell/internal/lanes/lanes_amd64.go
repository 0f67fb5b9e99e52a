package lanes

import (
	"golang.org/x/sys/cpu"

	"schedd/core/flowcell/internal/shop"
)

func hasVectors() bool { return cpu.X86.HasAVX2 }

//go:noescape
func startVector(l *Lanes, front []int32)

//go:noescape
func playVector(l *Lanes, steps []shop.Step, set Set)

//go:noescape
func weighVector(l *Lanes, slopes []int32, totals *[Count]int64)
