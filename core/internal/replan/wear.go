package replan

import (
	"slices"
	"time"

	"schedd/core"
)

// wearSinceService adds up the work finished since the last service. Where the
// ERP did not time an order, it is taken to have lasted what the model says.
func wearSinceService(line *core.Line, clock *core.Clock, book core.Book) core.Time {
	wear := line.Wear
	var serviced time.Time
	for _, service := range book.Services {
		if wear = 0; service.At.After(serviced) {
			serviced = service.At
		}
	}
	var finished []*core.Operation
	for i := range book.Orders {
		for k := range book.Orders[i].Operations {
			operation := &book.Orders[i].Operations[k]
			if operation.Status == core.Done && (len(book.Services) == 0 || operation.FinishedAt.After(serviced)) {
				finished = append(finished, operation)
			}
		}
	}
	slices.SortStableFunc(finished, func(a, b *core.Operation) int { return a.FinishedAt.Compare(b.FinishedAt) })
	rate := core.Time(line.WearRateIn(len(book.Services)))
	for _, operation := range finished {
		timed := !operation.StartedAt.IsZero() && operation.FinishedAt.After(operation.StartedAt) && !operation.StartAssumed && !operation.FinishAssumed
		switch {
		case timed && operation.StartedAt.Before(serviced):
			wear += clock.Working(operation.FinishedAt) - clock.Working(serviced)
		case operation.ActualDuration > 0:
			wear += line.Unit.Time(operation.ActualDuration)
		// Overtime is outside the calendar, but wears the machine all the same.
		case timed && clock.Working(operation.FinishedAt) > clock.Working(operation.StartedAt):
			wear += clock.Working(operation.FinishedAt) - clock.Working(operation.StartedAt)
		case operation.Duration > 0:
			wear = min(mostWear, wear+line.Unit.Time(operation.Duration)*(1+rate*wear))
		}
	}
	return wear
}

// mostWear keeps years of history with no service on record finite, so that the
// plan can still be stored. It then begins with a service.
const mostWear core.Time = 1e12
