package export

import (
	"time"

	"schedd/core"
)

const (
	axisHeight = 20
	captionRow = 24
	orderRow   = 18
	frozenTint = ` fill-opacity=".1"`
)

func (d *drawing) machineRow() float64 {
	switch n := len(d.machines); {
	case n == 1:
		return 76
	case n <= 6:
		return 48
	case n <= 16:
		return 34
	}
	return 26
}

func (d *drawing) drawPlot() {
	fine, coarse := scalesFor(d.pixelsPerSecond())
	upper, lower := d.take(axisHeight), d.take(axisHeight)
	plot := band{d.y, captionRow + d.machineRow()*float64(len(d.machines))}
	if len(d.orders) > 0 {
		plot.height += captionRow + orderRow*float64(len(d.orders)) + 4
	}
	d.drawClosed(plot)
	d.drawScale(fine, lower, plot)
	d.drawPeriods(coarse, upper, plot)
	d.drawFrozen(plot)

	d.drawCaption("Machines")
	for i := range d.machines {
		d.drawMachine(&d.machines[i], d.take(d.machineRow()))
	}
	if len(d.orders) > 0 {
		d.drawCaption("Orders")
		for i := range d.orders {
			d.drawOrder(&d.orders[i], d.take(orderRow))
		}
	}
	d.drawNow(plot)
	d.y = plot.bottom()
	d.across(stretch{margin, d.right}, d.y, ruleColour, "")
	d.take(margin)
}

func (d *drawing) drawCaption(caption string) {
	row := d.take(captionRow)
	d.across(stretch{margin, d.right}, row.top, ruleColour, "")
	d.text(margin, row.middle()+2, caption, mutedColour, small)
}

func (d *drawing) drawClosed(plot band) {
	d.WriteString(`<g class="closed">`)
	for _, closed := range d.closed {
		d.box(closed, plot, closedColour, ` opacity=".75"`)
	}
	d.WriteString("</g>\n")
}

func (d *drawing) drawScale(s scale, row, plot band) {
	for _, tick := range s.ticks(d.local(d.view.From), d.view.To) {
		if x := d.x(tick.at); d.inView(tick.at) {
			d.upright(x, band{row.top + 4, row.height - 4 + plot.height}, gridColour, "")
			if x+textWidth(tick.label) <= d.right {
				d.text(x+3, row.middle(), tick.label, mutedColour, small)
			}
		}
	}
}

// drawPeriods names each day, month or year over the part of it that is in view.
func (d *drawing) drawPeriods(s scale, row, plot band) {
	ticks := s.ticks(d.local(d.view.From), d.view.To)
	for i, tick := range ticks {
		room := stretch{d.x(tick.at), d.width}
		if i+1 < len(ticks) {
			room.to = d.x(ticks[i+1].at)
		}
		if d.inView(tick.at) {
			d.upright(room.from, band{row.top, plot.bottom() - row.top}, ruleColour, "")
		}
		if textWidth(tick.label)+4 <= room.width() {
			d.text(room.from+4, row.middle(), tick.label, inkColour, bold)
		}
	}
}

func (l *layout) frozen() stretch {
	if !l.Plan.FrozenUntil.After(l.Plan.Origin) {
		return stretch{}
	}
	return l.between(l.Plan.Origin, l.Plan.FrozenUntil)
}

func (d *drawing) drawFrozen(plot band) {
	zone := d.frozen()
	if zone.width() <= 0 {
		return
	}
	d.group("frozen", "", []string{"Frozen until " + d.when(d.Plan.FrozenUntil), "Work that was due to start by then keeps its machine and place."}, func() {
		d.box(zone, plot, frozenColour, frozenTint)
		if d.inView(d.Plan.FrozenUntil) {
			d.upright(zone.to, plot, frozenColour, ` stroke-dasharray="4 3"`)
		}
		if zone.width() > textWidth("frozen") {
			d.text(zone.to-4, plot.top+captionRow/2+4, "frozen", frozenColour, small+` text-anchor="end"`)
		}
	})
}

func (d *drawing) drawNow(plot band) {
	if !d.inView(d.Now) {
		return
	}
	x := d.x(d.Now)
	d.WriteString(`<g class="now" pointer-events="none">`)
	d.upright(x, plot, nowColour, ` stroke-width="1.5"`)
	d.text(min(x+3, d.width-textWidth("now")), plot.top+6, "now", nowColour, small)
	d.WriteString("</g>\n")
}

func (d *drawing) drawName(name string, row band, colour, more string) {
	d.group("name", "", []string{name}, func() {
		d.text(margin, row.middle(), shortened(name, d.left-2*margin), colour, more)
	})
}

func (d *drawing) drawMachine(machine *lane, row band) {
	d.drawName(machine.name, row, inkColour, bold)
	d.drawDown(core.MachineName(machine.name), row.inset(5))
	for i := range machine.bars {
		b := &machine.bars[i]
		d.drawBar(b, row.inset(5), func() {
			d.drawLabel(b, row.inset(5))
			if b.late() > 0 {
				for _, part := range d.parts(b) {
					d.box(part, band{row.bottom() - 4, 4}, lateColour, "")
				}
			}
		})
	}
}

func (d *drawing) drawDown(machine core.MachineName, row band) {
	if d.Line == nil || !d.Line.Down[machine].After(d.Plan.Origin) {
		return
	}
	until := d.Line.Down[machine]
	if down := d.between(d.Plan.Origin, until); down.width() > 0 {
		d.group("down", "", []string{string(machine), "Down until " + d.when(until)}, func() {
			d.box(down, row, downFill, "")
			if down.width() > textWidth(" down ") {
				d.text(down.from+down.width()/2, row.middle(), "down", lateColour, small+centred)
			}
		})
	}
}

// drawOrder joins an order's end to its due date, in red if it is late.
func (d *drawing) drawOrder(order *lane, row band) {
	first, last := &order.bars[0], &order.bars[len(order.bars)-1]
	colour, due := inkColour, last.first().DueAt
	if last.late() > 0 {
		colour = lateColour
		d.across(d.between(due, last.first().EndAt), row.middle(), lateColour, ` stroke-width="2"`)
	} else {
		d.across(stretch{first.from, max(last.to, d.x(due))}, row.middle(), ruleColour, ` stroke-dasharray="2 3"`)
	}
	d.drawName(order.name, row, colour, small)
	for i := range order.bars {
		d.drawBar(&order.bars[i], row.inset(2), func() {})
	}
	if d.inView(due) {
		d.group("due", "", []string{order.name, "Due " + d.when(due)}, func() { d.diamond(d.x(due), row.middle(), colour) })
	}
}

func (l *layout) when(at time.Time) string { return moment(l.local(at), l.Plan.Unit) }
