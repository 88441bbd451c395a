package clock

import (
	"fmt"
	"math"

	"example.com/tandem/engine/internal/model"
)

// Spoken is a length of time as people say it, in its two largest units.
func Spoken(length model.Time) string {
	minutes := int64(math.Round(length.Seconds() / 60))
	switch {
	case length < 10*model.Second:
		return fmt.Sprintf("%.2g s", max(0, length.Seconds()))
	case length < 2*model.Minute && length%model.Minute != 0:
		return fmt.Sprintf("%.0f s", length.Seconds())
	case minutes < 60:
		return fmt.Sprintf("%d min", minutes)
	case minutes >= 48*60:
		return twoUnits((minutes+30)/60, 24, "d", "h")
	}
	return twoUnits(minutes, 60, "h", "min")
}

func twoUnits(count, per int64, large, small string) string {
	if count%per == 0 {
		return fmt.Sprintf("%d %s", count/per, large)
	}
	return fmt.Sprintf("%d %s %d %s", count/per, large, count%per, small)
}
