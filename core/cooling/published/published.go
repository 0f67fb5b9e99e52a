// Package published holds the algorithms of the cooling model's paper.
package published

import "schedd/core/search"

// Algorithms lists the paper's methods.
func Algorithms() []search.Algorithm { return nil }
