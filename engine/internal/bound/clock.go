package bound

import "example.com/tandem/engine/internal/shop"

// CommonStops is a calendar with a break wherever both machines are stopped.
func CommonStops(in *shop.Instance) *shop.Calendar {
	var both []shop.Stop
	for one, two := in.Calendar1.Stops(), in.Calendar2.Stops(); len(one) > 0 && len(two) > 0; {
		both = append(both, shop.Stop{Start: max(one[0].Start, two[0].Start), End: min(one[0].End, two[0].End), Break: true})
		if one[0].End < two[0].End {
			one = one[1:]
		} else {
			two = two[1:]
		}
	}
	return shop.NewCalendar(both)
}
