package cell_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"example.com/tandem/engine/cell"
)

func (c command) withTerms(w cell.Window) cell.Window {
	p := c.pairs
	w.From, w.EveryWeeks, w.Hours, w.Crew = p["from"], int(c.number(p["weeks"])), p["hours"], p["crew"]
	w.Confirm, w.Overlap, w.Early = p["confirm"] == "true", p["overlap"] == "true", c.number(p["early"])
	w.EveryPieces, w.EveryElapsed = int(c.number(p["pieces"])), c.length(p["elapsed"])
	return w
}

// runMaintenance carries out a maintenance planner's command, and reports whether it was one.
func (b *bench) runMaintenance(c command) bool {
	p, id := c.pairs, append(c.words, "")[0]
	count := func(text string) int { return int(c.number(text)) }
	overtime := func() cell.AddOvertime {
		return cell.AddOvertime{ID: id, Start: c.instant(p["start"]), End: c.instant(p["end"])}
	}
	switch c.verb {
	case "done":
		b.step(cell.FinishWindow{ID: id, Occurrence: c.instant(p["occurrence"])})
	case "extend":
		b.step(cell.ExtendWindow{ID: id, Occurrence: c.instant(p["occurrence"]), End: c.instant(p["end"]), Duration: c.length(p["for"])})
	case "preset":
		b.step(cell.PresetCounts{ID: id, Running: optional(c, "running", c.length), Jobs: optional(c, "jobs", count), Pieces: optional(c, "pieces", count), LastService: c.instant(p["last"])})
	case "overtime":
		b.step(overtime())
	case "no-overtime":
		b.step(cell.CancelOvertime{ID: id})
	case "quote-overtime":
		reply := b.snapshot.QuoteOvertime(b.clock, overtime())
		if b.printReply(reply); reply.Gain != nil {
			b.print(fmt.Sprintf("%+v", *reply.Gain))
		}
	case "unconfigure-windows":
		b.settings.Windows = nil
	case "zone":
		b.settings.Zone = zoneNamed(b.t, id)
	case "holiday":
		b.settings.Holidays, b.settings.HolidayShifts = c.words, p["takes"] == "shifts"
	case "record-history":
		b.settings.History.Record = true
	case "services":
		b.printServices()
	case "stops":
		b.step()
		b.printStops(b.snapshot.Stops(b.clock, cell.StopQuery{From: c.instant(p["from"]), Until: c.instant(p["until"]), Breaks: id == "breaks"}), id == "uids")
	default:
		return false
	}
	return true
}

// printServices prints the history's entries about maintenance.
func (b *bench) printServices() {
	for _, key := range slices.Sorted(maps.Keys(b.store)) {
		if !strings.HasPrefix(key, cell.HistoryPrefix) {
			continue
		}
		entries, err := cell.ReadHistory(nil, b.store[key])
		if err != nil {
			b.t.Fatal(err)
		}
		for _, e := range entries {
			if e.Kind == cell.HistoryMaintenance {
				b.print(fmt.Sprintf("%s %s: %s to %s, %g of %g min, withdrawn %t", e.Window, e.Outcome, b.when(e.Start), b.when(e.End), e.Real/60, e.Planned/60, e.Withdrawn))
			}
		}
	}
}

func (b *bench) printStops(reply cell.Reply, uids bool) {
	if b.printReply(reply); reply.Error != nil {
		return
	}
	for _, stop := range reply.Maintenance.Stops {
		stop.Provisional = false
		line := fmt.Sprintf("%s: %s", stop.Status, b.describe(stop.Stop))
		if uids {
			line += ", " + stop.UID[:6]
		}
		b.print(line)
	}
	for _, u := range reply.Maintenance.Usage {
		b.print(fmt.Sprintf("wear of %s: %g", u.Window, u.Wear))
	}
}
