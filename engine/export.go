package engine

import (
	"io"

	"example.com/tandem/engine/internal/planner"
)

// Export writes p as an integer programme in LP format, whose optimum is the cost of the best plan. It takes up to
// 300 jobs, up to 200 stops of each machine while the jobs may run, and no movable windows. With changeovers,
// jobs × jobs × (products + 1) may be up to a million. Anything else is an *InputError, and nothing is written.
func Export(w io.Writer, p Problem) error {
	problem, err := p.internal()
	if err != nil {
		return err
	}
	return publicError(planner.Export(w, problem))
}
