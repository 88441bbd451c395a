package flowtime

import "unsafe"

// detours is a table by state and kind. It says how much longer the shortest path from the state gets if it must
// omit the kind, and if it must run it. The search knows which of the two applies.
type detours struct {
	grain   int
	byLayer [][]uint8 // by state, then by kind: without, with
}

const longestDetour = 255

func (s *solver) detourBytes(g graph) (sum int64) {
	for i := range g {
		sum += int64(len(g[i].states)) * (2*int64(len(s.kinds)) + int64(unsafe.Sizeof(byUse{})))
	}
	return sum
}

// detoursFit reports whether a graph and its detours fit the memory, with a quarter left for the search.
func (s *solver) detoursFit(g graph) bool { return g.bytes()+s.detourBytes(g) <= s.run.Memory/4*3 }

// findDetours fills the table. It returns nil if the run ends first.
func (s *solver) findDetours() *detours {
	d, row := &detours{}, 2*len(s.kinds)
	for (s.limit()-s.graph.shortest())>>d.grain >= longestDetour {
		d.grain++
	}
	for _, l := range s.graph {
		d.byLayer = append(d.byLayer, make([]uint8, row*len(l.states)))
		if !s.run.Spend(len(l.states)) {
			return nil
		}
	}
	t := s.newTightener()
	for kind := range s.kinds {
		if !t.measure(kind) {
			return nil
		}
		for position, table := range d.byLayer {
			for state, shortest := range s.graph[position].ahead {
				paths := t.ahead[position][state]
				table[state*row+2*kind] = uint8(min((paths.without-shortest)>>d.grain, longestDetour))
				table[state*row+2*kind+1] = uint8(min((paths.with-shortest)>>d.grain, longestDetour))
			}
			if !s.run.Spend(2 * len(t.ahead[position])) {
				return nil
			}
		}
	}
	return d
}

// longest is the greatest detour that the jobs left force from a state. needs holds a column for each kind.
func (d *detours) longest(position, state int, needs []uint16) int64 {
	row, worst := d.byLayer[position][state*2*len(needs):][:2*len(needs)], uint32(0)
	for _, column := range needs {
		worst = max(worst, uint32(row[column]))
	}
	return int64(worst) << d.grain
}
