package adapters_test

import (
	"fmt"
	"strings"
	"testing"
)

// The limits on rows, cells and unpacked bytes are tested where they are kept, in package grid.
func TestLimitsOfARow(t *testing.T) {
	run(t, []example{
		{name: "long id", file: "id,duration\n" + strings.Repeat("x", 501) + ",5\n", refusal: []string{"at most 500 bytes", "x…"}},
		{name: "long work", file: "id,quantity,duration_each\nA,1000000,1000000\n", refusal: []string{"250 years"}},
		{name: "large weight", file: "id,duration,weight\nA,5,1e13\n", refusal: []string{"up to 1000000000000"}},
	})
}

func TestLimitOfOrders(t *testing.T) {
	var file strings.Builder
	file.WriteString("id,duration\n")
	for i := range 200_001 {
		fmt.Fprintf(&file, "%d,1\n", i)
	}
	run(t, []example{{name: "one too many", file: file.String(), refusal: []string{"limit of 200000 orders"}}})
}
