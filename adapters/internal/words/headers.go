package words

import (
	"slices"
	"strings"
	"time"
)

// plainOrder are the headers that name the order in any file, and so come before an ERP's Name, Reference or No.
const plainOrder = "order|order no|order nr|order num|order number|auftrag|auftragsnummer|auftragsnr|auftrag nr|auftrags id|auftrag id|aufnr|" +
	"job|job id|job no|job number"

// generalNames are plain English and German headers, and those of ERPs that mean
// the same everywhere. Planned starts and ends are missing on purpose: taken for
// started_at and finished_at, they would report work that never ran. So is
// "priority", which counts up in one ERP and down in the next.
var generalNames = aliases{
	OrderID: {
		"manufacturing order|production order|production order no|production order number|prod order|prod order no|" +
			"shop order|mo|mo number|fertigungsauftrag|fertigungsauftragsnummer|produktionsauftrag|fa nr|fa nummer",
		plainOrder + "|work order|work order id|work order no|work order number|wo|wo no|wo number|arbeitsauftrag",
		"id|reference|ref|order ref|order reference|referenz",
		"no|number|nr|nummer",
	},
	Duration: {
		"dauer|expected duration|planned duration|estimated duration|processing time|process time|production time|operation time|" +
			"machining time|work time|working time|planned time|estimated time|expected time|standard time|time required|" +
			"expected time required|bearbeitungszeit|bearbeitungsdauer|fertigungszeit|arbeitszeit|vorgabezeit|planzeit|plandauer|" +
			"sollzeit|solldauer|erwartete dauer|geplante dauer",
		"run time|laufzeit",
	},
	Quantity: {"qty|order quantity|order qty|quantity to produce|qty to manufacture|target quantity|pieces|pcs|" +
		"menge|auftragsmenge|sollmenge|gesamtmenge|stückzahl|stück|anzahl"},
	DurationEach: {"time each|time per piece|time per unit|duration per piece|duration per unit|run time per unit|run time per piece|" +
		"minutes per piece|minutes per unit|seconds per piece|hours per piece|cycle time|unit time|piece time|" +
		"stückzeit|zeit je stück|zeit pro stück|dauer je stück|dauer pro stück|minuten pro stück|minuten je stück|taktzeit|zykluszeit"},
	SetupDuration:  {"setup time|rüstzeit"},
	DurationUnit:   {"time unit|unit of time|zeiteinheit|dauer einheit|einheit dauer", "unit|uom|einheit"},
	ActualDuration: {"real duration|actual time|actual processing time|istdauer|istzeit|tatsächliche dauer"},
	Line:           {"production line|linie|fertigungslinie|produktionslinie"},
	WorkCentre: {
		"work center|work center no|work centre no|work center id|work ctr|workstation|arbeitsplatz|arbpl",
		"resource|ressource|arbeitsplatzgruppe",
	},
	Machine: {"machine id|machine name|machine no|maschine"},
	Family: {
		"part family|product family|setup family|setup group|familie|teilefamilie|produktfamilie|rüstfamilie|rüstgruppe",
		"group|gruppe",
	},
	Weight:      {"priority weight|tardiness weight|gewichtung"},
	Status:      {"operation status|system status|vorgangsstatus", "state|job status|zustand"},
	OrderStatus: {"auftragsstatus"},
	DueAt: {
		"due|due date|due on|due by|date due|due date time|deadline|termin|fällig|fällig am|fällig bis|fälligkeit|fälligkeitsdatum|" +
			"fälligkeitstermin|frist|endtermin|fertigstellungstermin|eckendtermin|eckende|eckendedatum|gltrp|basic finish date|" +
			"basic finish|basic fin date|bas finish date|basic end date",
		"delivery date|expected delivery date|required date|required by|need date|need by|promised date|" +
			"liefertermin|lieferdatum|bedarfstermin|wunschtermin",
		"expected end date",
	},
	ReleaseAt: {"release|release date|released at|earliest start|earliest start date|available at|available from|ready at|not before|" +
		"freigabe|freigabedatum|freigabetermin|frühester start|frühester beginn|verfügbar ab"},
	DeterioratesAt: {"deteriorates|deterioration date|spoils at|verfallsdatum"},
	Penalty:        {"penalty time|strafzeit|zeitzuschlag"},
	StartedAt: {"started|started on|actual start|actual start date|actual start time|" +
		"iststart|iststarttermin|istbeginn|gestartet am|begonnen am"},
	FinishedAt: {"finished|finished on|finished date|completed at|completed on|serviced at|actual end|actual end date|actual end time|" +
		"actual finish|actual finish date|istende|istendtermin|beendet am|erledigt am|abgeschlossen am"},
}.index(generalRank)

