// Package published holds the algorithms of Xu, Li, Ruiz and Zhu (2021).
package published

import "schedd/core/search"

// Algorithms lists the published algorithms.
func Algorithms() []search.Algorithm { return nil }
