package verify

import (
	"fmt"
	"slices"
	"time"

	"schedd/core"
)

func (a *audit) maintenance() error {
	if a.plan.Run != a.services {
		return fmt.Errorf("the plan begins in run %d, but %d services are on record", a.plan.Run, a.services)
	}
	for _, slots := range a.byMachine {
		run, wear, used := a.plan.Run, a.plan.Wear, a.plan.Wear > 0
		for _, slot := range slots {
			var length core.Time
			switch {
			case slot.Kind == core.JobSlot:
				// In this order no zero meets a product that has overflowed.
				if length = a.normal(slot); length > 0 {
					length += length * (core.Time(a.line.WearRateIn(run)) * wear)
				}
				wear, used = wear+length, true
			case slot.Kind == core.MaintenanceSlot && used:
				length = a.line.ServiceTimeAfter(run)
				run, wear, used = run+1, 0, false
			default:
				return fault(slot, "follows no work")
			}
			if err := lasts(slot, length); err != nil {
				return err
			}
		}
	}
	return nil
}

func (a *audit) parallel() error {
	return a.eachJob(func(slot *core.Slot, order *core.Order, start time.Time) error {
		fresh, spoilt := a.normal(slot), a.normal(slot)+a.line.Unit.Time(order.Penalty)
		// Within rounding of the date, either length is right.
		blur := time.Millisecond + a.line.Unit.Duration(1e-6)
		switch date := order.DeterioratesAt; {
		case date.IsZero() || start.Before(date.Add(-blur)):
			return lasts(slot, fresh)
		case start.After(date.Add(blur)) || lasts(slot, fresh) != nil:
			return lasts(slot, spoilt)
		}
		return nil
	})
}

func (a *audit) cooling() error {
	return a.eachJob(func(slot *core.Slot, order *core.Order, start time.Time) error {
		var since core.Time
		if !order.ReleaseAt.IsZero() {
			since = a.clock.Since(order.ReleaseAt)
		} else if !order.ReceivedAt.IsZero() {
			since = min(0, a.clock.Since(order.ReceivedAt))
		}
		wait := min(max(0, a.clock.Since(start)-since), a.line.MaxWait)
		length := a.normal(slot) + core.Time(a.line.DeteriorationRate)*wait
		// Dates are rounded to the microsecond, and the rate magnifies that.
		blur := core.Time(a.line.DeteriorationRate) * a.line.Unit.Time(time.Microsecond)
		if actual := slot.End - slot.Start + slot.Elapsed; actual >= length-blur && actual <= length+blur {
			return nil
		}
		return lasts(slot, length)
	})
}

// eachJob checks the slots of a model that has only jobs, given when each really starts.
func (a *audit) eachJob(check func(slot *core.Slot, order *core.Order, start time.Time) error) error {
	for i := range a.plan.Slots {
		slot := &a.plan.Slots[i]
		if slot.Kind != core.JobSlot {
			return fault(slot, "has no place on a %s line", a.line.Model)
		}
		start, _ := a.clock.StartAt(slot.Start)
		if underWay(slot) {
			start = slices.MinFunc([]time.Time{slot.StartedAt, a.plan.Origin}, time.Time.Compare)
		}
		if err := check(slot, a.orders[slot.Order], start); err != nil {
			return err
		}
	}
	return nil
}
