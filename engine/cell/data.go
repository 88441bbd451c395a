package cell

import "fmt"

// checkData notes which links cannot carry a job's data. The links may be others than when it was accepted.
func (s *Settings) checkData(j *job) {
	j.dataFault = [2]error{}
	if s.CheckData != nil && len(j.Data.Raw) > 0 {
		j.dataFault = [2]error{s.CheckData(1, j.Data.Raw), s.CheckData(2, j.Data.Raw)}
	}
}

// unsendable is why an order that a job still needs could not be sent, if so.
func (j *job) unsendable() string {
	for i, fault := range j.dataFault {
		if fault != nil && j.length(i+1) > 0 && j.awaits(i+1) {
			return fmt.Sprintf("its data cannot go to machine %d: %v; update the job with less data", i+1, fault)
		}
	}
	return ""
}

// unrepeatable is why an order from before its machine's link was changed cannot be sent again.
// It may have arrived over the old link, which only an operator can tell.
func (c *Cell) unrepeatable(number int) *Idle {
	op := c.machine(number).Op
	fault := c.open[op.Job].dataFault[number-1]
	if fault == nil {
		return nil
	}
	return &Idle{Code: "operator", Reason: fmt.Sprintf("order %d is unanswered, and the data of job %q cannot be sent again: %v; look at the part, then resolve the order", op.Number, op.Job, fault)}
}

// dataFrozen keeps a started job's data as machine 1 got it, unless the job could never end with
// that. Even then it holds while an order may be repeated, which must read the same.
func (c *Cell) dataFrozen(j *job) bool {
	op := c.machine(1).Op
	return j.unsendable() == "" || op.Job == j.ID && !op.Named
}
