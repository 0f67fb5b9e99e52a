// Package published holds the algorithms of Liao, Pei, Yang, Pardalos and Lu (2018).
package published

import "schedd/core/search"

// Algorithms lists the published algorithms.
func Algorithms() []search.Algorithm { return nil }
