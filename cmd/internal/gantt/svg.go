package gantt

import (
	"bytes"
	"cmp"
	"fmt"
	"html"
	"strings"

	"example.com/tandem/cmd/internal/term"
	"example.com/tandem/engine"
)

const (
	left, right, top    = 100, 50, 56
	laneHeight, laneGap = 56, 14
	axisY               = top + 2*laneHeight + laneGap + 8
	letterWidth         = 7.2
)

const svgStart = `<svg xmlns="http://www.w3.org/2000/svg" width="%[1]d" height="%[2]d" viewBox="0 0 %[1]d %[2]d" role="img" font-family="system-ui, sans-serif" font-size="12" fill="#1f2933">
<title>%[3]s</title>
<defs>
<pattern id="hatch" width="7" height="7" patternUnits="userSpaceOnUse" patternTransform="rotate(45)"><rect width="7" height="7" fill="#fde9b8"/><rect width="2.5" height="7" fill="#c98a0b"/></pattern>
<pattern id="dots" width="6" height="6" patternUnits="userSpaceOnUse"><rect width="6" height="6" fill="#e4e7eb"/><circle cx="3" cy="3" r="1" fill="#9aa5b1"/></pattern>
</defs>
<rect width="100%%" height="100%%" fill="#fff"/>
<text x="16" y="30" font-size="16" font-weight="600">%[3]s</text>
`

const (
	lateFill        = `fill="#f9c6c6" stroke="#b42318" stroke-width="2"`
	maintenanceFill = `fill="url(#hatch)"`
	breakFill       = `fill="url(#dots)"`
	changeoverFill  = `fill="#52606d"`
	holdFill        = `fill="#fff" stroke="#c98a0b" stroke-width="2" stroke-dasharray="4 2"`
	lateBandFill    = `fill="#b42318"`
)

var jobColours = []string{"#a7cdf0", "#a9dfc8", "#cdc1ee", "#8fd3dd", "#cfe3a3"}

func jobFill(i int) string { return `fill="` + jobColours[i%len(jobColours)] + `"` }

func productFill(product string) string { return `fill="` + productColour(product) + `"` }

func escaped(text string) string { return html.EscapeString(term.Safe(text)) }

type drawing struct {
	*Chart
	bytes.Buffer
	width int
}

// SVG draws the chart as a picture that needs nothing from outside. Each bar has a tooltip.
func (c *Chart) SVG() []byte {
	d := &drawing{Chart: c, width: min(max(1200, 40*len(c.Jobs)), 8000)}
	legend, bottom := d.legend()
	fmt.Fprintf(d, svgStart, d.width, bottom, escaped(c.Title))
	for _, t := range c.ticks(d.width / 100) {
		fmt.Fprintf(d, `<path d="M%.1[1]f %[2]dV%[3]d" stroke="#d9dee3"/><text x="%.1[1]f" y="%[4]d" text-anchor="middle" fill="#52606d">%[5]s</text>`+"\n",
			d.x(t.at), top-6, axisY, axisY+16, t.label)
	}
	d.lane(1, top)
	d.lane(2, top+laneHeight+laneGap)
	d.WriteString(legend + "</svg>\n")
	return d.Bytes()
}

// legend explains the fills, with the products in rows of their own, and says how tall the picture then is.
func (d *drawing) legend() (svg string, bottom int) {
	const rowHeight, mostProducts = 24, 40
	var out strings.Builder
	x, y := left, axisY+38
	key := func(fill, name string) {
		size := max(130, 44+int(textWidth(name)))
		if x > left && x+size > d.width {
			x, y = left, y+rowHeight
		}
		fmt.Fprintf(&out, `<rect x="%d" y="%d" width="22" height="14" rx="2" %s/><text x="%d" y="%d">%s</text>`+"\n", x, y, fill, x+28, y+12, escaped(name))
		x += size
	}
	if d.Products == nil {
		key(jobFill(0), "job")
		key(lateFill, "late job")
	} else {
		key(lateBandFill, "! late job")
	}
	if len(d.Changeovers) > 0 {
		key(changeoverFill, "changeover")
	}
	if d.Leaves1 != nil {
		key(holdFill, "holds machine 1")
	}
	key(maintenanceFill, "maintenance")
	key(breakFill, "break")
	products, more := d.legendProducts(mostProducts)
	if len(products) > 0 {
		x, y = left, y+rowHeight
	}
	for _, product := range products {
		key(productFill(product), cmp.Or(product, "no product"))
	}
	if more != "" {
		key(`fill="none"`, more)
	}
	return out.String(), y + 32
}

func textWidth(text string) float64 { return letterWidth * float64(term.Columns(term.Safe(text))) }

func (d *drawing) x(at engine.Time) float64 {
	span := d.span()
	at = min(max(at, span.Start), span.End)
	return left + float64(at-span.Start)/float64(span.End-span.Start)*float64(d.width-left-right)
}

