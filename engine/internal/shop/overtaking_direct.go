package shop

import "slices"

// runsAsGiven reports whether every pair of sequences can be run as it is, and machine 1 never waits for machine 2.
func (in *Overtaking) runsAsGiven() bool {
	return in.Places >= len(in.Jobs) && len(in.Urgent) == 0 && !slices.ContainsFunc(in.Line.Jobs, func(job LineJob) bool { return job.MaxWait != Never })
}

// direct is pass for an instance that runsAsGiven. It times one machine after the other, and asks a calendar only about
// work that reaches its next stop, which makes it several times faster.
func (s *Schedule) direct(sequences Sequences) {
	in, line := s.in, s.in.Line
	jobs, owns, slots, changes := in.Jobs, line.Jobs[:len(in.Jobs)], s.Slots[:len(in.Jobs)], line.Changeovers.Longest > 0
	for j := range in.Started {
		slots[j].Start1, slots[j].End1, slots[j].Leaves1 = jobs[j].Release, jobs[j].Release, jobs[j].Release
	}
	free, mounted, calendar := in.Ready.Free1, line.Mounted[0], line.Pausing[0]
	clear := calendar.nextStop(free)
	for position := in.Started; position < len(jobs); position++ {
		j := sequences.First[position]
		job, own, slot := &jobs[j], &owns[j], &slots[j]
		if changes {
			if s.Mounted[0][position], slot.Changeover[0] = mounted, line.Changeovers.Length(0, mounted, own.Kind); job.P1 > 0 {
				mounted = own.Product
			}
		}
		start := max(free+slot.Changeover[0], job.Release)
		end := start + job.P1
		if end+own.Margin[0] > clear {
			_, setUp := calendar.Run(free, slot.Changeover[0])
			start, end = calendar.runWithMargin(max(setUp, job.Release), job.P1, own.Margin[0])
			clear = calendar.nextStop(end)
		}
		slot.Start1, slot.End1, slot.Leaves1, free = start, end, end, end
	}
	free, mounted, calendar = in.Ready.Free2, line.Mounted[1], line.Pausing[1]
	clear = calendar.nextStop(free)
	var cost Cost
	for k, j := range sequences.Second {
		job, own, slot := &jobs[j], &owns[j], &slots[j]
		if changes {
			if s.Mounted[1][k], slot.Changeover[1] = mounted, line.Changeovers.Length(1, mounted, own.Kind); job.P2 > 0 {
				mounted = own.Product
			}
		}
		start := max(free+slot.Changeover[1], slot.End1+own.MinWait)
		end := start + job.P2
		if end+own.Margin[1] > clear {
			_, setUp := calendar.Run(free, slot.Changeover[1])
			start, end = calendar.runWithMargin(max(setUp, slot.End1+own.MinWait), job.P2, own.Margin[1])
			clear = calendar.nextStop(end)
		}
		slot.Start2, slot.End2, s.Second[k], free = start, end, j, end
		cost += job.Cost(end)
	}
	s.Score, s.Work = Score{Cost: cost + in.Makespan*Cost(free)}, len(jobs)
}