// withUnitOnly are headers that mean a duration once a unit follows, as in "Time (min)" or "Hours".
var withUnitOnly = aliases{
	Duration:       {"time|zeit|work|effort|aufwand|planned|estimated|expected|processing|run|machine", ""},
	ActualDuration: {"actual|ist"},
}.index(generalRank + 10)

// Dialect is one ERP's use of headers that mean something else elsewhere.
type Dialect struct {
	// Name is empty for a file that shows no ERP's hand.
	Name string
	// signs are sets of headers, of which one gives the ERP away.
	signs [][]string
	names map[string]Match
	// inMinutes are the headers whose unit the ERP fixes but does not write.
	inMinutes string
}

// The dialects that need more than their headers.
const (
	Odoo    = "Odoo"
	ERPNext = "ERPNext"
	Frepple = "frePPLe"
)

var dialects = []Dialect{{
	Name: Odoo,
	signs: signs(
		"manufacturing order+expected duration", "expected duration+work center", "expected duration+deadline", "expected duration+real duration",
		"erwartete dauer+frist", "duration_expected", "date_deadline", "production_id",
	),
	names: aliases{
		OrderID:    {"manufacturing order|production_id|production_id/name|fertigungsauftrag|production order|prod order", plainOrder, "reference|referenz", "name", "id"},
		Duration:   {"duration_expected"},
		Quantity:   {"product_qty|qty_production"},
		WorkCentre: {"workcenter_id|workcenter_id/name"},
		DueAt:      {"date_deadline|production_id/date_deadline|manufacturing order/deadline"},
	}.index(dialectRank),
	inMinutes: "expected duration|duration_expected|real duration|erwartete dauer|tatsächliche dauer",
}, {
	Name: ERPNext,
	signs: signs(
		"expected time required (in mins)", "workstation+expected end date", "workstation+expected delivery date", "workstation+work order+id",
		"workstation+time", "workstation+time_in_mins", "workstation+time_required", "qty to manufacture",
	),
	names: aliases{
		OrderID:        {plainOrder, "id", "name", "work order"},
		Duration:       {"time|time_in_mins|time_required|operation time"},
		ActualDuration: {"total time in mins|actual operation time"},
	}.index(dialectRank),
	inMinutes: "time|operation time|time_required|actual operation time",
}, {
	Name:  "Business Central",
	signs: signs("no+run time", "number+run time+quantity", "prod order no", "work center no", "run time+setup time+quantity", "nr+bearbeitungszeit+rüstzeit", "fa nr+bearbeitungszeit+rüstzeit"),
	names: aliases{
		OrderID:      {"prod order no|fa nr|production order|manufacturing order|fertigungsauftrag", plainOrder, "work order", "no|nr|number"},
		DurationEach: {"run time|bearbeitungszeit"},
		DurationUnit: {"run time unit of meas code|run time unit of measure code"},
		Quantity:     {"input quantity"},
		Status:       {"routing status"},
		DueAt:        {"due date|fälligkeitsdatum", "ending date time", "ending date"},
	}.index(dialectRank),
}, {
	Name:  Frepple,
	signs: signs("reference+enddate"),
	names: aliases{
		OrderID: {plainOrder, "reference"},
		DueAt:   {"due|due date|deadline", "enddate"},
	}.index(dialectRank),
}}

// DialectOf tells the ERP from a file's headers.
func DialectOf(headings []Heading) *Dialect {
	keys := map[string]bool{}
	for _, h := range headings {
		keys[h.Key] = true
	}
	for i := range dialects {
		for _, sign := range dialects[i].signs {
			if !slices.ContainsFunc(sign, func(key string) bool { return !keys[key] }) {
				return &dialects[i]
			}
		}
	}
	return &Dialect{}
}

func signs(sets ...string) (folded [][]string) {
	for _, set := range sets {
		folded = append(folded, foldAll(set, "+"))
	}
	return folded
}

func foldAll(list, separator string) (keys []string) {
	for word := range strings.SplitSeq(list, separator) {
		keys = append(keys, Fold(word))
	}
	return keys
}

// UnitOf is the unit that a header states or this ERP implies, or 0.
func (d *Dialect) UnitOf(h Heading) time.Duration {
	if h.Unit == 0 && d.inMinutes != "" && slices.Contains(foldAll(d.inMinutes, "|"), h.Key) {
		return time.Minute
	}
	return h.Unit
}
