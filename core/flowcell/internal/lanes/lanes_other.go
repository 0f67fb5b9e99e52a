//go:build !amd64

package lanes

import "schedd/core/flowcell/internal/shop"

const noVectors = "lanes: no vector kernels for this processor"

func hasVectors() bool { return false }

func startVector(*Lanes, []int32)                { panic(noVectors) }
func playVector(*Lanes, []shop.Step, Set)        { panic(noVectors) }
func weighVector(*Lanes, []int32, *[Count]int64) { panic(noVectors) }
