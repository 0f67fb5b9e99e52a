package maintenance_test

import (
	"testing"

	"schedd/core/internal/modeltest"
	"schedd/core/maintenance"
	"schedd/core/maintenance/published"
)

func TestPropertiesHoldAgainstEnumeration(t *testing.T) {
	modeltest.Check(t, maintenance.Model(), published.Algorithms(), 100)
}
