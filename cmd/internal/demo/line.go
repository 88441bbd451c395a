package demo

import (
	"fmt"
	"time"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// products is the catalogue, with each product's time for one piece.
var products = []engine.Product{
	product("bracket", "steel", 6, 13),
	product("hinge", "steel", 9, 6),
	product("flange", "steel", 13, 15),
	product("cover", "aluminium", 5, 11),
	product("housing", "aluminium", 15, 9),
}

// changeovers are shorter on machine 1 within a family.
var changeovers = []engine.Changeover{
	{Machine: 1, Duration: 6 * minute},
	{Machine: 1, From: "steel", To: "steel", Duration: 3 * minute},
	{Machine: 1, From: "aluminium", To: "aluminium", Duration: 3 * minute},
	{Machine: 2, Duration: 3 * minute},
}

const (
	bufferSize = 2
	spread     = 0.08 // of the run times
)

var panels = [2]cell.Panel{
	{Name: "Laser", DownReasons: []string{"Nozzle blocked", "No sheet metal", "Gas pressure low"}},
	{Name: "Press brake", DownReasons: []string{"Tool damaged", "Back gauge fault", "Light curtain tripped"}},
}

// maintenance is the cell's standing windows. The recurring ones have passed a few hours before now, so that a short demonstration meets only the stop that it books.
func maintenance(now cell.Instant, zone *time.Location) []cell.Window {
	daily, weekly := now.Add(-5*engine.Hour).Time().In(zone), now.Add(-32*engine.Hour).Time().In(zone)
	return []cell.Window{
		{ID: "clean-lens", Machine: 1, Cron: fmt.Sprintf("0 %d * * *", daily.Hour()), Duration: 15 * minute},
		{ID: "inspection", Cron: fmt.Sprintf("0 %d * * %d", weekly.Hour(), weekly.Weekday()), Duration: 45 * minute},
		{ID: "regrind-tools", Machine: 2, EveryPieces: 20_000, Duration: 30 * minute},
	}
}

func product(id, family string, seconds1, seconds2 engine.Time) engine.Product {
	return engine.Product{ID: id, Family: family, Cycle1: new(seconds1 * engine.Second), Cycle2: new(seconds2 * engine.Second)}
}

// describeLine gives the cell its products, changeovers and buffer. Neither way of changing over needs an operator.
func describeLine(s *cell.Settings) {
	for _, p := range products {
		s.Products = append(s.Products, cell.Product{Product: p})
	}
	s.Changeovers, s.BufferSize, s.Panels = changeovers, new(bufferSize), panels
	s.ChangeoverBy = [2]cell.ChangeoverBy{cell.ChangeoverByOrder, cell.ChangeoverByTimer}
}
