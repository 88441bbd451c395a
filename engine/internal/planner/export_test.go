package planner

import (
	"math/rand/v2"
	"strings"
	"testing"

	"example.com/tandem/engine/internal/model"
)

func TestExportRefusesByNameAndWritesNothing(t *testing.T) {
	job := []model.Job{{ID: "a", P1: model.Hour, P2: model.Hour}}
	var stops []model.Window
	for i := range model.Time(maxExportStops + 1) {
		stops = append(stops, model.Window{Start: 2 * i * model.Second, Duration: model.Second, Kind: model.Break})
	}
	for want, p := range map[string]model.Problem{
		"jobs: there are none":                          {},
		"jobs: more than the limit of 300":              mixedProblem(rand.New(rand.NewPCG(1, 1)), maxExportJobs+1),
		"takes changeovers between at most 10 products": manyProducts(maxExportJobs, 20),
		"stops more than 200 times":                     {Jobs: job, Calendar: model.Calendar{Windows: stops}},
		`window "oil": earliest: the integer programme has no movable windows`: {
			Jobs: job, Calendar: model.Calendar{Windows: []model.Window{{ID: "oil", Duration: model.Second, Within: &model.Span{End: model.Hour}}}}},
	} {
		var out strings.Builder
		if err := Export(&out, p); err == nil || !strings.Contains(err.Error(), want) || out.Len() > 0 {
			t.Errorf("got %v and %d bytes, want %q and none", err, out.Len(), want)
		}
	}
}
