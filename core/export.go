package core

// ExportRules says how a plan is written for the ERP.
type ExportRules struct {
	// Formats holds any of "csv", "xlsx" and "json"; none means CSV.
	Formats []string `json:"formats,omitempty"`
	// Separator stands between CSV cells; none means a comma.
	Separator string `json:"separator,omitempty"`
	// Decimal is the decimal mark in CSV; none means a point.
	Decimal string `json:"decimal,omitempty"`
}
