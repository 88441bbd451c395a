package main

import (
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
	End         json.RawMessage `json:"end"`
	FinishDelay float64         `json:"finish_delay"`
	MadeLate    []string        `json:"made_late"`
}

// pricedWindow has the shape of a cell's reply, with a file's times.
type pricedWindow struct {
	Options []pricedSlot  `json:"options"`
	Curve   []pricedStart `json:"curve"`
}

func suggestionView(file *codec.File, s *engine.Suggestion) (view pricedWindow) {
	for _, c := range s.Choices {
		view.Options = append(view.Options, pricedSlot{pricedStart{file.JSONTime(c.Start), c.AddedCost}, file.JSONTime(c.End), c.FinishDelay.Seconds(), append([]string{}, c.MadeLate...)})
	}
	for _, c := range s.Curve {
		view.Curve = append(view.Curve, pricedStart{file.JSONTime(c.Start), c.AddedCost})
	}
	return view
}

func suggestionText(screen term.Screen, s *engine.Suggestion, at func(engine.Time) string) string {
	const maxNamed = 4
	table := term.NewTable(">#", ">start", ">end", ">added cost", "work ends", "makes late")
	for i, c := range s.Choices {
		late := strings.Join(c.MadeLate[:min(maxNamed, len(c.MadeLate))], ", ") + pick(len(c.MadeLate) > maxNamed, fmt.Sprintf(" and %d more", len(c.MadeLate)-maxNamed), "")
		finish := term.Duration(max(c.FinishDelay, -c.FinishDelay)) + pick(c.FinishDelay > 0, " later", " sooner")
		table.Row(strconv.Itoa(i+1), at(c.Start), at(c.End), term.Number(c.AddedCost), pick(c.FinishDelay == 0, "as before", finish), pick(late == "", "none", late))
	}
	return screen.Table(table) + curveText(screen, s, at)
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
