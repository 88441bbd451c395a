package codec

import (
	"strings"
	"testing"
)

func TestAQuantityUnderAnotherHeadingIsNotOnePiece(t *testing.T) {
	const lot, piece = "A 200×0.5 200×0.25", "A 0×0.5 0×0.25"
	list := func(headings, cells string) string {
		return "Order,Cycle 1 (s),Cycle 2 (s)," + headings + "\nA,30,15," + cells + "\n"
	}
	for _, heading := range []string{"Qty to make", "Q.tà", "No. of parts", "Amount", "Units", "Count", "Fertigungsmenge", "OpenQty", "Nb pièces"} {
		checkShapes(t, []shape{{file: list(heading, "200"), jobs: lot, says: "as quantity"}})
	}
	checkShapes(t, []shape{
		{file: list("Scrap qty,Qty to make,Parts per box", "3,200,50"), jobs: lot},
		{file: list("Qty open,Qty released", "200,300"), says: "--column quantity=HEADING"},
		{file: list("Volym", "200"), jobs: piece, says: `--column "quantity=Volym"`},
		{file: list("Amount", "199.00"), jobs: piece, says: `column "Amount"`},
		{file: "Order,Op,Cycle (s),Qty to make\nA,10,30,200\n,20,15,\n", jobs: lot},
		{file: "Seconds per piece\nOrder,M1,M2,Count\nA,30,15,200\n", jobs: lot},
		{file: list("Amount (EUR)", "200"), jobs: piece},
		{file: "Order,Qty to make,Run time 1 (s),Run time 2 (s)\nA,200,30,15\n", says: "each piece or of the whole lot"},
		{file: "id,p1,p2,Count\nA,1200,600,200\n", jobs: "A 20 10", says: `column "Count"`},
	})
}

func TestShortHeadingsForCyclesAndSetups(t *testing.T) {
	for _, times := range []string{"CT1 (s),CT2 (s),SU1 (min),SU2 (min)", "M1 each (s),M2 each (s),M1 prep (min),M2 prep (min)", "Tj 1 [s],Tj 2 [s],Tpz 1 [min],Tpz 2 [min]",
		"Time/pc op 10 (s),Time/pc op 20 (s),Setup op 10 (min),Setup op 20 (min)", "Zeit je Stück 1 (s),Zeit je Stück 2 (s),Rüsten 1 (min),Rüsten 2 (min)",
		"Per piece M1 (s),Per piece M2 (s),Tool change 1 (min),Tool change 2 (min)", "Sec per part 1,Sec per part 2,Setup 1 (min),Setup 2 (min)",
		"Unit time 1 (s),Unit time 2 (s),Setup time 1 (min),Setup time 2 (min)", "cycle1Seconds,cycle2Seconds,setup1Minutes,setup2Minutes"} {
		checkShapes(t, []shape{{file: "Order,Qty," + times + "\nA,200,30,15,30,10\n", jobs: "A 200×0.5+30 200×0.25+10"}})
	}
	checkShapes(t, []shape{
		{file: "Ticket,Prep (min),Paint (min)\nA,20,10\n", jobs: "A 20 10"},
		{file: "Traveler,2nd op (min),1st op (min)\nA,10,20\n", jobs: "A 20 10"},
		{file: "Task,Saw,Drill\nA,20 min,10 min\n", jobs: "A 20 10"},
		{file: "JobNum,OprSeq,ResourceGrpID,EstSetHours,EstProdHours\nA,10,SAW,1,0.5\nA,20,DRL,0,0.25\n", jobs: "A 30+60 15+0"},
		{file: "Production,Oper. No.,Resource,Process time (min)\nP1,10,1110,20\nP1,20,1120,10\nP2,10,1110,10\nP2,20,1120,15\n", jobs: "P1 20 10; P2 10 15"},
		{file: "Kommission,Oper. No.,Process time (min)\nP1,10,20\nP1,20,10\nP2,10,10\nP2,20,15\n", says: "--column id=HEADING"},
	})
}

