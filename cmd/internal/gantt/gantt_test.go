package gantt

import (
	"encoding/xml"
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
    █▓ jobs   ! late job   # maintenance   ~ break   · idle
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
