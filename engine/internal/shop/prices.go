package shop

// Prices stand for what a plan's cost leaves out: the jobs that are still to come, and the spread of real times.
// They only rank plans. The zero value prices nothing.
type Prices struct {
	End        float64    // per unit of time until machine 2 is through
	Changeover [2]float64 // by machine, per unit of time
	// A job's end counts as lying anywhere within Spread, plus Growth times that end, on either side.
	Spread, Growth float64
}

// price is what the Prices add to the cost of the plan that was timed last.
func (s *Schedule) price() (price float64) {
	prices := &s.in.Prices
	var changeovers [2]Time
	var end Time
	for _, j := range s.Second {
		job, slot := &s.in.Jobs[j], &s.Slots[j]
		changeovers[0], changeovers[1], end = changeovers[0]+slot.Changeover[0], changeovers[1]+slot.Changeover[1], slot.End2
		// An even spread adds to the mean tardiness of a job that ends near its due date, and most at that date.
		spread := prices.Spread + prices.Growth*float64(end)
		if near := spread - float64(max(end-job.Due, job.Due-end)); near > 0 {
			price += float64(job.Late) * near * near / (4 * spread)
		}
	}
	return price + prices.End*float64(end) + prices.Changeover[0]*float64(changeovers[0]) + prices.Changeover[1]*float64(changeovers[1])
}
