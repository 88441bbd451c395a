package gantt

import (
	"encoding/xml"
	"fmt"
	"slices"
	"strings"
	"testing"

	"example.com/tandem/cmd/internal/term"
	"example.com/tandem/engine"
)

func chart(id string) *Chart {
	const s = engine.Second
	return &Chart{
		Title:   id,
		Jobs:    []engine.Slot{{ID: id, End1: 20 * s, Start2: 20 * s, End2: 25 * s}, {ID: "B", Start1: 25 * s, End1: 30 * s, Start2: 30 * s, End2: 40 * s}},
		Late:    []engine.Time{0, s},
		Windows: []engine.Window{{ID: id, Machine: 1, Start: 20 * s, Duration: 5 * s}, {Kind: engine.Break, Start: 35 * s, Duration: 2 * s}},
	}
}

func TestTextAtASecondAColumn(t *testing.T) {
	want := `    A\n                      B
M1  ████████████████████#####!!!!!·····~~···
                        A\n       B
M2  ····················█████·····!!!!!~~!!!
    |0 s           |15 s          |30 s
    █▓ jobs   ! late job   # maintenance
    ~ break   · idle
`
	if got := chart("A\n").Text(term.Screen{Width: 45}); got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestAnIDStaysTextInSVG(t *testing.T) {
	svg := chart("<script>\"&\x1b").SVG()
	var picture struct {
		Texts []string `xml:"text"`
	}
	if err := xml.Unmarshal(svg, &picture); err != nil || !slices.Contains(picture.Texts[1:], `<script>"&\x1b`) || strings.Contains(string(svg), "<script") {
		t.Errorf("%v in\n%s", err, svg)
	}
}

// lineChart has a changeover before each job on machine 1, and a late job that holds that machine.
func lineChart(product string) *Chart {
	const s = engine.Second
	return &Chart{
		Jobs:        []engine.Slot{{ID: "A", Start1: 12 * s, End1: 18 * s, Start2: 18 * s, End2: 34 * s}, {ID: "B", Start1: 22 * s, End1: 30 * s, Start2: 34 * s, End2: 40 * s}},
		Late:        []engine.Time{0, s},
		Products:    []string{"red", product},
		Leaves1:     []engine.Time{18 * s, 34 * s},
		Changeovers: []engine.PlannedChangeover{{Machine: 1, Job: "A", To: "red", End: 12 * s}, {Machine: 1, Job: "B", From: "red", To: product, Start: 19 * s, End: 22 * s}},
	}
}

func TestALineInText(t *testing.T) {
	want := `                A         B
M1  xxxxxxxxxxxx██████·xxx!!!!!!!!====······
                red       blue
                      A               B
M2  ··················████████████████!!!!!!
                      red             blue
    |0 s           |15 s          |30 s
    █▓ jobs   ! late job   x changeover
    = holds M1   · idle
`
	if got := lineChart("blue").Text(term.Screen{Width: 45}); got != want {
		t.Errorf("got\n%s", got)
	}
	if got := lineChart("\x1b[2J").Text(term.Screen{Width: 80, Colour: true}); !strings.Contains(got, `█ \x1b[2J`) || strings.Contains(got, "\x1b[2J") {
		t.Errorf("the legend lacks the product as text:\n%q", got)
	}
}

func TestALineInSVG(t *testing.T) {
	svg := lineChart("<b>").SVG()
	var picture struct {
		Texts []string `xml:"text"`
		Tips  []string `xml:"rect>title"`
	}
	if err := xml.Unmarshal(svg, &picture); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"! B", "<b>", "changeover", "changeover from red to <b> for B: 19 s to 22 s", "B holds machine 1: 30 s to 34 s", "A (red): 12 s to 18 s"} {
		if !slices.Contains(append(picture.Texts, picture.Tips...), want) {
			t.Errorf("no %q in\n%s", want, svg)
		}
	}
	if plain := string(chart("A").SVG()); strings.Contains(plain, "changeover") || strings.Contains(plain, "holds") || strings.Contains(plain, "product") {
		t.Errorf("a plan without a line is drawn as\n%s", plain)
	}
}

func TestProductsKeepTheirColours(t *testing.T) {
	const colour = `fill="hsl(185, 35%, 66%)"` // as on the dashboard
	few, many := lineChart("Gehäuse"), &Chart{}
	for i := range engine.Time(200) {
		many.Jobs, many.Late = append(many.Jobs, engine.Slot{Start1: i, End1: i + 1, Start2: i + 1, End2: i + 2}), append(many.Late, 0)
		many.Products = append(many.Products, fmt.Sprint("P", i))
	}
	many.Products[199] = "Gehäuse"
	for _, c := range []*Chart{few, many} {
		if !strings.Contains(string(c.SVG()), colour+"><title>"+c.Jobs[len(c.Jobs)-1].ID+" (Gehäuse)") {
			t.Errorf("among %d products, it is %s", len(c.Products), productColour("Gehäuse"))
		}
	}
	if !strings.Contains(string(many.SVG()), "and 160 more products") {
		t.Error("the legend is not cut")
	}
}
