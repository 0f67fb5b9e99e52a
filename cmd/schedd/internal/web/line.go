package web

import (
	"bytes"
	"cmp"
	"html/template"
	"net/http"
	"slices"
	"strings"

	"schedd/adapters/export"
	"schedd/core"
	"schedd/storage"
)

// How much a line's page lists at once.
const (
	rowsPerPage  = 2500
	plansPerPage = 15
	mostListed   = 500 // late orders, and changes
	// chartWidth serves until the page's script has asked for its own.
	chartWidth = 1340
)

type linePage struct {
	frame
	Status storage.LineStatus
	// Shown is nil until the line has a plan.
	Shown *storage.StoredPlan
	// Pinned is the plan that the address names, or 0.
	Pinned    storage.PlanID
	Figures   []figure
	Chart     template.HTML
	Downloads []format
	Late      excerpt[core.Slot]
	Changes   excerpt[core.Change]
	Schedule  schedule
	Plans     []storage.PlanSummary
	// OlderPlans links to the rest of the list, if there is more.
	OlderPlans string
}

// excerpt is the beginning of a list.
type excerpt[T any] struct {
	Rows []T
	Of   int
}

func excerptOf[T any](all []T) excerpt[T] {
	return excerpt[T]{all[:min(len(all), mostListed)], len(all)}
}

func (s *site) line(w http.ResponseWriter, r *http.Request) error {
	a, err := parseAddress(r)
	if err != nil {
		return err
	}
	f, err := s.frame(r.Context(), a.line)
	if err != nil {
		return err
	}
	here := slices.IndexFunc(f.Lines, func(l storage.LineStatus) bool { return l.Name == a.line })
	if here < 0 {
		return storage.ErrNotFound
	}
	page := &linePage{frame: f, Status: f.Lines[here], Pinned: a.plan}
	page.Title, page.Zone = string(a.line), page.Status.Settings.Calendar.Zone.Location()
	if page.Status.Plan == nil && a.plan == 0 {
		return s.render(w, http.StatusOK, "line.html", page)
	}
	stored, err := s.store.Plan(r.Context(), a.line, a.plan)
	if err != nil {
		return err
	}
	chart, err := s.draw(&stored, a)
	if err != nil {
		return err
	}
	page.Chart = template.HTML(chart) // export escapes the users' text in it
	page.show(&stored, a)
	if page.Plans, err = s.store.Plans(r.Context(), a.line, a.before, plansPerPage+1); err != nil {
		return err
	}
	if len(page.Plans) > plansPerPage {
		page.Plans = page.Plans[:plansPerPage]
		a.before = page.Plans[plansPerPage-1].ID
		page.OlderPlans = a.link()
	}
	return s.render(w, http.StatusOK, "line.html", page)
}

// First reports whether the plan that is shown is the oldest there is.
func (p *linePage) First() bool {
	return p.OlderPlans == "" && len(p.Plans) > 0 && p.Plans[len(p.Plans)-1].ID == p.Shown.ID
}

func (p *linePage) show(stored *storage.StoredPlan, a address) {
	p.Shown, p.Zone = stored, stored.Settings.Calendar.Zone.Location()
	p.Figures = figures(stored)
	p.Downloads = formatsOf(stored.Plan.Model)
	p.Late = excerptOf(lateSlots(&stored.Plan))
	p.Changes = excerptOf(byUrgency(stored.Plan.Changes))
	p.Schedule = scheduleOf(&stored.Plan, a)
}

// chart sends the chart alone, for a page that zooms.
func (s *site) chart(w http.ResponseWriter, r *http.Request) error {
	a, err := parseAddress(r)
	if err != nil {
		return err
	}
	stored, err := s.store.Plan(r.Context(), a.line, a.plan)
	if err != nil {
		return err
	}
	chart, err := s.draw(&stored, a)
	if err == nil {
		send(w, http.StatusOK, "image/svg+xml", chart)
	}
	return err
}

func (s *site) draw(stored *storage.StoredPlan, a address) ([]byte, error) {
	var svg bytes.Buffer
	err := export.Chart{Plan: &stored.Plan, Line: &stored.Settings, View: a.view, Width: cmp.Or(a.width, chartWidth), Now: s.Now()}.Inline(&svg)
	return svg.Bytes(), err
}

// lateSlots has the last slot of each late order, the latest first.
func lateSlots(plan *core.Plan) []core.Slot {
	var late []core.Slot
	for i := range plan.Slots {
		if plan.Slots[i].LateReason != "" {
			late = append(late, plan.Slots[i])
		}
	}
	slices.SortStableFunc(late, func(a, b core.Slot) int { return cmp.Compare(b.LateBy, a.LateBy) })
	return late
}

func byUrgency(changes []core.Change) []core.Change {
	ranks := []core.ChangeKind{core.NewlyLate, core.Moved, core.Added, core.Removed}
	return slices.SortedStableFunc(slices.Values(changes), func(a, b core.Change) int {
		return cmp.Compare(slices.Index(ranks, a.Kind), slices.Index(ranks, b.Kind))
	})
}

// schedule is one page of the slots that match a search.
type schedule struct {
	Search string
	Rows   []*core.Slot
	// First and Last count from 1, among Of.
	First, Last, Of int
	// Earlier and Later link to the pages beside this one, if there are any.
	Earlier, Later string
}

func scheduleOf(plan *core.Plan, a address) schedule {
	sought := strings.ToLower(strings.TrimSpace(a.search))
	var rows []*core.Slot
	for i := range plan.Slots {
		if slot := &plan.Slots[i]; sought == "" || mentions(slot, plan.Unit, sought) {
			rows = append(rows, slot)
		}
	}
	turnTo := func(page int) string {
		turned := a
		turned.page = page
		return turned.link()
	}
	page := min(a.page, 1+(len(rows)-1)/rowsPerPage)
	from := (page - 1) * rowsPerPage
	to := min(from+rowsPerPage, len(rows))
	table := schedule{Search: a.search, Rows: rows[from:to], First: from + 1, Last: to, Of: len(rows)}
	if from > 0 {
		table.Earlier = turnTo(page - 1)
	}
	if to < len(rows) {
		table.Later = turnTo(page + 1)
	}
	return table
}

func mentions(slot *core.Slot, unit core.TimeUnit, sought string) bool {
	words := append(export.Notes(slot, unit), workOf(slot), string(slot.Machine), string(slot.Family))
	return slices.ContainsFunc(words, func(word string) bool { return strings.Contains(strings.ToLower(word), sought) })
}
