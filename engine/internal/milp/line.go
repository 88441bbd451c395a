package milp

import (
	"math"
	"slices"
)

// Line is a problem's changeovers, buffer size and waits. The waits of each job also express no-wait.
type Line struct {
	Jobs    []LineJob // as Problem.Jobs
	Places  int       // of a limited buffer, or zero
	Mounted [2]int    // each machine's product at the start
}

// LineJob is one job of a Line. Products are numbered from zero.
type LineJob struct {
	Product          int
	MinWait, MaxWait float64      // MaxWait is infinite if there is none
	Changeovers      [2][]float64 // by machine and by the product that is mounted; nil if there are none
}

const lineLegend = `\ Position k leaves machine 1 at L_k. W_k is 1 if it passes straight through.
\ M_m_p_k is 1 if machine m is set up for product p before position k. Its
\ changeover there takes D_m_k, from G_m_k to H_m_k, and Q_m_k is 0 if there is none.
\ I_m_w_k and J_m_w_k are U and V for that changeover.
`

// byJob is the sum that gives a value of whichever job is in position k, by the job's number.
func (m *writer) byJob(k int, value func(i int) float64) sum {
	total := make(sum, len(m.Jobs))
	for i := range m.Jobs {
		total[i] = term{value(i), name("Z", i, k)}
	}
	return total
}

func (m *writer) hasMaxWait(i int) bool { return !math.IsInf(m.Line.Jobs[i].MaxWait, 1) }

// onLine writes the rows that a Line adds to position k.
func (m *writer) onLine(k int) {
	wait, leaves := plus(name("Y", k)), plus(name("L", k))
	m.row(name("minwait", k), ">=", 0, wait, m.byJob(k, func(i int) float64 { return -m.Line.Jobs[i].MinWait }))
	m.row(name("maxwait", k), "<=", 0, wait, m.byJob(k, func(i int) float64 { return -min(m.Line.Jobs[i].MaxWait, m.Horizon) }))
	if places := m.Line.Places; places > 0 {
		// A later L never helps, so it needs no upper limit.
		m.row(name("leave", k), ">=", 0, leaves, minus(name("F", k)))
		if k >= places {
			m.row(name("place", k), ">=", 0, leaves, minus(name("B", k-places)))
		}
	}
	through := m.binary("W", k)
	m.row(name("empty", k), "<=", 0, plus(through), m.chosen(k, func(job Job) float64 { return -when(job.P[0] == 0, 1) }))
	m.row(name("through", k), "<=", m.Horizon, plus(m.leaves(k)), minus(name("S", k)), sum{{m.Horizon, through}})
	for machine := range 2 {
		m.keepFromBreaks(machine, k)
		if m.Line.Jobs[0].Changeovers[machine] != nil {
			m.mounted(machine, k)
			m.changeover(machine, k)
		}
	}
}

// keepFromBreaks keeps the operation of a job with a max_wait on one side of each break.
func (m *writer) keepFromBreaks(machine, k int) {
	exempt := m.byJob(k, func(i int) float64 { return when(!m.hasMaxWait(i) || m.Jobs[i].P[machine] == 0, m.Horizon) })
	end := name([...]string{"F", "C"}[machine], k)
	for w, stop := range m.Stops[machine] {
		if stop.Break {
			m.before(name("whole", machine, w, k), stop.Start, name("U", machine, w, k), end, exempt)
		}
	}
}

// mounted sets M: a job with work on the machine leaves its product there, and any other leaves what it found.
func (m *writer) mounted(machine, k int) {
	var all sum
	for product := range m.Line.Jobs[0].Changeovers[machine] {
		label, is := name("mount", machine, product, k), plus(name("M", machine, product, k))
		if all = append(all, is...); k == 0 {
			m.row(label, "=", when(product == m.Line.Mounted[machine], 1), is)
			continue
		}
		works := func(i int) bool { return m.Jobs[i].P[machine] > 0 }
		m.row(label, ">=", 0, is, m.byJob(k-1, func(i int) float64 { return -when(works(i) && m.Line.Jobs[i].Product == product, 1) }))
		m.row(label+"_kept", ">=", 0, is, minus(name("M", machine, product, k-1)), m.byJob(k-1, func(i int) float64 { return when(works(i), 1) }))
	}
	m.row(name("mounted", machine, k), "=", 1, all)
}

// changeover puts work of length D between the job before position k and the operation. A longer D never helps, so
// it needs no upper limit.
func (m *writer) changeover(machine, k int) {
	length, start, end := name("D", machine, k), name("G", machine, k), name("H", machine, k)
	var longest float64
	for _, job := range m.Line.Jobs {
		longest = max(longest, slices.Max(job.Changeovers[machine]))
	}
	for product := range m.Line.Jobs[0].Changeovers[machine] {
		m.row(name("change", machine, product, k), ">=", -longest, plus(length), sum{{-longest, name("M", machine, product, k)}},
			m.byJob(k, func(i int) float64 { return -m.Line.Jobs[i].Changeovers[machine][product] }))
	}
	needed := m.binary("Q", machine, k)
	m.row(name("needed", machine, k), "<=", 0, plus(length), sum{{-longest, needed}})
	if k == 0 {
		m.row(name("after", machine, k), ">=", m.Ready[machine], plus(start))
	} else {
		m.row(name("after", machine, k), ">=", 0, plus(start), minus([...]string{m.leaves(k - 1), name("C", k-1)}[machine]))
	}
	m.row(name("before", machine, k), "<=", 0, plus(end), minus(name([...]string{"S", "B"}[machine], k)))
	exempt := sum{{m.Horizon, "one"}, {-m.Horizon, needed}}
	m.work(work{prefix: "change", sides: [2]string{"I", "J"}, start: start, end: end, leaves: end, less: minus(length), exempt: exempt, passes: exempt}, machine, k)
}
