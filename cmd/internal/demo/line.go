package demo

import (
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

const bufferSize = 2

func product(id, family string, seconds1, seconds2 engine.Time) engine.Product {
	return engine.Product{ID: id, Family: family, Cycle1: new(seconds1 * engine.Second), Cycle2: new(seconds2 * engine.Second)}
}

// describeLine gives the cell its products, changeovers and buffer. Neither way of changing over needs an operator.
func describeLine(s *cell.Settings) {
	for _, p := range products {
		s.Products = append(s.Products, cell.Product{Product: p})
	}
	s.Changeovers, s.BufferSize = changeovers, new(bufferSize)
	s.ChangeoverBy = [2]cell.ChangeoverBy{cell.ChangeoverByOrder, cell.ChangeoverByTimer}
}
