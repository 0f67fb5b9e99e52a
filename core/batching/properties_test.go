package batching_test

import (
	"testing"

	"schedd/core/batching"
	"schedd/core/batching/published"
	"schedd/core/internal/modeltest"
)

func TestPropertiesHoldAgainstEnumeration(t *testing.T) {
	modeltest.Check(t, batching.Model(), published.Algorithms(), 100)
}
