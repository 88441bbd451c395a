package engine_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"example.com/tandem/engine"
)

func Example() {
	const minute = engine.Minute
	problem := engine.Problem{Jobs: []engine.Job{
		{ID: "frame", P1: 30 * minute, P2: 20 * minute},
		{ID: "hinge", P1: 5 * minute, P2: 10 * minute},
		{ID: "door", P1: 20 * minute, P2: 25 * minute, Due: new(50 * minute)},
	}}
	problem.Windows = []engine.Window{{Machine: 2, Start: 55 * minute, Duration: 15 * minute}}

	plan, err := engine.Solve(context.Background(), problem, engine.Options{Time: time.Minute})
	if err != nil {
		log.Fatal(err)
	}
	for _, job := range plan.Jobs {
		fmt.Printf("%s: starts at minute %d, ends at %d\n", job.ID, job.Start1/minute, job.End2/minute)
	}
	fmt.Println("optimal:", plan.Optimal)
	// Output:
	// hinge: starts at minute 0, ends at 15
	// door: starts at minute 5, ends at 50
	// frame: starts at minute 25, ends at 90
	// optimal: true
}

func ExampleRepair() {
	problem := engine.Problem{Jobs: []engine.Job{
		{ID: "frame", P1: 30 * engine.Minute, P2: 20 * engine.Minute},
		{ID: "door", P1: 20 * engine.Minute, P2: 25 * engine.Minute},
		{ID: "hinge", P1: 5 * engine.Minute, P2: 10 * engine.Minute},
	}}
	plan, err := engine.Repair(problem, []string{"frame", "door"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(plan.Order())
	// Output: [hinge frame door]
}

func ExampleChangeover() {
	const s = engine.Second
	problem := engine.Problem{
		Objective: engine.Objective{FlowTime: 1}, Mounted: [2]string{"red", "red"}, MinWait: 2 * s,
		Changeovers: []engine.Changeover{{Duration: 5 * s}, {Machine: 2, From: "red", To: "blue", Duration: s}},
		Products:    []engine.Product{{ID: "blue", Cycle1: new(s), Cycle2: new(s)}},
		Jobs: []engine.Job{
			{ID: "A", Product: "blue", Quantity: 2},
			{ID: "B", Product: "red", P1: 4 * s, P2: 3 * s},
			{ID: "C", Product: "blue", Quantity: 3, P2: s},
		},
	}
	plan, err := engine.Solve(context.Background(), problem, engine.Options{Time: time.Minute})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(plan.Order(), "costs", plan.Cost)
	for _, c := range plan.Changeovers {
		fmt.Printf("machine %d: %s to %s from %d s to %d s\n", c.Machine, c.From, c.To, c.Start/s, c.End/s)
	}
	// Output:
	// [B A C] costs 41
	// machine 1: red to blue from 4 s to 9 s
	// machine 2: red to blue from 12 s to 13 s
}
