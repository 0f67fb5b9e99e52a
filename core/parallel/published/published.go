// Package published holds the algorithms of the parallel model's paper.
package published

import "schedd/core/search"

// Algorithms lists the paper's methods.
func Algorithms() []search.Algorithm { return nil }
