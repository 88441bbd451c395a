package plant

import (
	"cmp"
	"fmt"
	"time"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/refusal"
	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/shop"
)

// Settings are a cell's rules, with every default filled in. cell.Settings documents the fields.
type Settings struct {
	Transfer      model.Transfer
	Objective     model.Objective
	Zone          *time.Location
	Hours         string
	Holidays      []string
	HolidayShifts bool
	Windows       []WindowSpec

	Catalogue    *model.Catalogue
	ProductData  map[string]Data
	BufferSize   *int
	Overtaking   bool
	MinWait      model.Time
	MaxWait      *model.Time
	Margin       float64
	ChangeoverBy [2]string

	PlannedTimesOnly bool
	learned          factors

	Timer, Manual [2]bool
	Redo          bool
	FailureLimit  int
	CheckData     func(machine int, data []byte) error

	SearchTime, Settle, Resend         model.Time
	ReorderGain                        float64
	LongestWait, Notice, AssumedRepair model.Time
}

// Rules says what may happen to a job between the machines.
func (s *Settings) Rules() shop.Rules {
	line := s.Problem(model.Calendar{})
	return line.Rules()
}

// Problem is the line with a calendar and no jobs.
func (s *Settings) Problem(calendar model.Calendar) model.Problem {
	return model.Problem{Transfer: s.Transfer, Objective: s.Objective, Calendar: calendar,
		Catalogue: cmp.Or(s.learned.catalogue, s.Catalogue), BufferSize: s.BufferSize, MinWait: s.MinWait, MaxWait: s.MaxWait, Margin: s.Margin}
}

// SetCatalogue checks and indexes the products and the changeover rules.
func (s *Settings) SetCatalogue(products []model.Product, rules []model.Changeover) *refusal.Error {
	catalogue, err := model.NewCatalogue(products, rules)
	if err != nil {
		return refusal.Invalid(err)
	}
	s.Catalogue = catalogue
	return nil
}

// DescribesLine reports whether the settings give products, changeover rules, buffer places, waits or overtaking.
func (s *Settings) DescribesLine() bool {
	return s.Catalogue != nil || s.BufferSize != nil || s.MinWait > 0 || s.MaxWait != nil || s.Overtaking
}

// DoubtAbout names the product in the catalogue of which an unknown one is likely a misspelling. It is empty if there is no such doubt.
func (s *Settings) DoubtAbout(product string) string {
	if product == "" || s.Catalogue.Product(product) != nil {
		return ""
	}
	if likely := s.Catalogue.Nearest(product); likely != "" {
		return fmt.Sprintf("the product %q is not in the catalogue; did you mean %q?", product, likely)
	}
	return ""
}

// StartWithin is how long a copy of an order is valid. It spans two repeats, so that one lost copy leaves no gap.
func (s *Settings) StartWithin() model.Time { return s.Resend * 5 / 2 }

// Local is an instant as people at the cell say it.
func (s *Settings) Local(i clock.Instant) string {
	return i.Time().In(s.Zone).Format("Mon 2 Jan 15:04")
}

// Dated is an instant in full, for a message about a date that may be wrong.
func (s *Settings) Dated(i clock.Instant) string {
	return i.Time().In(s.Zone).Format("2006-01-02 15:04:05 MST")
}
