package web

import (
	"bytes"
	"io"
	"mime"
	"net/http"
	"slices"

	"schedd/adapters/export"
	"schedd/core"
	"schedd/storage"
)

// format is a file that a plan can be downloaded as.
type format struct {
	File, Label string
	contentType string
	write       func(io.Writer, *storage.StoredPlan, core.ExportRules) error
}

func formatsOf(model core.ModelName) []format {
	const csv = "text/csv; charset=utf-8"
	formats := []format{
		{"schedule.xlsx", "Excel", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
			func(w io.Writer, p *storage.StoredPlan, _ core.ExportRules) error { return export.XLSX(w, &p.Plan) }},
		{"schedule.csv", "CSV", csv,
			func(w io.Writer, p *storage.StoredPlan, r core.ExportRules) error { return export.CSV(w, &p.Plan, r) }},
		{"schedule.json", "JSON", "application/json",
			func(w io.Writer, p *storage.StoredPlan, _ core.ExportRules) error { return export.JSON(w, &p.Plan) }},
		{"gantt.svg", "Chart", "image/svg+xml",
			func(w io.Writer, p *storage.StoredPlan, _ core.ExportRules) error {
				return export.SVG(w, &p.Plan, &p.Settings)
			}},
	}
	if model == core.Maintenance {
		formats = append(formats, format{"maintenance.csv", "Services", csv,
			func(w io.Writer, p *storage.StoredPlan, r core.ExportRules) error {
				return export.MaintenanceCSV(w, &p.Plan, r)
			}})
	}
	return formats
}

func (s *site) download(w http.ResponseWriter, r *http.Request) error {
	a, err := parseAddress(r)
	if err != nil {
		return err
	}
	stored, err := s.store.Plan(r.Context(), a.line, a.plan)
	if err != nil {
		return err
	}
	formats := formatsOf(stored.Plan.Model)
	i := slices.IndexFunc(formats, func(f format) bool { return f.File == r.PathValue("file") })
	if i < 0 {
		return storage.ErrNotFound
	}
	var file bytes.Buffer
	if err := formats[i].write(&file, &stored, s.Export(a.line)); err != nil {
		return err
	}
	name := export.FileName(stored.Line, formats[i].File)
	w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name}))
	send(w, http.StatusOK, formats[i].contentType, file.Bytes())
	return nil
}
