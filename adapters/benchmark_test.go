package adapters_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"schedd/core"
)

type sampleOrder struct {
	id, item, customer string
	quantity           int
	minutes            float64
	due                time.Time
}

func sampleOrders(count int) []sampleOrder {
	rng := rand.New(rand.NewPCG(5, 6))
	orders := make([]sampleOrder, count)
	for i := range orders {
		orders[i] = sampleOrder{
			id: fmt.Sprintf("MO/%06d", i), item: fmt.Sprintf("Gehäuse %d gehärtet", rng.IntN(5000)), customer: fmt.Sprint("C", rng.IntN(300)),
			quantity: 1 + rng.IntN(500), minutes: float64(1+rng.IntN(9000)) / 10, due: taken.Add(time.Duration(rng.IntN(90*24)) * time.Hour),
		}
	}
	return orders
}

func asText(header string, row func(sampleOrder) string) func([]sampleOrder) string {
	return func(orders []sampleOrder) string {
		var file strings.Builder
		file.WriteString(header)
		for _, order := range orders {
			file.WriteString(row(order) + "\r\n")
		}
		return file.String()
	}
}

func asWorkbook(orders []sampleOrder) string {
	book := excelize.NewFile()
	sheet := must(book.NewStreamWriter("Sheet1"))
	must(0, sheet.SetRow("A1", []any{"Order", "Item", "Customer", "Quantity", "Duration", "Due date", "Status"}))
	for i, o := range orders {
		must(0, sheet.SetRow(fmt.Sprint("A", i+2), []any{o.id, o.item, o.customer, o.quantity, o.minutes, o.due, "open"}))
	}
	must(0, sheet.Flush())
	return must(must(book.WriteToBuffer()).String(), book.Close())
}

// BenchmarkRead goes from a file's bytes to an order book.
func BenchmarkRead(b *testing.B) {
	for _, format := range []struct {
		name  string
		write func([]sampleOrder) string
	}{
		{"csv", asText("order_id,item,customer,quantity,duration,due_at,status\r\n", func(o sampleOrder) string {
			return fmt.Sprintf("%s,%q,%s,%d,%.1f,%s,open", o.id, o.item, o.customer, o.quantity, o.minutes, o.due.Format(time.DateTime))
		})},
		{"german-csv", asText("Auftrag;Artikel;Kunde;Menge;Dauer;Termin;Status\r\n", func(o sampleOrder) string {
			minutes := strings.ReplaceAll(fmt.Sprintf("%.2f", o.minutes), ".", ",")
			return fmt.Sprintf("%s;%s;%s;%d;%s;%s;offen", o.id, o.item, o.customer, o.quantity, minutes, o.due.Format("02.01.2006 15:04"))
		})},
		{"json-lines", asText("", func(o sampleOrder) string {
			return fmt.Sprintf(`{"order_id":%q,"item":%q,"customer":%q,"quantity":%d,"duration":%.1f,"due_at":%q,"status":"open"}`,
				o.id, o.item, o.customer, o.quantity, o.minutes, o.due.Format(time.RFC3339))
		})},
		{"xlsx", asWorkbook},
	} {
		for _, rows := range []int{10_000, 100_000} {
			b.Run(fmt.Sprintf("%s/%d", format.name, rows), func(b *testing.B) {
				file := format.write(sampleOrders(rows))
				b.ReportAllocs()
				for b.Loop() {
					book, _, err := core.Book{}.Apply(must(read(file, press, rules{})).Deliveries[0])
					if err != nil || len(book.Orders) != rows {
						b.Fatalf("got %d orders and %v", len(book.Orders), err)
					}
				}
			})
		}
	}
}
