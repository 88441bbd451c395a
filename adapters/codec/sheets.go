package codec

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/encoding"

	"example.com/tandem/adapters/codec/internal/grid"
	"example.com/tandem/adapters/codec/internal/layout"
	"example.com/tandem/adapters/codec/internal/values"
	"example.com/tandem/engine/cell"
)

// This file opens a table's file, and picks its encoding or its sheet.

// sheetNames are the words by which a sheet's name says what it holds.
var sheetNames = map[string]values.WordList{
	"jobs":        " job jobs order orders workorders auftrag aufträge auftraege fertigungsaufträge ordres órdenes ordenes ordini zlecenia заказы ",
	"products":    " product products catalogue catalog items parts articles artikel produkte katalog produits productos prodotti ",
	"changeovers": " changeover changeovers matrix setup setups rüstmatrix rüstzeiten rüsten ",
}

// tableFile is a file that is to hold a table.
type tableFile struct {
	list              string // a key of sheetNames
	sheet, usualSheet string
	page              encoding.Encoding
	// fit is zero for a sheet that does not hold the table, and higher for one that has more known columns.
	fit func(*grid.Sheet) int

	tabs    []string
	guessed []string
	western bool // it is read as Windows-1252, for want of an encoding
}

// open gives the sheet that holds the table. Changeovers may have a sheet for each machine.
func (f *tableFile) open(data []byte) ([]*grid.Sheet, *cell.Error) {
	if grid.IsWorkbook(data) {
		return f.openWorkbook(data)
	}
	text, err := decodeText(data, f.page)
	start := bytes.TrimLeft(text, blanks)
	switch head := strings.ToLower(string(start[:min(len(start), 16)])); {
	case err != nil:
		return nil, malformed("%v", err)
	case len(start) == 0:
		return nil, malformed("the file is empty")
	case slices.ContainsFunc([]string{"<?xml", "<html", "<table", "<!doctype", "<meta", "mime-version:", "%pdf"}, func(prefix string) bool { return strings.HasPrefix(head, prefix) }):
		return nil, malformed("this is a web page, XML or PDF, whatever its name ends in; open it in a spreadsheet program, and save it as .xlsx or CSV")
	case f.sheet != "":
		return nil, invalid("sheet", "the file is not a workbook; name the sheet of a table of products or changeovers as FILE#SHEET")
	}
	sheet := grid.CSV(text)
	if f.western = f.page == nil && grid.NeedsCodePage(data); f.western && grid.LooksGarbled(string(text[:min(len(text), 64<<10)])) {
		sheet = f.byHeadings(data, sheet)
	}
	return []*grid.Sheet{sheet}, nil
}

// likelyEncodings are tried on a file that makes no sense in Windows-1252.
var likelyEncodings = []string{"windows-1251", "windows-1250", "shift_jis", "gbk"}

// byHeadings picks another encoding if that gives more known headings.
func (f *tableFile) byHeadings(data []byte, best *grid.Sheet) *grid.Sheet {
	most, found := f.fit(best), ""
	for _, name := range likelyEncodings {
		page, _ := grid.CodePage(name) // the names are valid
		text, _ := grid.Decode(data, page)
		if fit := f.fit(grid.CSV(text)); fit > most {
			best, most, found = grid.CSV(text), fit, name
		}
	}
	if found != "" {
		f.western, f.guessed = false, append(f.guessed, fmt.Sprintf("the file is read as %s, in which its headings are known; if that is wrong, give --encoding", found))
	}
	return best
}

// checkNames refuses a file whose names are garbled, and shows the first name that another encoding would spell differently.
func (f *tableFile) checkNames(noun string, names []string) *cell.Error {
	if !f.western {
		return nil
	}
	if i := slices.IndexFunc(names, grid.LooksGarbled); i >= 0 {
		return garbled(noun, names[i])
	}
	if i := slices.IndexFunc(names, func(name string) bool { return strings.ContainsFunc(name, func(r rune) bool { return r > 127 }) }); i >= 0 {
		f.western = false // one note is enough
		f.guessed = append(f.guessed, fmt.Sprintf("the file is read as Windows-1252, which gives the %s %q; if that is wrong, give --encoding, or save it as CSV UTF-8", noun, clip(names[i])))
	}
	return nil
}

func garbled(noun, text string) *cell.Error {
	text = clip(strings.TrimSpace(text))
	var others []string
	for _, name := range likelyEncodings {
		if page, _ := grid.CodePage(name); grid.Reread(text, page) != "" {
			others = append(others, fmt.Sprintf("%q in %s", grid.Reread(text, page), name))
		}
	}
	if others != nil {
		others[0] = "; it would be " + others[0]
	}
	return invalid("encoding", "the file is not Unicode, and the %s %q makes no sense in Windows-1252%s; name the encoding with --encoding (the query parameter and the setting are called encoding), or save the file as CSV UTF-8",
		noun, text, strings.Join(others, ", "))
}

