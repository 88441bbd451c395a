package model

// Overtaking is a problem in which machine 2 may take the jobs in another sequence than machine 1.
// Its Jobs stand in machine 1's sequence, and its windows are all fixed. Ready.Starts2 is not used.
type Overtaking struct {
	Problem
	// Started is the spans on machine 1 of the first jobs, which it has begun or ended. They may be negative.
	// Such a job should keep its max_wait, but that may no longer be possible.
	Started []Span
	// Leading is how many of the next jobs must keep their positions on machine 1.
	Leading int
	// Urgent is the ids of the jobs that machine 2 takes as soon as they are ready for it, the most urgent first.
	Urgent []string
	// Movable is the ids of the windows that may still move. A lower bound must hold wherever they go.
	Movable []string
	Prices  Prices
}

// Prices are those of shop.Prices, as costs per second. They rank plans, and are no part of a plan's cost or bound.
type Prices struct {
	End        float64
	Changeover [2]float64
	Spread     Time
	Growth     float64
}

// OvertakingPlan is a plan whose Jobs stand in machine 1's sequence, and whose Changeovers are sorted by their starts.
type OvertakingPlan struct {
	Plan
	Second []int   // machine 2's sequence, as positions in Jobs
	Excess Time    // the sum of the times by which started jobs pass their max_wait
	Price  float64 // what the problem's Prices add to the cost
}
