package cooling

import (
	"testing"

	"schedd/core/cooling/published"
	"schedd/core/internal/modeltest"
)

func TestProperties(t *testing.T) {
	modeltest.Check(t, Model(), published.Algorithms(), 100)
}
