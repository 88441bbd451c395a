// Package milp writes Chou and Lee's mixed-integer programme in LP format, extended to every transfer mode, to
// weights and due dates, to fixed windows, changeovers, buffer places and waits. It restates the rules of the model on purpose.
package milp

import (
	"bufio"
	"fmt"
	"io"
	"slices"

	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/shop"
)

// Scope is the features that the programme can express.
var Scope = shop.Scope{Holds: shop.Basic | shop.LineFeatures&^shop.FeatureMargin}

// Problem is stated in seconds and in its own cost. It has at least one job.
type Problem struct {
	Jobs     []Job
	Ready    [2]float64
	Makespan float64 // cost per second
	Transfer model.Transfer
	Stops    [2][]Stop // each machine's, disjoint
	Horizon  float64   // no sequence ends later
	Tick     float64   // divides every time
	Line     *Line     // nil if there are no changeovers, buffer size or waits
}

// Job is one job. Flow is its cost for each second of flow time, and Late for each second past Due.
type Job struct {
	ID           string
	P            [2]float64
	Release, Due float64
	Flow, Late   float64
}

// Stop is a break or maintenance.
type Stop struct {
	Start, End float64
	Break      bool
}

const legend = `\ Two machines, one job order, after Chou and Lee. Times are in seconds.
\ The optimum is the cost of the best plan.
\ Z_i_k is 1 if job i runs in position k. The job in position k starts on machine 1
\ at S_k, ends there at F_k, waits for Y_k, starts on machine 2 at B_k after that has
\ been idle for X_k, and ends at C_k. Job i ends at E_i, where its own weight counts.
\ T is tardiness. U_m_w_k and V_m_w_k are 1 if position k starts and ends after
\ the w-th stop of machine m.
`

type writer struct {
	*Problem
	out      *bufio.Writer
	binaries []string
	// commonFlow is the least flow weight of any job. It is charged by position, which needs no variable for the
	// job's own end.
	commonFlow float64
	// commonLate is the tardiness weight that all jobs with due dates share, or zero if their weights differ.
	commonLate float64
}

// Write writes the programme of p to w.
func Write(w io.Writer, p *Problem) error {
	m := writer{Problem: p, out: bufio.NewWriter(w)}
	m.findCommonWeights()
	fmt.Fprint(m.out, legend)
	if p.Line != nil {
		fmt.Fprint(m.out, lineLegend)
	}
	for i, job := range p.Jobs {
		fmt.Fprintf(m.out, "\\ job %d: %q\n", i+1, job.ID)
	}
	fmt.Fprint(m.out, "Minimize\n")
	m.terms("cost", m.objective())
	fmt.Fprint(m.out, "\nSubject To\n")
	for k := range p.Jobs {
		m.assignment(k)
		m.timing(k)
		m.costs(k)
	}
	m.row("horizon", "<=", p.Horizon, plus(name("C", len(p.Jobs)-1)))
	m.row("constant", "=", 1, plus("one"))
	fmt.Fprint(m.out, "Binary\n")
	for _, binary := range m.binaries {
		fmt.Fprintln(m.out, "", binary)
	}
	fmt.Fprint(m.out, "End\n")
	return m.out.Flush()
}

func (m *writer) findCommonWeights() {
	m.commonFlow = m.Jobs[0].Flow
	for _, job := range m.Jobs {
		m.commonFlow, m.commonLate = min(m.commonFlow, job.Flow), max(m.commonLate, job.Late)
	}
	if slices.ContainsFunc(m.Jobs, func(job Job) bool { return job.Late > 0 && job.Late < m.commonLate }) {
		m.commonLate = 0
	}
}

func (m *writer) hasOwnDue(job Job) bool { return job.Late > m.commonLate }

func (m *writer) hasOwnEnd(job Job) bool { return job.Flow > m.commonFlow || m.hasOwnDue(job) }

// objective is the cost. Its constant part, the weighted releases, is the coefficient of a variable fixed at 1,
// because solvers treat a bare number in the objective differently.
func (m *writer) objective() sum {
	var total sum
	var constant float64
	for i, job := range m.Jobs {
		perSecond := m.commonFlow
		if i == len(m.Jobs)-1 {
			perSecond += m.Makespan
		}
		total = append(total, term{perSecond, name("C", i)}, term{job.Flow - m.commonFlow, name("E", i)})
		if m.commonLate > 0 || m.hasOwnDue(job) {
			total = append(total, term{max(m.commonLate, job.Late), name("T", i)})
		}
		constant -= job.Flow * job.Release
	}
	return append(total, term{constant, "one"})
}

// chosen is the sum that gives a value of whichever job is in position k.
func (m *writer) chosen(k int, value func(Job) float64) sum {
	return m.byJob(k, func(i int) float64 { return value(m.Jobs[i]) })
}

// assignment gives job k one position, and position k one job.
func (m *writer) assignment(k int) {
	var places sum
	for position := range m.Jobs {
		places = append(places, term{1, m.binary("Z", k, position)})
	}
	m.row(name("job", k), "=", 1, places)
	m.row(name("position", k), "=", 1, m.chosen(k, func(Job) float64 { return 1 }))
}

