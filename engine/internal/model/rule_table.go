package model

// ruleTable holds the changeover rules by the numbers of their from and to. Zero is a name that the rule leaves out.
// It is a matrix if the rules fill much of one, since that is smaller and quicker than a map.
type ruleTable struct {
	width  int32
	matrix []ruleTimes
	sparse map[[2]int32]ruleTimes
}

// ruleTimes holds the rules for both machines, machine 1 and machine 2. Each is its duration plus one, or zero if there is none.
type ruleTimes [3]uint32

const (
	noRule Time = -1

	_ = uint32(MaxOperation + 1) // every duration must fit ruleTimes
)

// on is the duration of the rule for a machine, or for both if that is zero. It may be noRule.
func (t ruleTimes) on(machine int) Time { return Time(t[machine]) - 1 }

func newRuleTable(names, rules int) ruleTable {
	const mostCellsPerRule = 4
	if width := int64(names + 1); width*width <= mostCellsPerRule*int64(rules+1) {
		return ruleTable{width: int32(width), matrix: make([]ruleTimes, width*width)}
	}
	return ruleTable{sparse: map[[2]int32]ruleTimes{}}
}

func (t *ruleTable) at(from, to int32) ruleTimes {
	if t.matrix == nil {
		return t.sparse[[2]int32{from, to}]
	}
	return t.matrix[from*t.width+to]
}

func (t *ruleTable) set(machine int, from, to int32, duration Time) {
	times := t.at(from, to)
	if times[machine] = uint32(duration + 1); t.matrix == nil {
		t.sparse[[2]int32{from, to}] = times
	} else {
		t.matrix[from*t.width+to] = times
	}
}
