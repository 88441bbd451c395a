package firmwaresim

import (
	"testing"
	"testing/synctest"
	"time"
)

func TestExpiry(t *testing.T) {
	type arrival struct {
		order       uint64
		after, late int // in seconds; a fresh copy is 5 early on a right clock
		expired     bool
	}
	for name, arrivals := range map[string][]arrival{
		"a right clock":          {{1, 0, -5, false}, {2, 9, -1, false}, {3, 9, 1, true}, {3, 2, -5, false}},
		"a backlog":              {{1, 0, 35, true}, {1, 0, 33, true}, {1, 0, 33, true}, {1, 2, 35, true}},
		"two late orders":        {{1, 0, 35, true}, {2, 2, 35, true}},
		"a clock that is ahead":  {{1, 0, 3595, true}, {1, 2, 3595, false}, {2, 9, 3595, false}, {3, 9, 3601, true}},
		"a clock that is behind": {{1, 0, -3605, false}, {2, 9, -3599, true}, {2, 2, -3605, false}},
		"a clock that is mended": {{1, 0, 3595, true}, {1, 2, 3595, false}, {2, 9, -5, false}, {3, 9, 1, true}},
	} {
		synctest.Test(t, func(t *testing.T) {
			var e expiry
			for i, a := range arrivals {
				if time.Sleep(time.Duration(a.after) * time.Second); e.expired(a.order, time.Duration(a.late)*time.Second) != a.expired {
					t.Errorf("%s: copy %d, %+v, is judged wrongly", name, i, a)
				}
			}
		})
	}
}

func TestAStalledConnectionStaysStalled(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		trips := roundTrips{began: time.Now()}
		for range 10 {
			time.Sleep(tripEvery)
			if trips.answered(time.Now()); trips.stalled() {
				t.Fatal("stalled, though every round trip is answered")
			}
		}
		time.Sleep(longestStall)
		if trips.answered(time.Now()); !trips.stalled() {
			t.Error("an answer vouches for the orders that came before it")
		}
	})
}
