// Package export writes a plan for people and for the ERP: as a table for the
// terminal, JSON, CSV, XLSX and a Gantt chart, and into the outbox.
package export

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"schedd/core"
)

// maxPlanBytes is many times the size of the largest plan.
const maxPlanBytes = 512 << 20

// JSON writes the plan in its public form, which ReadJSON reads back.
func JSON(w io.Writer, plan *core.Plan) error {
	whole := *plan
	if whole.Slots == nil {
		whole.Slots = []core.Slot{} // so that a script can loop over an empty plan
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(&whole)
}

// ReadJSON reads a plan that JSON wrote, also after an editor or PowerShell has
// given it a byte-order mark or turned it into UTF-16.
func ReadJSON(r io.Reader) (core.Plan, error) {
	text, err := io.ReadAll(io.LimitReader(transform.NewReader(r, unicode.BOMOverride(transform.Nop)), maxPlanBytes+1))
	if err != nil {
		return core.Plan{}, fmt.Errorf("read the plan: %w", err)
	}
	if len(text) > maxPlanBytes {
		return core.Plan{}, notAPlan(fmt.Errorf("it is larger than %d MB", maxPlanBytes>>20))
	}
	var plan core.Plan
	if err := json.Unmarshal(text, &plan); err != nil {
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			err = fmt.Errorf("line %d: %w", 1+bytes.Count(text[:syntax.Offset], []byte("\n")), err)
		}
		return core.Plan{}, notAPlan(err)
	}
	if err := checkSlots(plan.Slots); err != nil {
		return core.Plan{}, notAPlan(err)
	}
	return plan, nil
}

func checkSlots(slots []core.Slot) error {
	if slots == nil {
		return errors.New(`it has no "slots"`)
	}
	for i := range slots {
		switch slot := &slots[i]; {
		case slot.Kind != core.JobSlot && slot.Kind != core.SetupSlot && slot.Kind != core.MaintenanceSlot:
			return fmt.Errorf("slot %d has the kind %q, not job, setup or maintenance", i+1, slot.Kind)
		case slot.Kind == core.JobSlot && slot.Order == "":
			return fmt.Errorf("slot %d is a job with no order_id", i+1)
		}
	}
	return nil
}

func notAPlan(why error) error {
	return fmt.Errorf("not a plan as `schedd solve --format json` writes it: %w", why)
}
