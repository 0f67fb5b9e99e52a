// Package published holds the algorithms of Huzayyin, Badr and Helal, "An
// investigation of the group scheduling heuristics in a flow-line cell".
package published

import "schedd/core/search"

// Algorithms lists the paper's methods.
func Algorithms() []search.Algorithm { return nil }
