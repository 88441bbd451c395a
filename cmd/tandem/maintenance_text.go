package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/cmd/internal/term"
	"example.com/tandem/engine"
)

type pricedStart struct {
	Start     json.RawMessage `json:"start"`
	AddedCost float64         `json:"added_cost"`
}

type pricedSlot struct {
	pricedStart
	End          json.RawMessage `json:"end"`
	FinishDelay  float64         `json:"finish_delay"`
	MadeLate     []string        `json:"made_late"`
	DelayMinutes float64         `json:"delay_minutes"`
	OffHours     bool            `json:"off_hours,omitempty"`
	Cause        string          `json:"cause"`
}

// pricedWindow has the shape of a cell's reply, with a file's times.
type pricedWindow struct {
	Options []pricedSlot  `json:"options"`
	Curve   []pricedStart `json:"curve"`
}

func suggestionView(file *codec.File, s *engine.Suggestion) (view pricedWindow) {
	for _, c := range s.Choices {
		view.Options = append(view.Options, pricedSlot{pricedStart{file.JSONTime(c.Start), c.AddedCost}, file.JSONTime(c.End), c.FinishDelay.Seconds(), append([]string{}, c.MadeLate...),
			math.Round(c.Delay.Seconds()/6) / 10, c.OffHours, c.Cause})
	}
	for _, c := range s.Curve {
		view.Curve = append(view.Curve, pricedStart{file.JSONTime(c.Start), c.AddedCost})
	}
	return view
}

func suggestionText(screen term.Screen, s *engine.Suggestion, at func(engine.Time) string) string {
	table, causes := term.NewTable(">#", ">start", ">end", ">added cost", ">delay of jobs", "work ends", "makes late"), ""
	for i, c := range s.Choices {
		table.Row(strconv.Itoa(i+1), at(c.Start), at(c.End), term.Number(c.AddedCost), fmt.Sprintf("%.0f min", c.Delay.Seconds()/60),
			shiftText(c.FinishDelay), cmp.Or(someOf(c.MadeLate), "none"))
		if c.OffHours || c.AddedCost > 0 {
			causes += fmt.Sprintf("%d: %s%s.\n", i+1, pick(c.OffHours, "outside working hours; ", ""), term.Safe(c.Cause))
		}
	}
	return screen.Table(table) + pick(causes == "", "", "\n"+causes) + curveText(screen, s, at)
}

// shiftText says how much later something ends.
func shiftText(later engine.Time) string {
	return pick(later == 0, "as before", term.Duration(max(later, -later))+pick(later > 0, " later", " sooner"))
}

// someOf names the first few ids.
func someOf(ids []string) string {
	const maxNamed = 4
	return strings.Join(ids[:min(maxNamed, len(ids))], ", ") + pick(len(ids) > maxNamed, fmt.Sprintf(" and %d more", len(ids)-maxNamed), "")
}

// curveText draws added cost against start, with the options' numbers under their starts.
func curveText(screen term.Screen, s *engine.Suggestion, at func(engine.Time) string) string {
	const height = 6
	if len(s.Curve) < 2 {
		return ""
	}
	first, last, most := s.Curve[0].Start, s.Curve[len(s.Curve)-1].Start, 0.0
	for _, point := range s.Curve {
		most = max(most, point.AddedCost)
	}
	if most == 0 {
		return fmt.Sprintf("\nNo start tried from %s to %s adds any cost.\n", at(first), at(last))
	}
	margin := len(term.Number(most))
	width := min(screen.Width, 120) - margin - 3
	columnOf := func(start engine.Time) int {
		return int(math.Round(min(1, max(0, float64(start-first)/float64(max(1, last-first)))) * float64(width-1)))
	}
	eighths := make([]int, width)
	for i, point := range s.Curve { // each holds until the next; of those in one column, the cheapest shows
		bar, from := int(math.Ceil(point.AddedCost/most*height*8)), columnOf(point.Start)
		shared := i > 0 && columnOf(s.Curve[i-1].Start) == from
		for column := from; column < width; column++ {
			if column > from || !shared || bar < eighths[column] {
				eighths[column] = bar
			}
		}
	}
	text, blocks := "\nAdded cost by start\n", []rune(" ▁▂▃▄▅▆▇█")
	for row := height - 1; row >= 0; row-- {
		line := make([]rune, width)
		for column, bar := range eighths {
			line[column] = blocks[min(8, max(0, bar-8*row))]
		}
		text += fmt.Sprintf("%*s │%s\n", margin, pick(row == height-1, term.Number(most), ""), screen.Paint(term.Blue, strings.TrimRight(string(line), " ")))
	}
	axis := []rune(strings.Repeat("─", width))
	for i := min(9, len(s.Choices)); i > 0; i-- {
		axis[columnOf(s.Choices[i-1].Start)] = rune('0' + i)
	}
	return text + fmt.Sprintf("%*s └%s\n%*s  %s%*s\n", margin, "0", string(axis), margin, "", at(first), max(0, width-len(at(first))), at(last))
}
