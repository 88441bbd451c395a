package main

import (
	"encoding/csv"
	"fmt"
	"io"
	"strconv"

	"example.com/tandem/adapters/links"
	"example.com/tandem/cmd/internal/term"
	"example.com/tandem/config"
)

// tagMap is the registers or tags of one machine on a PLC.
type tagMap struct {
	Machine int            `json:"machine"`
	Tags    []links.TagRow `json:"tags"`
}

func tagMaps(c *config.Config) (maps []tagMap) {
	for _, m := range c.Links() {
		if m.Kind.Map != nil {
			maps = append(maps, tagMap{m.Number, m.Kind.Map(m)})
		}
	}
	return maps
}

func registerCount(row links.TagRow) string {
	return pick(row.Registers > 0, strconv.Itoa(row.Registers), "")
}

func tagMapsText(screen term.Screen, maps []tagMap) (text string) {
	for _, m := range maps {
		table := term.NewTable(fmt.Sprint("machine ", m.Machine), "address", ">registers?", "type", "writer", "meaning")
		for _, row := range m.Tags {
			table.Row(row.Tag, row.Address, registerCount(row), row.Type, row.Writer, row.Meaning)
		}
		text += "\n" + screen.Table(table)
	}
	return text
}

func writeTagMaps(out io.Writer, maps []tagMap) error {
	if len(maps) == 0 {
		return badInputf("--csv: no machine has a link to a PLC, so there is no map to print")
	}
	records := [][]string{{"machine", "tag", "address", "registers", "type", "writer", "meaning"}}
	for _, m := range maps {
		for _, row := range m.Tags {
			records = append(records, []string{strconv.Itoa(m.Machine), row.Tag, row.Address, registerCount(row), row.Type, row.Writer, row.Meaning})
		}
	}
	return csv.NewWriter(out).WriteAll(records)
}
