package engine

import (
	"math/rand/v2"
	"strings"
	"testing"
)

func TestExportRefusesByNameAndWritesNothing(t *testing.T) {
	job := []Job{{ID: "a", P1: Hour, P2: Hour}}
	var stops []Window
	for i := range Time(maxExportStops + 1) {
		stops = append(stops, Window{Start: 2 * i * Second, Duration: Second, Kind: Break})
	}
	for want, p := range map[string]Problem{
		"jobs: there are none":             {},
		"jobs: more than the limit of 300": mixedProblem(rand.New(rand.NewPCG(1, 1)), maxExportJobs+1),
		"stops more than 200 times":        {Jobs: job, Calendar: Calendar{Windows: stops}},
		`window "oil": earliest: the integer programme has no movable windows`: {
			Jobs: job, Calendar: Calendar{Windows: []Window{{ID: "oil", Duration: Second, Within: &Span{0, Hour}}}}},
	} {
		var out strings.Builder
		if err := Export(&out, p); err == nil || !strings.Contains(err.Error(), want) || out.Len() > 0 {
			t.Errorf("got %v and %d bytes, want %q and none", err, out.Len(), want)
		}
	}
}