func TestADueDateUnderAnotherHeading(t *testing.T) {
	for _, heading := range []string{"Ship date", "Finish by", "Req. date", "Delivery", "Fertig bis", "Customer due date", "Target date", "Kundentermin"} {
		checkShapes(t, []shape{{file: dues(heading, "2027-01-11", "20270112"), jobs: twoDays, says: "as due"}})
	}
	checkShapes(t, []shape{
		{file: dues("Ship date", "46398", "46399"), jobs: twoDays},
		{file: dues("Delivery", "46398", "46399"), jobs: twoDays, says: "as a spreadsheet counts days"},
		{file: dues("Delivery", "46398", "46399"), jobs: twoDays, options: CSV{Unit: "s"}},
		{file: dues("Delivery no.", "46398", "46399"), jobs: twoJobs},
		{file: dues("Delivery", "44001", "44002"), jobs: twoJobs},
		{file: dues("Delivery", "80001234", "46399"), jobs: twoJobs},
		{file: dues("Actual ship date", "2027-01-11", ""), jobs: twoJobs},
		{file: dues("Datum", "2027-01-11", ""), jobs: twoJobs, says: `--column "due=Datum"`},
		{file: dues("Ship date;Delivery", "2027-01-11;2027-01-12", ";"), jobs: twoJobs, says: `--column "due=Ship date"`},
	})
}

func TestFurtherSpellingsOfPackedAndAbsentDates(t *testing.T) {
	checkShapes(t, []shape{
		{file: dues("due", "2.0270111E7", "2.0270112E7"), jobs: twoDays},
		{file: dues("due", "20270111.0830", ""), says: "write it as in"},
		{file: dues("due", "-1", "13.01.2027 09:00"), jobs: oneDate, says: `"-1" in column "due" is read as no date`},
		{file: dues("due", "-1", "202701130900"), jobs: oneDate},
		{file: dues("Ship date", "-1", "13.01.2027 09:00"), jobs: oneDate},
		{file: dues("due", "#N/A", "13.01.2027 09:00"), jobs: oneDate},
		{file: dues("due", "<NULL>", "13.01.2027 09:00"), jobs: oneDate},
	})
}

func TestSummariesThatOnlyTheirPlaceOrTheirTimesShow(t *testing.T) {
	const header, coded, named = "Order,M1 (min),M2 (min)\n", "MO-1,20,10\nMO-2,10,15\n", "Bracket,20,10\nCover,10,15\n"
	const twoNames = "Bracket 20 10; Cover 10 15"
	checkShapes(t, []shape{
		{file: header + "Week 2,30,25\n" + named, jobs: twoNames, says: `the heading "Week 2"`},
		{file: header + "Status: Released,30,25\n" + named + "Σ,30,25\nØ,15,12.5\n", jobs: twoNames},
		{file: header + "--- Rush ---,,\n" + named + "Std. deviation,7.1,3.5\nVariance,50,12.5\n", jobs: twoNames},
		{file: header + "Acme,20,10\nMO-1,20,10\nBolt,10,15\nMO-2,10,15\n", jobs: twoOrders},
		{file: header + coded + "Average,15,12.5\nLongest,20,15\nQuickest,10,10\n", jobs: twoOrders},
		{file: header + coded + "All jobs,30,25\nPer job,15,12.5\n", jobs: twoOrders},
		{file: header + coded + "Capacity,480,480\nLoad,30,25\nUtilisation,6%,5%\n", jobs: twoOrders},
		{file: header + coded + "Free,450,455\n", jobs: twoOrders, says: `the summary "Free"`},
		{file: header + named + "Capacity,480,480\nLoad,30,25\nFree,450,455\n", jobs: twoNames, says: `the summary "Capacity"`},
		{file: header + named + "Total hours,0.5,0.42\nUtilisation,6%,5%\n", jobs: twoNames, says: `the summary "Total hours"`},
		{file: header + named + "Free,450,455\n", jobs: twoNames + "; Free 450 455", says: "looks like a summary"},
		{file: header + coded + "Headroom,450,455\n", jobs: twoOrders + "; Headroom 450 455", says: "unlike the others"},
		{file: header + "MO-1,20,10\nHeadroom,7,8\nMO-2,10,15\n", jobs: "MO-1 20 10; Headroom 7 8; MO-2 10 15", says: "unlike the others"},
		{file: "id,p1 (min),p2 (min),due\nA,20,10,\nLoad,10,15,13.01.2027 09:00\n", jobs: "A 20 10; Load 10 15 due 01-13 09:00"},

		{file: header + coded + "Average,15,12.5\nRush job,7,8\n", jobs: twoOrders + "; Rush job 7 8", says: "looks like a summary"},
		{file: header + "Sample,20,10\n" + "MO-1,20,10\n", jobs: "Sample 20 10; MO-1 20 10", says: "looks like a summary"},
		{file: header + "Repair: pump,7,8\n" + named, jobs: "Repair: pump 7 8; " + twoNames},
	})
}

