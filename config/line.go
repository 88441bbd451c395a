package config

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// readLine reads the buffer, the waits, the products and the changeover rules.
func (t *table) readLine(s *cell.Settings) {
	size, longest := -1, engine.Time(-1)
	if number(t, "buffer_size", &size, 0, engine.MaxBufferSize); size >= 0 {
		s.BufferSize = &size
	}
	t.duration("min_wait", &s.MinWait, 0, engine.MaxOperation)
	if t.duration("max_wait", &longest, 0, engine.MaxOperation); longest >= 0 {
		s.MaxWait = &longest
	}
	set(t, "margin", &s.Margin, parseShare)
	s.Products = readItems(t, "product", engine.MaxProducts, codec.Decoder{}.Product)
	s.Changeovers = readItems(t, "changeover", engine.MaxChangeovers, codec.Decoder{}.Changeover)
}

// parseShare reads a share such as 0.1 or 10%.
func parseShare(text string) (float64, error) {
	digits, isPercent := strings.CutSuffix(text, "%")
	share, err := strconv.ParseFloat(strings.TrimSpace(digits), 64)
	if isPercent {
		share /= 100
	}
	if err != nil || !(share >= 0 && share <= 1) {
		return 0, fmt.Errorf(`%q is not a share from 0 to 1; write it as in 0.1 or "10%%"`, text)
	}
	return share, nil
}

// checkLine has the engine check the line, and finds the place in the file of what it refuses.
func (s *source) checkLine(settings *cell.Settings) {
	line := engine.Problem{Transfer: settings.Transfer, BufferSize: settings.BufferSize, MinWait: settings.MinWait, MaxWait: settings.MaxWait, Changeovers: settings.Changeovers}
	for _, product := range settings.Products {
		line.Products = append(line.Products, product.Product)
	}
	if wrong, ok := errors.AsType[*engine.InputError](line.Validate()); ok {
		item := ""
		if wrong.List != "" {
			item = fmt.Sprintf("%s.%d", strings.TrimSuffix(wrong.List, "s"), wrong.Index+1)
		}
		s.failWith(item, &cell.Error{Field: wrong.Field, Message: wrong.Error()}, nil)
	}
}
