// Package auto chooses the methods that suit an instance, and shares threads, time and memory among them.
package auto

import (
	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/classic"
	"example.com/tandem/engine/internal/exact"
	"example.com/tandem/engine/internal/network"
	"example.com/tandem/engine/internal/search"
	"example.com/tandem/engine/internal/shop"
)

// Shares of a thread's work.
const (
	searchShare = 8
	proofShare  = 8 // for a method that is likely to end in a proof
	boundShare  = 1 // for one that will only narrow the gap
)

// Solve plans any instance, until run is over.
func Solve(in *shop.Instance, run *anytime.Run) {
	if classic.Prove(in, run) {
		return
	}
	if search.Begin(in, run); run.Over() {
		return
	}
	improve := anytime.Task{Share: searchShare, Do: func(run *anytime.Run) { search.Improve(in, run) }}
	provers, proofLikely := proversFor(in, run)
	for i := range provers {
		provers[i].Memory = max(1, run.Memory/int64(len(provers)))
	}
	if len(in.Jobs) <= tinyJobs {
		run.Interleave(provers...)
	}
	if run.Over() {
		return
	}
	alone := run.Threads == 1
	run.Parallel(func(thread int, run *anytime.Run) {
		switch {
		case thread > 0 || len(in.Jobs) <= tinyJobs:
		case proofLikely && !alone:
			run.Interleave(provers...)
		default:
			run.Interleave(append([]anytime.Task{improve}, provers...)...)
		}
		improve.Do(run)
	})
}

const tinyJobs = 8

func proversFor(in *shop.Instance, run *anytime.Run) (provers []anytime.Task, proofLikely bool) {
	add := func(share int64, solve func(*shop.Instance, *anytime.Run)) {
		provers = append(provers, anytime.Task{Share: share, Do: func(run *anytime.Run) { solve(in, run) }})
		proofLikely = proofLikely || share == proofShare
	}
	n := len(in.Jobs)
	switch {
	case exact.RefusesNoWait(in) == nil && n <= 200:
		add(proofShare, exact.NoWait)
	case network.Refuses(in) == nil && n > 12 && n <= 150:
		add(proofShare, network.Solve)
	case n <= 24:
		add(proofShare, exact.Solve)
	default:
		add(boundShare, exact.Solve)
		quick := network.VanDeVelde(in)
		if run.Raise(quick); quick > run.Cost()-run.Cost()/5 {
			add(boundShare, network.Solve)
		}
	}
	return provers, proofLikely
}
