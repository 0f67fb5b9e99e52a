package core

import (
	"fmt"
	"slices"
)

// ExportRules says how a plan is written for the ERP.
type ExportRules struct {
	// Formats holds any of "csv", "xlsx" and "json"; none means CSV.
	Formats []string `json:"formats,omitempty"`
	// Separator stands between CSV cells; none means a comma, or a semicolon
	// beside a decimal comma.
	Separator string `json:"separator,omitempty"`
	// Decimal is the decimal mark in CSV; none means a point.
	Decimal string `json:"decimal,omitempty"`
	// NoBOM leaves out the byte-order mark by which Excel knows a CSV file as UTF-8.
	NoBOM bool `json:"no_bom,omitempty"`
}

// Check names the first rule that cannot be followed.
func (r ExportRules) Check() error {
	for _, format := range r.Formats {
		if !slices.Contains([]string{"csv", "xlsx", "json"}, format) {
			return fmt.Errorf(`formats has %q: use "csv", "xlsx" or "json"`, format)
		}
	}
	if !slices.Contains([]string{"", ",", ";", "|", "\t"}, r.Separator) {
		return fmt.Errorf(`separator is %q: use ",", ";", "|" or "\t"`, r.Separator)
	}
	if !slices.Contains([]string{"", ".", ","}, r.Decimal) {
		return fmt.Errorf(`decimal is %q: use "." or ","`, r.Decimal)
	}
	return nil
}
