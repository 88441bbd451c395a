package timetable

import (
	"math/rand/v2"
	"testing"
	"time"
)

func TestNextAgreesWithTheLibrary(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, expression := range []string{"0 0 * * *", "59 23 * * *", "*/15 * * * *", "5,40 6-8,23 * * MON-FRI", "30 2 29 2 *", "0 */8 1,15 * *"} {
		c, err := ParseCron(expression)
		if err != nil {
			t.Fatal(err)
		}
		for range 100 {
			after := leapYear.Add(time.Duration(random.Int64N(int64(400 * day))))
			for range 4 {
				got, want := c.next(after), c.schedule.Next(after)
				if !got.Equal(want) {
					t.Fatalf("%q after %s: got %s, want %s", expression, after, got, want)
				}
				after = want
			}
		}
	}
}
