package web

import (
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"time"

	"schedd/core"
	"schedd/storage"
)

// address is what a request for a line asks to see.
type address struct {
	line core.LineName
	// plan is 0 for whichever is current. The list of plans begins below before.
	plan, before storage.PlanID
	view         core.Span
	width        int
	// search and page choose the rows of the schedule; pages count from 1.
	search string
	page   int
}

// parameterError is a part of an address that should be a number and is not.
type parameterError struct{ name, value string }

func (e parameterError) Error() string {
	return fmt.Sprintf("%s is %q, but must be a whole number of at most 15 digits, and not negative.", e.name, e.value)
}

func parseAddress(r *http.Request) (a address, err error) {
	query := r.URL.Query()
	number := func(name string) int64 {
		n, fault := strconv.ParseInt(query.Get(name), 10, 64)
		if query.Get(name) != "" && (fault != nil || n < 0 || n >= 1e15) {
			err = parameterError{name, query.Get(name)}
		}
		return n
	}
	a = address{
		line: core.LineName(r.PathValue("line")),
		plan: storage.PlanID(number("plan")), before: storage.PlanID(number("before")),
		width: int(number("width")), search: query.Get("q"), page: max(1, int(number("page"))),
	}
	if from, to := number("from"), number("to"); to > from {
		a.view = core.Span{From: time.UnixMilli(from), To: time.UnixMilli(to)}
	}
	return a, err
}

func linePath(line core.LineName) string { return "/lines/" + url.PathEscape(string(line)) }

// link is the way back to a, apart from the chart's view and width.
func (a address) link() string {
	query := url.Values{}
	for name, n := range map[string]int64{"plan": int64(a.plan), "before": int64(a.before)} {
		if n > 0 {
			query.Set(name, strconv.FormatInt(n, 10))
		}
	}
	if a.page > 1 {
		query.Set("page", strconv.Itoa(a.page))
	}
	if a.search != "" {
		query.Set("q", a.search)
	}
	if len(query) == 0 {
		return linePath(a.line)
	}
	return linePath(a.line) + "?" + query.Encode()
}
