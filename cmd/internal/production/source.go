// Package production answers questions about a cell's past from its history: pages of entries, and reports.
package production

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/adapters/store"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// Source is a cell's history as it stood at one moment. The cell may go on while it is read.
type Source struct {
	Settings   cell.Settings
	Keep       engine.Time // older entries are left out, also where they are still on the disk
	Stored     *store.History
	Last       uint64 // the number of the last entry by then
	Unfinished []cell.HistoryEntry
	Now        cell.Instant
}

// meets reports whether an entry lies in the span [from, to), at least in part.
func meets(e *cell.HistoryEntry, from, to cell.Instant) bool {
	if e.Kind == cell.HistoryState || e.Kind == cell.HistoryShift { // one that ends at from has no part in the span
		return e.End > from && e.Start < to && e.End > e.Start
	}
	return e.End >= from && e.Start < to
}

// scan visits the stored entries that meet a span. It returns a reply with the error, or with a note about damage.
func (s *Source) scan(ctx context.Context, wanted store.Selection, visit func(*cell.HistoryEntry) bool) (reply cell.Reply) {
	wanted.From, wanted.Last = max(wanted.From, s.Now.Add(-s.Keep)), min(wanted.Last, s.Last)
	damaged, err := s.Stored.Scan(ctx, wanted, func(e *cell.HistoryEntry) bool { return !meets(e, wanted.From, wanted.To) || visit(e) })
	if err != nil {
		reply.Error = &cell.Error{Code: "storage", Message: "the history cannot be read: " + err.Error()}
	} else if damaged > 0 {
		reply.Notes = []string{fmt.Sprintf("%d of the history's files for this time are damaged, and their entries are missing", damaged)}
	}
	return reply
}

// Page answers a query for entries.
func (s *Source) Page(ctx context.Context, q codec.HistoryQuery) cell.Reply {
	if refused := s.placeDays(q.Days, &q.From, &q.To); refused != nil {
		return cell.Reply{Error: refused}
	}
	wanted := store.Selection{From: q.From, To: cmp.Or(q.To, math.MaxInt64), Last: math.MaxUint64, Holding: cmp.Or(q.Job, q.Product, string(q.Event)), Backward: q.Newest}
	if !q.Newest {
		wanted.First = q.After + 1
	} else if q.After != 0 {
		wanted.Last = q.After - 1
	}
	page := &cell.HistoryPage{Entries: []cell.HistoryEntry{}}
	reply := s.scan(ctx, wanted, func(e *cell.HistoryEntry) bool {
		switch {
		case !matches(e, &q):
		case len(page.Entries) == q.Limit:
			page.Next = page.Entries[q.Limit-1].Number
		default:
			page.Entries = append(page.Entries, *e)
		}
		return page.Next == 0
	})
	if holdsNewest := q.Newest && q.After == 0 || !q.Newest && page.Next == 0; holdsNewest {
		page.Unfinished = slices.DeleteFunc(slices.Clone(s.Unfinished), func(e cell.HistoryEntry) bool { return !meets(&e, wanted.From, wanted.To) || !matches(&e, &q) })
	}
	if reply.Error == nil {
		reply.History = page
	}
	return reply
}

func matches(e *cell.HistoryEntry, q *codec.HistoryQuery) bool {
	stopsBoth := e.Kind == cell.HistoryMaintenance && e.Machine == 0
	return (len(q.Kinds) == 0 || slices.Contains(q.Kinds, e.Kind)) && (q.Machine == 0 || q.Machine == e.Machine || stopsBoth) &&
		(q.Job == "" || q.Job == e.Job) && (q.Product == "" || q.Product == e.Product) && (q.Event == "" || q.Event == e.Event)
}
