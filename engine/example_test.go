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
