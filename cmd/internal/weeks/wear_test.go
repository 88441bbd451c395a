package weeks

import (
	"testing"

	"example.com/tandem/engine"
)

func TestAWeekHasAsManyServicesAsItsRunningTimeCallsFor(t *testing.T) {
	w, wear := Draw(Plain, 0, 1), Wear{Limit: 20 * engine.Hour, Takes: engine.Hour, Early: 0.2}
	result, err := w.Run(Serviced(t.Context(), Options{Work: 100}, wear))
	if err != nil {
		t.Fatal(err)
	}
	var running engine.Time
	for _, a := range w.arrivals {
		running += a.actual[0] + a.actual[1]
	}
	// Each machine begins and ends somewhere in a cycle.
	if least, most := int(running/wear.Limit)-2, int(running/(16*engine.Hour))+3; result.Services < least || result.Services > most {
		t.Errorf("%d services, want %d to %d", result.Services, least, most)
	}
}