func (m *writer) timing(k int) {
	start1, end1, wait, start2, end2 := name("S", k), name("F", k), name("Y", k), name("B", k), name("C", k)
	m.row(name("release", k), ">=", 0, plus(start1), m.chosen(k, func(job Job) float64 { return -job.Release }))
	if k == 0 {
		m.row(name("free", k), ">=", m.Ready[0], plus(start1))
		m.row(name("idle", k), "=", m.Ready[1], plus(start2), minus(name("X", k)))
	} else {
		m.row(name("free", k), ">=", 0, plus(start1), minus(m.leaves(k-1)))
		m.row(name("idle", k), "=", 0, plus(start2), minus(name("X", k)), minus(name("C", k-1)))
	}
	m.row(name("wait", k), "=", 0, plus(start2), minus(end1), minus(wait))
	if m.Line != nil {
		m.onLine(k)
	} else if m.Transfer == model.NoWait {
		m.row(name("nowait", k), "=", 0, plus(wait))
	}
	m.operation(0, k, start1, end1, m.leaves(k))
	m.operation(1, k, start2, end2, end2)
}

// leaves is the variable for when the job in position k frees machine 1.
func (m *writer) leaves(k int) string {
	if m.Transfer == model.Blocking {
		return name("B", k)
	}
	if m.Line != nil && m.Line.Places > 0 {
		return name("L", k)
	}
	return name("F", k)
}

// work is an operation or a changeover, as its variables.
type work struct {
	prefix             string    // of its rows
	sides              [2]string // the binaries that say whether it starts, and ends, after a stop
	start, end, leaves string
	less               sum // its length, negated
	// exempt is the horizon if it has no length, and so overlaps nothing. passes is the same, but only if it also
	// leaves at once.
	exempt, passes sum
	// frees says that its start frees a place, so it must not claim to start just as a break begins.
	frees bool
}

func (m *writer) operation(machine, k int, start, end, leaves string) {
	exempt := m.chosen(k, func(job Job) float64 { return when(job.P[machine] == 0, m.Horizon) })
	op := work{
		sides: [2]string{"U", "V"}, start: start, end: end, leaves: leaves, exempt: exempt, passes: exempt,
		less: m.chosen(k, func(job Job) float64 { return -job.P[machine] }), frees: machine == 1 && m.leaves(k) != name("F", k),
	}
	if machine == 0 && m.Line != nil {
		op.passes = sum{{m.Horizon, name("W", k)}}
	}
	m.work(op, machine, k)
}

// work makes a piece of work last as long as its length and the breaks that it spans, and keeps it on one side of
// each maintenance until it leaves the machine.
func (m *writer) work(op work, machine, k int) {
	var pauses sum
	for w, stop := range m.Stops[machine] {
		startsAfter := m.binary(op.sides[0], machine, w, k)
		if !stop.Break {
			m.sides(name(op.prefix+"avoid", machine, w, k), stop, startsAfter, op.leaves, op.start, op.passes)
			continue
		}
		endsAfter := m.binary(op.sides[1], machine, w, k)
		m.sides(name(op.prefix+"start", machine, w, k), Stop{Start: stop.Start - when(op.frees, m.Tick), End: stop.End}, startsAfter, op.start, op.start, op.exempt)
		m.sides(name(op.prefix+"stop", machine, w, k), stop, endsAfter, op.end, op.end, op.exempt)
		m.row(name(op.prefix+"pause", machine, w, k), ">=", 0, plus(endsAfter), minus(startsAfter))
		pauses = append(pauses, term{stop.Start - stop.End, endsAfter}, term{stop.End - stop.Start, startsAfter})
	}
	m.row(name(op.prefix+"work", machine, k), "=", 0, plus(op.end), minus(op.start), pauses, op.less)
}

// sides writes two rows: early lies before the stop if isAfter is 0, and late lies after it if isAfter is 1.
func (m *writer) sides(label string, stop Stop, isAfter, early, late string, exempt sum) {
	m.before(label+"_before", stop.Start, isAfter, early, exempt)
	m.row(label+"_after", ">=", 0, plus(late), sum{{-stop.End, isAfter}}, exempt)
}

func (m *writer) before(label string, limit float64, isAfter, early string, exempt sum) {
	m.row(label, ">=", -limit, minus(early), sum{{m.Horizon - limit, isAfter}}, exempt)
}

// costs constrains the tardiness of position k. If job k has weights of its own, it also constrains that job's end
// and tardiness.
func (m *writer) costs(k int) {
	if m.commonLate > 0 {
		m.row(name("late", k), ">=", 0, plus(name("T", k)), minus(name("C", k)),
			m.chosen(k, func(job Job) float64 { return when(job.Late > 0, job.Due) + when(job.Late == 0, m.Horizon) }))
	}
	job := m.Jobs[k]
	if m.hasOwnDue(job) {
		m.row(name("late", k), ">=", -job.Due, plus(name("T", k)), minus(name("E", k)))
	}
	if m.hasOwnEnd(job) {
		for position := range m.Jobs {
			m.row(name("own", k, position), ">=", -m.Horizon, plus(name("E", k)), minus(name("C", position)), sum{{-m.Horizon, name("Z", k, position)}})
		}
	}
}

func when(condition bool, value float64) float64 {
	if condition {
		return value
	}
	return 0
}
