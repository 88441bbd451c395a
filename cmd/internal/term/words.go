package term

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"example.com/tandem/engine"
)

// Duration says a length in its two largest units: "250 ms", "45 s", "1 h 30 min", "2 d 4 h".
func Duration(length engine.Time) string {
	switch {
	case length < 0:
		return "-" + Duration(-length)
	case length > 0 && length < engine.Second:
		return fmt.Sprintf("%d ms", length)
	case length < engine.Minute:
		return strconv.FormatFloat(length.Seconds(), 'f', -1, 64) + " s"
	}
	sizes := []engine.Time{engine.Second, engine.Minute, engine.Hour, engine.Day}
	names := []string{"s", "min", "h", "d"}
	for i := 1; ; i++ {
		rounded := (length + sizes[i-1]/2) / sizes[i-1] * sizes[i-1]
		if i+1 < len(sizes) && rounded >= sizes[i+1] {
			continue
		}
		text := fmt.Sprintf("%d %s", rounded/sizes[i], names[i])
		if rest := rounded % sizes[i] / sizes[i-1]; rest > 0 {
			text += fmt.Sprintf(" %d %s", rest, names[i-1])
		}
		return text
	}
}

// Seconds is Duration for a number of seconds.
func Seconds(seconds float64) string { return Duration(engine.Time(math.Round(seconds * 1000))) }

// Number writes up to three decimals, and no exponent.
func Number(n float64) string {
	return strings.TrimSuffix(strings.TrimRight(strconv.FormatFloat(n, 'f', 3, 64), "0"), ".")
}

// Count writes "1 job" or "2 jobs".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Change names the two products of a changeover. One that is empty is not known.
func Change(from, to string) string {
	return "from " + cmp.Or(from, "unknown") + " to " + cmp.Or(to, "unknown")
}

// Lot says what a job makes. It is empty for a job with neither a product nor a quantity.
func Lot(product string, quantity int) string {
	switch {
	case quantity == 0:
		return product
	case product == "":
		return Count(quantity, "piece")
	}
	return strconv.Itoa(quantity) + " × " + product
}
