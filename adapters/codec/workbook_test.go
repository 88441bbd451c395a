package codec

import (
	"archive/zip"
	"bytes"
	"fmt"
	"maps"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/tandem/engine"
)

const workbooks = "testdata/workbooks/"

func workbook(t testing.TB, name string) string {
	data, err := os.ReadFile(workbooks + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestWorkbooksOfBothWriters(t *testing.T) {
	const cells = "A 12.6 1560 due 01-13 10:24; 00042 90 10.5 from 01-12 00:00 due 01-14 16:00; C 1.234 1.5"
	for _, writer := range []string{".openpyxl.xlsx", ".libreoffice.xlsx"} {
		checkShapes(t, []shape{
			{file: workbook(t, "cells"+writer), jobs: cells},
			{file: workbook(t, "cells"+writer), jobs: cells, options: CSV{Decimal: "comma", Dates: "mdy"}},
			{file: workbook(t, "cells-1904"+writer), jobs: cells},
			{file: workbook(t, "merged"+writer), jobs: "A 200×0.5+30 200×0.25+10", says: "the totals on row 6"},
			{file: workbook(t, "merged"+writer), jobs: "Z 1 1", options: CSV{Sheet: "old plan", Unit: "min"}},
			{file: workbook(t, "operations"+writer), jobs: twoOrders},
			{file: workbook(t, "line"+writer), jobs: "A 0 0 bracket; B 0 0 007", says: `read from "Jobs"`},
		})
	}
	weeks := workbook(t, "weeks.openpyxl.xlsx")
	checkShapes(t, []shape{
		{file: workbook(t, "formulas.libreoffice.xlsx"), jobs: twoJobs},
		{file: workbook(t, "formulas.openpyxl.xlsx"), says: `sheet "Sheet1": row 2: job "A": p1: cell C2 is a formula with no saved result; open the workbook`},
		{file: workbook(t, "weeks.libreoffice.xls"), says: "old .xls workbook, or one with a password; save it as .xlsx"},
		{file: weeks, says: `"Week 2", "Week 3" may hold the jobs; name one with --sheet`},
		{file: weeks, jobs: "B 10 15", options: CSV{Sheet: "Week 3"}},
		{file: weeks, jobs: "A 20 10", options: CSV{Usual: &CSV{Sheet: "1"}}},
		{file: weeks, says: `no sheet "Week 4" among: Week 2, Week 3`, options: CSV{Sheet: "Week 4"}},
		{file: weeks[:len(weeks)/2], says: "damaged or cut short"},
	})
}

func TestOneWorkbookHoldsTheJobsTheCatalogueAndTheMatrices(t *testing.T) {
	for _, name := range []string{"line.openpyxl.xlsx", "line.libreoffice.xlsx"} {
		options := monday
		options.Products, options.Changeovers = []string{workbooks + name}, []string{workbooks + name}
		p := mustRead(t, workbook(t, name), options).Problem
		const rules = "1:steel>007=1200 1:007>steel=750 1:007>007=0 2:steel>007=67.5 2:007>steel=300 2:007>007=0"
		if got := rulesOf(&Catalogue{Changeovers: p.Changeovers}); got != rules || len(p.Products) != 2 || *p.Products[0].Cycle2 != 1125 || p.Products[1].ID != "007" {
			t.Errorf("%s: got %s and %+v", name, got, p.Products)
		}
		options.Changeovers[0] += "#Machine 2"
		if rules := mustRead(t, workbook(t, name), options).Problem.Changeovers; len(rules) != 3 || rules[0].Machine != 2 {
			t.Errorf("%s: one sheet gives %+v", name, rules)
		}
	}
}

// packed is a workbook of one sheet with the given rows. Its styles are 1 for a date and time, and 2 for h:mm.
func packed(rows string, more map[string]string) string {
	const relation = `<Relationship Id="%s" Type="http://purl.oclc.org/ooxml/officeDocument/relationships/%[1]s" Target="/xl/%[1]s.xml"/>`
	parts := map[string]string{
		"xl/workbook.xml":            `<x:workbook><x:calcPr fullCalcOnLoad="1"/><x:sheets><x:sheet name="S" r:id="worksheet"/></x:sheets></x:workbook>`,
		"xl/_rels/workbook.xml.rels": fmt.Sprintf(relation, "worksheet") + fmt.Sprintf(relation, "styles") + fmt.Sprintf(relation, "sharedStrings"),
		"xl/styles.xml":              `<cellXfs><xf/><xf numFmtId="22"/><xf numFmtId="20"/></cellXfs>`,
		"xl/worksheet.xml":           "<worksheet><sheetData>" + rows + "</sheetData></worksheet>",
	}
	maps.Copy(parts, more)
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for _, name := range slices.Sorted(maps.Keys(parts)) {
		part, _ := archive.Create(name)
		_, _ = part.Write([]byte(parts[name]))
	}
	_ = archive.Close()
	return file.String()
}

func textCells(texts ...string) (cells string) {
	for _, text := range texts {
		cells += `<c t="inlineStr"><is><t>` + text + `</t></is></c>`
	}
	return cells
}

func TestWorkbooksAsOtherProgramsWriteThem(t *testing.T) {
	header := "<row>" + textCells("id", "p1 (min)", "p2 (min)", "due") + "</row>"
	job := func(cells string) string { return packed(header+"<row>"+textCells("A")+cells+"</row>", nil) }
	checkShapes(t, []shape{
		{file: job(`<c><v>2E1</v></c><c><v>9.9999999999999982</v></c><c t="d" s="1"><v>2027-01-13T09:00:00Z</v></c>`), jobs: "A 20 10 due 01-13 09:00"},
		{file: job(textCells("1,5") + `<c><v>1.5</v></c><c><v>46400</v></c>`), says: "--dates serial"},
		{file: job(textCells("1,5") + `<c><v>1.234</v></c><c s="1"><v>0</v></c>`), jobs: "A 1.5 1.234"},
		{file: job(`<c s="2"><v>0.0625</v></c><c><v>1</v></c>`), jobs: "A 90 1", says: "as the sheet holds it"},
		{file: job(`<c><v>1</v></c><c><v>1</v></c><c s="2"><v>0.5</v></c>`), says: "may be a time of day"},
		{file: job(`<c><f>1+1</f><v>0</v></c><c><v>1</v></c>`), says: "cell B2 is a formula with no saved result"},
		{file: job(`<c t="e"><v>#REF!</v></c><c><v>1</v></c>`), says: "the error #REF!"},
		{file: job(`<c t="s"><v>7</v></c>`), says: "damaged"},
		{file: packed(header+`<row hidden="1"><c t="s"><v>0</v></c><c><v>1</v></c><c><v>1</v></c></row>`,
			map[string]string{"xl/sharedStrings.xml": "<si><r><t>部</t></r><r><t>品</t></r><rPh><t>ブヒン</t></rPh></si>"}), jobs: "部品 1 1", says: "hides or filters out"},

		{file: packed(header, map[string]string{"xl/sharedStrings.xml": strings.Repeat(" ", 65<<20)}), says: "more than the limit of 64 MiB"},
		{file: packed(strings.Repeat(`<row><c r="XFD1"><v>1</v></c></row>`, 200), nil), says: "more cells than the limit"},
		{file: job(textCells(strings.Repeat("x", 2<<20))), says: "longer than 1 MiB"},
		{file: packed("", nil), says: "the workbook is empty"},
	})
}

func FuzzWorkbook(f *testing.F) {
	f.Add("<row>"+textCells("id", "p1", "p2", "due")+`</row><row r="3"><c r="A3" t="s"><v>0</v></c><c s="3"><f/><v>1.5</v></c><c s="2"><v>0.5</v></c><c s="1"><v>46400</v></c></row>`+
		`<row><c r="B4"><v>1</v></c></row><mergeCell ref="A3:A4"/>`, `[$-409]0.0 "min";@`)
	f.Fuzz(func(t *testing.T, rows, format string) {
		styles := `<numFmt numFmtId="164" formatCode='` + format + `'/><cellXfs><xf/><xf numFmtId="22"/><xf numFmtId="20"/><xf numFmtId="164"/></cellXfs>`
		data := packed(rows, map[string]string{"xl/styles.xml": styles, "xl/sharedStrings.xml": "<si><t>A</t></si>"})
		if file, err := ReadProblem([]byte(data), monday); err == nil && file.Problem.Validate() != nil {
			t.Errorf("accepted %+v", file)
		}
	})
}

// BenchmarkWorkbook reads a workbook of the most jobs that a cell takes, with ten columns. It reports how far the memory in use rises.
func BenchmarkWorkbook(b *testing.B) {
	var rows, texts strings.Builder
	rows.WriteString("<row>" + textCells("Order", "Product", "Customer", "Qty", "Setup 1 (min)", "Cycle 1 (s)", "Setup 2 (min)", "Cycle 2 (s)", "Release", "Due") + "</row>")
	for i := range engine.MaxJobs {
		fmt.Fprintf(&texts, "<si><t>WO-%06d</t></si><si><t>P-%d</t></si><si><t>Customer %d</t></si>", i, i%50, i)
		fmt.Fprintf(&rows, `<row r="%d">`, i+2)
		for k, number := range []float64{float64(3 * i), float64(3*i + 1), float64(3*i + 2), float64(1 + i%200), 30, 12.6, 10, 0.5 + float64(i%17), 46398.25, 46400 + float64(i)/1440} {
			fmt.Fprintf(&rows, `<c r="%c%d" s="%d" t="%s"><v>%v</v></c>`, 'A'+k, i+2, k/8, map[bool]string{true: "s", false: "n"}[k < 3], number)
		}
		rows.WriteString("</row>")
	}
	data := []byte(packed(rows.String(), map[string]string{"xl/sharedStrings.xml": texts.String()}))
	rows, texts = strings.Builder{}, strings.Builder{}
	held := func() float64 {
		samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
		metrics.Read(samples)
		return float64(samples[0].Value.Uint64()-samples[1].Value.Uint64()) / 1e6
	}
	runtime.GC()
	debug.FreeOSMemory()
	before, most := held(), 0.0
	for b.Loop() {
		done := make(chan struct{})
		go func() {
			defer close(done)
			if list, err := decoder.JobList(data, CSV{}, ten.Time()); err != nil || len(list.Jobs) != engine.MaxJobs {
				b.Errorf("%d jobs, %v", len(list.Jobs), err)
			}
		}()
		for reading := true; reading; most = max(most, held()) {
			select {
			case <-done:
				reading = false
			case <-time.After(5 * time.Millisecond):
			}
		}
	}
	b.ReportMetric(most-before, "MB-more")
}
