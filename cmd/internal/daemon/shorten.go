package daemon

import (
	"fmt"
	"slices"
	"sort"
	"strings"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/engine/cell"
)

// smallestItem is a lower limit on the bytes that an item of a list takes. It bounds how many items can fit.
const smallestItem = 16

// longest returns write(count) for the largest count up to most that fits the limit, or else write(0).
func longest(most, limit int, write func(count int) []byte) []byte {
	return write(sort.Search(most, func(count int) bool { return len(write(count+1)) > limit }))
}

func firstOf[T any](list []T, count int) []T { return list[:min(count, len(list))] }

func clipped(text string, length int) string {
	if len(text) <= length {
		return text
	}
	return strings.ToValidUTF8(text[:length], "") + "…"
}

// shortPlan writes the first items of a plan. Its windows may take half of the room, beginning with those of its first job.
func shortPlan(plan cell.Plan, limit int, write func(cell.Plan) []byte) []byte {
	if all := len(plan.Windows); all > 0 && len(write(page(plan, 0, 0))) > limit/2 {
		windows := slices.DeleteFunc(slices.Clone(plan.Windows), func(w cell.Stop) bool {
			return plan.Offset > 0 && len(plan.Jobs) > 0 && w.End <= plan.Jobs[0].Start1
		})
		assumptions := plan.Assumptions
		longest(min(len(windows), limit/smallestItem), limit/2, func(count int) []byte {
			plan.Windows = windows[:count]
			plan.Assumptions = append(slices.Clone(assumptions), fmt.Sprintf("%d of %d windows are listed, to fit the size limit", count, all))
			return write(page(plan, 0, 0))
		})
	}
	return longest(min(len(plan.Jobs)+len(plan.Unplanned), limit/smallestItem), limit, func(count int) []byte { return write(page(plan, 0, count)) })
}

// shortReply cuts a reply's jobs. Its other lists and texts are cut only if they would take over half of the room.
func shortReply(request codec.Request, reply cell.Reply, limit int) []byte {
	if reply.Plan != nil {
		return shortPlan(*reply.Plan, limit, func(plan cell.Plan) []byte { return request.Reply(cell.Reply{Plan: &plan}) })
	}
	if short := shortHistory(request, reply, limit); short != nil {
		return short
	}
	jobs := reply.Jobs
	write := func(count int) []byte {
		reply.Jobs, reply.Omitted = jobs[:count], len(jobs)-count
		return request.Reply(reply)
	}
	room := limit
	if len(jobs) > 0 {
		room /= 2
	}
	if whole := reply; len(write(0)) > room {
		longest(limit/smallestItem, room, func(count int) []byte {
			reply = withShortDetails(whole, count)
			return write(0)
		})
	}
	return longest(min(len(jobs), limit/smallestItem), limit, write)
}

// withShortDetails cuts each list but the jobs to count items, and each text to as many bytes as those would take at least.
func withShortDetails(reply cell.Reply, count int) cell.Reply {
	length := count * smallestItem
	reply.Conflicts = firstOf(reply.Conflicts, count)
	reply.Notes = []string{"this reply is shortened to fit the size limit; HTTP gives all of it"}
	if reply.Error != nil {
		refusal := *reply.Error
		refusal.Field, refusal.Message = clipped(refusal.Field, length), clipped(refusal.Message, length)
		reply.Error = &refusal
	}
	if reply.Import != nil {
		result := *reply.Import
		result.Changes = firstOf(result.Changes, count)
		reply.Import = &result
	}
	if reply.Quote != nil {
		quote := *reply.Quote
		quote.Delays, quote.MadeOnTime = firstOf(quote.Delays, count), firstOf(quote.MadeOnTime, count)
		reply.Quote = &quote
	}
	if reply.Maintenance != nil {
		outlook := *reply.Maintenance
		outlook.Omitted += max(0, len(outlook.Stops)-count)
		outlook.Stops, outlook.Usage = firstOf(outlook.Stops, count), firstOf(outlook.Usage, count)
		reply.Maintenance = &outlook
	}
	if reply.Gain != nil {
		gain := *reply.Gain
		gain.MadeOnTime, gain.MadePlanned = firstOf(gain.MadeOnTime, count), firstOf(gain.MadePlanned, count)
		reply.Gain = &gain
	}
	if reply.Explanation != nil {
		explanation := *reply.Explanation
		explanation.Causes, explanation.Summary = firstOf(explanation.Causes, count), clipped(explanation.Summary, length)
		if job := explanation.Job; job != nil && job.Data != nil && len(*job.Data) > length {
			explanation.Job = new(*job)
			explanation.Job.Data = nil
		}
		reply.Explanation = &explanation
	}
	if reply.Suggestion != nil {
		options := slices.Clone(firstOf(reply.Options, max(1, count)))
		for i := range options {
			options[i].MadeLate = firstOf(options[i].MadeLate, count)
		}
		suggestion := *reply.Suggestion
		suggestion.Options, suggestion.Curve = options, firstOf(reply.Curve, count)
		reply.Suggestion = &suggestion
	}
	return reply
}

// shortState leaves out what only a machine's panel needs, then cuts the state's buffer and usage, and after that its texts.
func shortState(encoding codec.Encoding, state cell.State, limit int) []byte {
	state.Warnings = append([]string{"this state is shortened to fit the size limit; HTTP gives all of it"}, state.Warnings...)
	for i := range state.Machines {
		m := &state.Machines[i]
		if m.DownReasons = nil; m.Current != nil {
			m.Current = new(*m.Current)
			m.Current.Data = nil
		}
	}
	usage, buffer := state.Usage, state.Buffer
	if payload := longest(max(len(usage), len(buffer)), limit, func(count int) []byte {
		state.Usage, state.Buffer = firstOf(usage, count), firstOf(buffer, count)
		return encode(encoding, state)
	}); len(payload) <= limit {
		return payload
	}
	return longest(limit, limit, func(length int) []byte {
		short := state
		short.Warnings = slices.Clone(firstOf(state.Warnings, 1+length/smallestItem))
		for i, warning := range short.Warnings {
			short.Warnings[i] = clipped(warning, length)
		}
		for i := range short.Machines {
			m := &short.Machines[i]
			if m.LinkReason, m.Reason = clipped(m.LinkReason, length), clipped(m.Reason, length); m.Idle != nil {
				idle := *m.Idle
				idle.Reason = clipped(idle.Reason, length)
				m.Idle = &idle
			}
		}
		return encode(encoding, short)
	})
}

func shortNotice(encoding codec.Encoding, notice cell.Notice, limit int) []byte {
	message := notice.Message
	return longest(len(message), limit, func(length int) []byte {
		notice.Message = clipped(message, length)
		return encode(encoding, notice)
	})
}
