package main

import (
	"bytes"
	"fmt"
	"math"
	"time"
)

// drawCurves draws excess against time as SVG. Both axes are logarithmic, and a smaller excess than the lowest mark is
// drawn on it.
func drawCurves(curves []curve) []byte {
	const (
		width, height, left, right, top, bottom = 680, 340, 60, 520, 36, 300
		leastExcess, decadesUp, decadesAcross   = 0.1, 3.3, 2.75
	)
	x := func(t time.Duration) float64 { return left + (right-left)*math.Log10(t.Seconds()/0.01)/decadesAcross }
	y := func(excess float64) float64 {
		return bottom - (bottom-top)*math.Log10(max(excess, leastExcess)/leastExcess)/decadesUp
	}
	var svg bytes.Buffer
	fmt.Fprintf(&svg, `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %d %d" width="%[1]d" font-family="sans-serif" font-size="13">`+"\n", width, height)
	fmt.Fprintf(&svg, `<rect width="100%%" height="100%%" fill="white"/><text x="12" y="20">Mean cost above the best known, against search time</text>`+"\n")
	for _, excess := range []float64{0.1, 1, 10, 100} {
		fmt.Fprintf(&svg, `<path d="M%d %.1fH%d" stroke="#ddd"/><text x="%d" y="%.1f" text-anchor="end">%g%%</text>`+"\n", left, y(excess), right, left-8, y(excess)+4, excess)
	}
	for _, t := range []time.Duration{10 * time.Millisecond, 100 * time.Millisecond, time.Second, 5 * time.Second} {
		fmt.Fprintf(&svg, `<path d="M%.1f %dV%d" stroke="#ddd"/><text x="%[1]f" y="%[4]d" text-anchor="middle">%v</text>`+"\n", x(t), top, bottom, bottom+20, t)
	}
	for i, c := range curves {
		// The curves come in pairs for each set, Tandem's first.
		style := fmt.Sprintf(`fill="none" stroke-width="2" stroke="%s" stroke-dasharray="%s"`, [...]string{"#0b62a4", "#b3541e"}[i%2], [...]string{"none", "6 4"}[i/2%2])
		fmt.Fprintf(&svg, `<polyline %s points="`, style)
		for k, t := range c.times {
			fmt.Fprintf(&svg, "%.1f,%.1f ", x(t), y(c.excess[k]))
		}
		fmt.Fprintf(&svg, `"/><path %s d="M%d %dh26"/><text x="%d" y="%d">%s, %s</text>`+"\n", style, right+14, top+10+22*i, right+46, top+14+22*i, c.solver, c.set)
	}
	svg.WriteString("</svg>\n")
	return svg.Bytes()
}