func (d *drawing) lane(machine, y int) {
	fmt.Fprintf(d, `<text x="16" y="%d" font-size="14">Machine %d</text>`+"\n", y+laneHeight/2+5, machine)
	for _, c := range d.Changeovers {
		if c.Machine == machine {
			span := engine.Span{Start: c.Start, End: c.End}
			d.bar(span, y+laneHeight/4, laneHeight/2, changeoverFill,
				fmt.Sprintf("changeover %s for %s: %s", term.Change(c.From, c.To), c.Job, d.times(span)))
		}
	}
	for i := range d.Jobs {
		d.job(i, machine, y)
	}
	for _, w := range d.Windows {
		if fill := maintenanceFill; stops(w, machine) {
			if w.Kind == engine.Break {
				fill = breakFill
			}
			d.bar(engine.Span{Start: w.Start, End: w.End()}, y, laneHeight, fill, cmp.Or(w.ID, string(w.Kind))+": "+term.Duration(w.Duration))
		}
	}
	for i, slot := range d.Jobs {
		span, id := d.longestStretch(operation(slot, machine), machine), slot.ID
		if d.Products != nil && d.Late[i] > 0 {
			id = "! " + id
		}
		d.name(span, y+laneHeight/2, id)
		if d.Products != nil && textWidth(id)+4 <= d.x(span.End)-d.x(span.Start) {
			d.productName(span, y+laneHeight-10, d.Products[i])
		}
	}
}

func (d *drawing) times(span engine.Span) string {
	return d.label(span.Start, engine.Minute) + " to " + d.label(span.End, engine.Minute)
}

// job draws one operation. Where the fill shows the product, a late job gets a band along its upper edge.
func (d *drawing) job(i, machine, y int) {
	slot, late := d.Jobs[i], d.Late[i] > 0
	span, fill, tip := operation(slot, machine), jobFill(i), slot.ID
	if d.Products != nil {
		if fill = productFill(d.Products[i]); d.Products[i] != "" {
			tip += " (" + d.Products[i] + ")"
		}
	} else if late {
		fill = lateFill
	}
	if tip += ": " + d.times(span); late {
		tip += ", " + term.Duration(d.Late[i]) + " late"
	}
	d.bar(span, y+4, laneHeight-8, fill, tip)
	if late && d.Products != nil {
		d.bar(span, y, 7, lateBandFill, tip)
	}
	if hold := d.hold(i); machine == 1 {
		d.bar(hold, y+laneHeight/2-6, 12, holdFill, slot.ID+" holds machine 1: "+d.times(hold))
	}
}

// productName writes as much of a product's name as fits its bar.
func (d *drawing) productName(span engine.Span, y int, product string) {
	const size = 10.0 / 12 // of the other texts
	from, to := d.x(span.Start), d.x(span.End)
	for letters := []rune(product); textWidth(product)*size > to-from && len(letters) > 0; {
		letters = letters[:len(letters)-1]
		product = string(letters) + "…"
	}
	if product != "" {
		fmt.Fprintf(d, `<text x="%.1f" y="%d" font-size="10" text-anchor="middle" pointer-events="none">%s</text>`+"\n", (from+to)/2, y, escaped(product))
	}
}

func (d *drawing) bar(span engine.Span, y, height int, fill, tip string) {
	if width := d.x(span.End) - d.x(span.Start); width > 0 {
		fmt.Fprintf(d, `<rect x="%.2f" y="%d" width="%.2f" height="%d" rx="2" %s><title>%s</title></rect>`+"\n",
			d.x(span.Start), y, max(width-1, width*0.8), height, fill, escaped(tip))
	}
}

// longestStretch is the longest part of an operation that no break covers.
func (d *drawing) longestStretch(rest engine.Span, machine int) (longest engine.Span) {
	keep := func(part engine.Span) {
		if part.End-part.Start > longest.End-longest.Start {
			longest = part
		}
	}
	for _, w := range d.Windows {
		if stops(w, machine) && w.Start < rest.End && w.End() > rest.Start {
			keep(engine.Span{Start: rest.Start, End: w.Start})
			rest.Start = w.End()
		}
	}
	keep(rest)
	return longest
}

// name writes an id across its bar, or upright, or not at all if it fits neither way.
func (d *drawing) name(span engine.Span, y int, id string) {
	from, to := d.x(span.Start), d.x(span.End)
	length, turn := textWidth(id), ""
	if length+4 > to-from {
		if to-from < 12 || length*0.8 > laneHeight-8 {
			return
		}
		turn = ` rotate(-90)" font-size="10`
	}
	fmt.Fprintf(d, `<text transform="translate(%.1f %d)%s" dy="0.35em" text-anchor="middle" pointer-events="none">%s</text>`+"\n", (from+to)/2, y, turn, escaped(id))
}
