package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"

	"example.com/tandem/cmd/internal/rig"
)

func productName(number int) string { return fmt.Sprintf("P%d", number) }

// startWithProducts starts a cell for 200 jobs whose machines take changeover orders. Each machine has
// a matrix of its own between the families, with changeovers of 2 to 20 minutes.
func (l liveParts) startWithProducts(t rig.T, products, families int) *liveCell {
	dir, random := rig.Dir(t), rand.New(rand.NewPCG(l.Seed, 1))
	save := func(name string, table *strings.Builder) string {
		path := filepath.Join(dir, name)
		rig.Must(t, os.WriteFile(path, []byte(table.String()), 0o600))
		return path
	}
	var catalogue strings.Builder
	catalogue.WriteString("product,family,cycle1 (s),cycle2 (s)\n")
	for i := range products {
		fmt.Fprintf(&catalogue, "%s,F%d,%d,%d\n", productName(i), i%families, 1+random.IntN(30), 1+random.IntN(30))
	}
	settings := throughMosquitto(t)
	settings.Top = fmt.Sprintf("products = %q", save("products.csv", &catalogue))
	for machine := 1; machine <= 2; machine++ {
		var matrix strings.Builder
		matrix.WriteString(`from \ to (min)`)
		for to := range families {
			fmt.Fprintf(&matrix, ",F%d", to)
		}
		for from := range families {
			fmt.Fprintf(&matrix, "\nF%d", from)
			for range families {
				fmt.Fprintf(&matrix, ",%d", 2+random.IntN(19))
			}
		}
		settings.Tables += fmt.Sprintf("[machine.%d]\nchangeover_by = \"order\"\nchangeovers = %q\n", machine, save(fmt.Sprintf("matrix%d.csv", machine), &matrix))
	}
	c := l.start(t, settings, 200)
	c.products = products
	return c
}