func TestAUnitBesideTheHeadings(t *testing.T) {
	checkShapes(t, []shape{
		{file: "id,p1,p2,(minutes)\nA,20,10,\n", jobs: "A 20 10"},
		{file: "id,p1,p2,,All times in minutes\nA,20,10\n", jobs: "A 20 10"},
		{file: "id,p1,p2,Actual time in h,Hours\nA,1200,600,,\n", jobs: "A 20 10"},
	})
}

func TestUnitsInOtherTitlesAndColumns(t *testing.T) {
	for _, title := range []string{"Hours", "Workload in decimal hours", "Machine hours, week 2", "Week 2 - hrs", "Times expressed as hours"} {
		checkShapes(t, []shape{{file: title + "\nid,p1,p2\nA,1.5,2\n", jobs: "A 90 120"}})
	}
	checkShapes(t, []shape{
		{file: "The machine's opening hours\nid,p1,p2\nA,1200,600\n", jobs: "A 20 10"},
		{file: "id,Measure,Customer,p1,p2\nA,min,x,20,10\nB,h,y,1.5,2\n", jobs: "A 20 10; B 90 120"},
		{file: "id,p1,p2,Customer,Time base\nA,1,2,x,hours\n", jobs: "A 60 120"},
		{file: "id,p1,p2,Lead time,In\nA,1200,600,3,hours\n", jobs: "A 20 10"},
		{file: "id,p1,p2,Customer,Class\nA,1200,600,x,STD\n", jobs: "A 20 10"},
	})
}

func TestOperationNumbersUnderOtherHeadings(t *testing.T) {
	for _, heading := range []string{"Arbeitsfolge", "Routing seq", "Pos.", "Op. seq. no."} {
		checkShapes(t, []shape{{file: "Order," + heading + ",Machine,Time (min)\nA,20,Drill,10\nA,10,Saw,20\nB,20,Drill,15\nB,10,Saw,10\n", jobs: twoJobs, says: "as operation"}})
	}
	checkShapes(t, []shape{
		{file: "Order,Pos.,Machine,Time (min)\nA,10,Saw,20\nA,10,Drill,10\nB,20,Saw,10\nB,20,Drill,15\n", jobs: twoJobs, says: "the order of the rows"},
		{file: "Job,Operation description,Std. time (min)\nA,Cut,20\nA,Bore,10\n", jobs: "A 20 10"},
	})
}

func TestJobsInColumnsWithPlainLabels(t *testing.T) {
	checkShapes(t, []shape{
		{file: "Machine,A,B\n1,1200,600\n2,600,900\n", jobs: twoJobs},
		{file: "Order,A,B,C\nSaw,20 min,10 min,1 h\nDrill,10 min,15 min,2 h\n", jobs: twoJobs + "; C 60 120"},
		{file: "Order,A,B\nSaw,20 min,10 min\nDrill,10 min,15 min\nDue date,2027-01-11,2027-01-12\n", jobs: twoDays},
		{file: "Order,Saw,Drill,Paint\nA,20 min,10 min,1 h\nB,10 min,15 min,2 h\n", says: "--column"},
	})
}

func TestAListThatEndsWithinARowIsNoted(t *testing.T) {
	const full = "id,p1,p2,due\nA,1,1,1h\nB,1,1,\n"
	for file, want := range map[string]bool{full + "C,1,1": true, full + "C,1,1,": false, full + "C,1,1\nD,1,1": false} {
		list, err := decoder.JobList([]byte(file), CSV{}, ten.Time())
		if got := strings.Contains(strings.Join(list.Guessed, "\n"), "cut short"); err != nil || got != want {
			t.Errorf("%q: %v, %q", file, err, list.Guessed)
		}
	}
}

func TestShortIdsInOtherCodePagesAreRefused(t *testing.T) {
	list := func(id string) string { return "id;p1 (min);p2 (min)\n" + id + ";20;10\n" }
	checkShapes(t, []shape{
		{file: list("\xc7-101"), says: `"З-101" in windows-1251`},
		{file: list("101\xe0"), says: `"101а" in windows-1251`},
		{file: list("\x87\xa0\xaa\xa0\xa7-1"), says: "--encoding"},
		{file: list("\xd8-20"), jobs: "Ø-20 20 10"},
		{file: list("Vis \xe0 10\xa0\x96\xa02\xe8"), jobs: "Vis à 10\u00a0–\u00a02è 20 10"},
	})
}

func TestAFileOfNoKnownKindIsToldTheKinds(t *testing.T) {
	checkShapes(t, []shape{{file: "\x89PNG\r\n\x1a\n\x00\x00", says: "use CSV, an .xlsx workbook, JSON or CBOR"}})
}
