package parallel

import (
	"testing"

	"schedd/core/internal/modeltest"
	"schedd/core/parallel/published"
)

func TestProperties(t *testing.T) {
	modeltest.Check(t, Model(), published.Algorithms(), 100)
}
