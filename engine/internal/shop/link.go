package shop

// Link is a job in a sequence on a line, with the lengths of the changeovers before it. A search keeps its sequence
// as links, since a move leaves most changeovers as they are, and they then need no look-up.
type Link struct {
	Job              int32
	change1, change2 uint32
}

// Link is job j's link on machines with the given products.
func (l *Line) Link(mounted [2]Product, j int) Link {
	change1, change2 := l.Changeovers.Lengths(mounted, l.Jobs[j].Kind)
	return Link{int32(j), uint32(change1), uint32(change2)}
}

// Changeovers is how long each machine changes over before the job.
func (k Link) Changeovers() (first, second Time) { return Time(k.change1), Time(k.change2) }

// MountedAfter is what the machines are set up for after job j.
func (in *Instance) MountedAfter(mounted [2]Product, j int) [2]Product {
	job, product := &in.Jobs[j], in.Line.Jobs[j].Product
	if job.P1 > 0 {
		mounted[0] = product
	}
	if job.P2 > 0 {
		mounted[1] = product
	}
	return mounted
}

// LineTotals is a state with sums over the jobs before it.
type LineTotals struct {
	LineState
	Cost   Cost // without the makespan
	Weight Cost // what it costs to delay all of them by one unit
}

// StepLinks moves the times of a state past links, and returns the cost of their jobs. The first link must be for
// the state's Mounted, which is left as it is. gates is by link. starts receives each start on machine 2, and may be
// a later part of gates. Unless totals is nil, it holds the sums before the first link, and receives the times and
// sums after each.
func (in *Instance) StepLinks(s *LineState, links []Link, gates, starts []Time, totals []LineTotals) (cost Cost) {
	jobs, owns := in.Jobs, in.Line.Jobs[:len(in.Jobs)]
	gates, starts = gates[:len(links)], starts[:len(links)]
	longestWait := Never // off machine 1
	if in.Line.Places == 0 {
		longestWait = 0
	}
	for i := range links {
		link := &links[i]
		job, own := &jobs[link.Job], &owns[link.Job]
		end1 := max(s.Free1+Time(link.change1), job.Release) + job.P1
		start2 := max(end1+own.MinWait, s.Free2+Time(link.change2))
		leaves1, end2 := max(end1, gates[i], start2-min(own.MaxWait, longestWait)), start2+job.P2
		if leaves1+own.Margin[0] > s.clear[0] || end2+own.Margin[1] > s.clear[1] {
			start2 = in.stepNearStop(s, *link, gates[i])
		} else {
			s.Free1, s.Free2 = leaves1, end2
		}
		starts[i] = start2
		if cost += job.Cost(s.Free2); totals != nil {
			weight, after := job.Flow, &totals[i+1]
			if s.Free2 > job.Due {
				weight += job.Late
			}
			after.Free1, after.Free2, after.clear = s.Free1, s.Free2, s.clear
			after.Cost, after.Weight = totals[0].Cost+cost, totals[i].Weight+weight
		}
	}
	return cost
}

// stepNearStop moves the times of a state past a job that may meet a stop, and returns the job's start on machine 2.
// It asks a calendar only about work that reaches its next stop.
func (in *Instance) stepNearStop(s *LineState, link Link, gate Time) (start2 Time) {
	line, j := in.Line, int(link.Job)
	job, own, calendars := &in.Jobs[j], &line.Jobs[j], line.CalendarsOf(j)
	change1, change2 := link.Changeovers()
	setUp1, setUp2 := s.Free1+change1, s.Free2+change2
	if setUp1 > s.clear[0] {
		_, setUp1 = line.Pausing[0].Run(s.Free1, change1)
	}
	if setUp2 > s.clear[1] {
		_, setUp2 = line.Pausing[1].Run(s.Free2, change2)
	}
	from := max(setUp1, job.Release)
	end1 := from + job.P1
	if end1+own.Margin[0] > s.clear[0] {
		_, end1 = calendars[0].runWithMargin(from, job.P1, own.Margin[0])
	}
	start2 = max(end1+own.MinWait, setUp2)
	end2 := start2 + job.P2
	if end2+own.Margin[1] > s.clear[1] {
		start2, end2 = calendars[1].runWithMargin(start2, job.P2, own.Margin[1])
	}
	leaves1 := max(end1, gate)
	if line.Places == 0 {
		leaves1 = start2
	}
	startsLater := start2-end1 > own.MaxWait
	if !startsLater && leaves1 > max(end1, s.clear[0]) {
		_, startsLater = line.Pausing[0].MaintenanceIn(end1, leaves1)
	}
	if startsLater {
		slot := in.PlaceOnLine(s.State, j, [2]Time{change1, change2}, gate)
		leaves1, start2, end2 = slot.Leaves1, slot.Start2, slot.End2
	}
	if s.Free1 = leaves1; leaves1 > s.clear[0] {
		s.clear[0] = line.Pausing[0].nextStop(leaves1)
	}
	if s.Free2 = end2; end2 > s.clear[1] {
		s.clear[1] = line.Pausing[1].nextStop(end2)
	}
	return start2
}