func invalid(name, format string, args ...any) *cell.Error {
	return &cell.Error{Code: cell.CodeInvalid, Field: name, Message: name + ": " + fmt.Sprintf(format, args...)}
}

func (f *tableFile) openWorkbook(data []byte) (sheets []*grid.Sheet, refusal *cell.Error) {
	book, refusal := grid.OpenWorkbook(data)
	if refusal != nil {
		return nil, refusal
	}
	for _, tab := range book.Tabs {
		f.tabs = append(f.tabs, tab.Name)
	}
	tabs := slices.DeleteFunc(slices.Clone(book.Tabs), func(tab grid.Tab) bool { return tab.Hidden })
	switch at, usual := f.tabNamed(f.sheet), f.tabNamed(f.usualSheet); {
	case at >= 0:
		tabs = book.Tabs[at:][:1]
	case f.sheet != "":
		return nil, invalid("sheet", "there is no sheet %q among: %s", clip(f.sheet), clip(strings.Join(f.tabs, ", ")))
	case usual >= 0:
		tabs = book.Tabs[usual:][:1]
	case len(tabs) == 0:
		tabs = book.Tabs
	}
	var filled []*grid.Sheet
	for _, tab := range tabs {
		sheet, refusal := book.Sheet(tab)
		switch {
		case refusal != nil:
			return nil, refusal
		case len(sheet.Top(0)) == 0:
			continue
		case len(tabs) > 1 && f.fit(sheet) > 0:
			sheets = append(sheets, sheet)
		}
		filled = append(filled, sheet)
	}
	if len(filled) == 0 {
		return nil, malformed("the workbook is empty")
	}
	if len(filled) == 1 {
		return filled, nil
	}
	return f.choose(sheets, filled)
}

func (f *tableFile) tabNamed(name string) int {
	at := slices.IndexFunc(f.tabs, func(tab string) bool { return fold(tab) == fold(name) })
	if number, isNumber := parseNumber(name); at < 0 && isNumber && number >= 1 && number <= float64(len(f.tabs)) {
		return int(number) - 1
	}
	return at
}

// choose picks among the sheets that hold such a table, by what their names say.
func (f *tableFile) choose(sheets, all []*grid.Sheet) ([]*grid.Sheet, *cell.Error) {
	says := func(sheet *grid.Sheet, list string) bool {
		return slices.ContainsFunc(values.Words(sheet.Name), sheetNames[list].Has)
	}
	names := func(sheets []*grid.Sheet) string {
		var quoted []string
		for _, sheet := range sheets {
			quoted = append(quoted, fmt.Sprintf("%q", sheet.Name))
		}
		return clip(strings.Join(quoted, ", "))
	}
	if len(sheets) == 0 { // its refusal then says what it lacks
		sheets = slices.DeleteFunc(slices.Clone(all), func(sheet *grid.Sheet) bool { return !says(sheet, f.list) })
	}
	if len(sheets) > 1 {
		sheets = slices.DeleteFunc(sheets, func(sheet *grid.Sheet) bool {
			return !says(sheet, f.list) && (says(sheet, "jobs") || says(sheet, "products") || says(sheet, "changeovers"))
		})
	}
	forMachines := len(sheets) == 2 && f.list == "changeovers" && layout.NamesMachine(sheets[0].Name) && layout.NamesMachine(sheets[1].Name)
	switch {
	case len(sheets) == 0:
		return nil, invalid("sheet", "none of the sheets %s has a header for %s; name the sheet with --sheet to learn what it lacks", names(all), f.list)
	case len(sheets) > 1 && !forMachines:
		return nil, invalid("sheet", "the workbook is ambiguous: each of the sheets %s may hold the %s; name one with --sheet", names(sheets), f.list)
	}
	f.guessed = append(f.guessed, fmt.Sprintf("of the sheets %s, the %s are read from %s; if that is wrong, give --sheet", names(all), f.list, names(sheets)))
	return sheets, nil
}

// placed makes a refusal name its sheet, and speak of rows or columns as the sheet has them.
func placed(refusal *cell.Error, sheet *grid.Sheet, shape layout.Shape) *cell.Error {
	if refusal == nil {
		return nil
	}
	message := layout.Reword(refusal.Message, sheet, shape)
	if sheet.Name != "" {
		message = fmt.Sprintf("sheet %q: %s", clip(sheet.Name), message)
	}
	return &cell.Error{Code: refusal.Code, Field: refusal.Field, Message: message}
}

func reworded(notes []string, sheet *grid.Sheet, shape layout.Shape) (words []string) {
	for _, note := range notes {
		words = append(words, layout.Reword(note, sheet, shape))
	}
	return words
}
