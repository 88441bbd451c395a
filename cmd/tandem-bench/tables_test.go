package main

import (
	"slices"
	"strings"
	"testing"
)

func TestEveryPublishedFigureHasACell(t *testing.T) {
	for _, table := range paperTables {
		figures, err := loadPublished(table.name)
		if err != nil {
			t.Fatal(err)
		}
		for key := range figures {
			if !slices.Contains(table.sets, key[0]) || !slices.ContainsFunc(table.columns, func(c column) bool { return c.name == key[2] }) {
				t.Errorf("%s has no cell for %v", table.name, key)
			}
		}
	}
}

func TestTableShowsThePublishedFigureBesideOurs(t *testing.T) {
	command := tablesCommand{Table: []string{"release-gaps"}, Sizes: []int{20}, Draws: 2}
	tables, err := command.chosen()
	if err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	if err := command.print(t.Context(), &out, tables[0]); err != nil {
		t.Fatal(err)
	}
	if text := out.String(); !strings.Contains(text, " (8.51) |\n") || strings.Contains(text, "seconds") {
		t.Errorf("want H8's published 8.51 at the end of a row, and no times:\n%s", text)
	}
}
