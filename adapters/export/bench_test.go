package export_test

import (
	"fmt"
	"io"
	"testing"

	"schedd/adapters/export"
	"schedd/core"
)

func BenchmarkWrite(b *testing.B) {
	for _, orders := range []int{1000, 10_000} {
		plan := queue(march(1, 6, 0), orders, 30)
		for _, format := range []struct {
			name  string
			write func(io.Writer) error
		}{
			{"csv", func(w io.Writer) error { return export.CSV(w, plan, core.ExportRules{}) }},
			{"xlsx", func(w io.Writer) error { return export.XLSX(w, plan) }},
			{"chart", export.Chart{Plan: plan, Line: grinder(), Width: 1400}.Inline},
		} {
			b.Run(fmt.Sprint(format.name, "/", orders), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					if err := format.write(io.Discard); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
