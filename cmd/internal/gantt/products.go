package gantt

import (
	"fmt"
	"hash/fnv"
	"slices"

	"example.com/tandem/cmd/internal/term"
)

// A product's colour comes from its name alone, so it is the same in every chart and on the dashboard.
// No hue is red, which marks a late job.
var (
	hues = []struct{ degrees, terminal int }{{28, 208}, {48, 220}, {75, 148}, {120, 77}, {160, 79}, {185, 44}, {205, 75}, {230, 105}, {265, 141}, {295, 170}, {325, 205}}
	// tones are saturation and lightness. Their count shares no factor with that of the hues, so all pairs occur.
	tones = []string{"75%, 68%", "85%, 84%", "35%, 66%"}
)

func hashOf(product string, choices int) uint32 {
	hash := fnv.New32a()
	hash.Write([]byte(product))
	return hash.Sum32() % uint32(choices)
}

func productColour(product string) string {
	if product == "" {
		return "#c9ced6"
	}
	return fmt.Sprintf("hsl(%d, %s)", hues[hashOf(product, len(hues))].degrees, tones[hashOf(product, len(tones))])
}

func productStyle(product string) term.Style {
	if product == "" {
		return ""
	}
	return term.Style(fmt.Sprint("38;5;", hues[hashOf(product, len(hues))].terminal))
}

// legendProducts lists the first products to run, by name, and words how many more there are.
func (c *Chart) legendProducts(most int) (products []string, more string) {
	seen := map[string]bool{}
	for _, product := range c.Products {
		if !seen[product] && len(products) < most {
			products = append(products, product)
		}
		seen[product] = true
	}
	slices.Sort(products)
	if len(seen) > most {
		more = "and " + term.Count(len(seen)-most, "more product")
	}
	return products, more
}
