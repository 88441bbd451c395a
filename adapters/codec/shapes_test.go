package codec

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/simplifiedchinese"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// jobsText writes jobs as in "A 200×0.5+30 10 from 01-11 08:00 due 01-12 00:00", with times in minutes and dates in Berlin.
func jobsText(jobs []cell.Job) string {
	var texts []string
	for _, job := range jobs {
		text := job.ID
		minutes := func(length engine.Time) string { return fmt.Sprintf("%.6g", length.Seconds()/60) }
		for _, m := range []struct {
			whole        engine.Time
			cycle, setup *engine.Time
		}{{job.P1, job.Cycle1, job.Setup1}, {job.P2, job.Cycle2, job.Setup2}} {
			if m.whole == 0 && m.cycle != nil && *m.cycle != 0 {
				text += fmt.Sprintf(" %d×%s", job.Quantity, minutes(*m.cycle))
			} else {
				text += " " + minutes(m.whole)
			}
			if m.setup != nil {
				text += "+" + minutes(*m.setup)
			}
		}
		for word, at := range []cell.Instant{job.Release, job.Due} {
			if at != 0 {
				text += []string{" from ", " due "}[word] + strings.TrimPrefix(at.Time().In(berlin).Format("2006-01-02 15:04"), "2027-")
			}
		}
		texts = append(texts, strings.TrimSpace(strings.Join([]string{text, job.Product + string(job.Data.Raw)}, " ")))
	}
	return strings.Join(texts, "; ")
}

// shape is a file with the jobs that it must give and a part of what must be said about it. With no jobs, it must be refused.
type shape struct {
	file, jobs, says string
	options          CSV
}

func checkShapes(t *testing.T, shapes []shape) {
	t.Helper()
	for _, s := range shapes {
		list, err := Decoder{Zone: berlin}.JobList([]byte(s.file), s.options, ten.Time())
		jobs, said := jobsText(list.Jobs), strings.Join(slices.Concat(list.Guessed, list.Ignored), "\n")
		if err != nil {
			jobs, said = "", err.Message
		}
		if jobs != s.jobs || !strings.Contains(said, s.says) {
			t.Errorf("%.300q\n got %s\nwant %s\nsaid %s\nwant %s", s.file, jobs, s.jobs, said, s.says)
		}
	}
}

const (
	twoJobs   = "A 20 10; B 10 15"
	twoOrders = "MO-1 20 10; MO-2 10 15"
	twoDays   = "A 20 10 due 01-11 00:00; B 10 15 due 01-12 00:00"
	twoTimes  = "A 20 10 due 01-11 08:30; B 10 15 due 01-12 14:00"
	oneDate   = "A 20 10; B 10 15 due 01-13 09:00"
)

func dues(heading, first, second string) string {
	return fmt.Sprintf("id;p1 (min);p2 (min);%s\nA;20;10;%s\nB;10;15;%s\n", heading, first, second)
}

func TestDatesWrittenAsNumbers(t *testing.T) {
	checkShapes(t, []shape{
		{file: dues("due", "20270111", "20270112"), jobs: twoDays, says: "YYYYMMDD"},
		{file: dues("due", "20270111", "20270112"), jobs: twoDays, options: CSV{Unit: "min"}},
		{file: dues("due", "20270111.0", "20270112.0"), jobs: twoDays},
		{file: dues("due", "20.270.111", "20.270.112"), jobs: twoDays},
		{file: dues("due", "202701110830", "202701121400"), jobs: twoTimes},
		{file: dues("due", "20270111083000", "20270112140000"), jobs: twoTimes},
		{file: dues("due", "20270111 0830", "20270112T140000"), jobs: twoTimes},
		{file: dues("due", "20270111_083000", "20270112 14:00"), jobs: twoTimes},
		{file: dues("due", "20270111T073000Z", "20270112T1300Z"), jobs: twoTimes},
		{file: dues("Due date;Due time", "20270111;083000", "20270112;140000"), jobs: twoTimes},
		{file: dues("Liefertermin;Uhrzeit", "11.01.2027;830", "12.01.2027;1400"), jobs: twoTimes},
		{file: dues("Basic finish date;Basic finish time", "11.01.2027;08:30:00", "12.01.2027;14:00:00"), jobs: twoTimes},
		{file: dues("Due date;Due time", "20270111;soon", "20270112;"), says: "not a time of day"},
		{file: dues("due", "20270111", "20271345"), says: "is not a date such as"},
		{file: dues("due", "13012027", "1022027"), jobs: "A 20 10 due 01-13 00:00; B 10 15 due 02-01 00:00"},
		{file: dues("due", "11012027", "12012027"), says: "--dates dmy or --dates mdy"},
		{file: dues("due", "11012027", "12012027"), jobs: twoDays, options: CSV{Dates: "dmy"}},
		{file: dues("due", "270111", "270112"), says: "--dates ymd"},
		{file: dues("due", "270111", "270112"), jobs: twoDays, options: CSV{Dates: "ymd"}},
		{file: dues("Due date", "1270111", "1270112"), jobs: twoDays, says: "CYYMMDD"},
		{file: dues("Due date", "127011", "127012"), jobs: twoDays, says: "CYYDDD"},
		{file: dues("due", "202702", "202703"), says: "a year with its week"},
		{file: dues("due", "1799652600", "1799758800"), jobs: twoTimes},
		{file: dues("due", "46398", "46399,5"), says: "--dates serial", options: CSV{Unit: "min"}},
		{file: dues("due", "46398", "46399"), jobs: twoDays, options: CSV{Dates: "serial"}},
		{file: dues("Due date", "46398.3541666667", "46399.5833333333"), jobs: twoTimes, says: "counts days"},
		{file: dues("due", "2027-01-11", "46399"), jobs: twoDays, says: "counts days"},
		{file: dues("Due date", "2958465", "46400,375"), jobs: oneDate},
		{file: dues("due", "2958465", "46400"), says: "--dates serial"},
		{file: dues("due", "45000", "46400"), says: "--dates serial"},
		{file: dues("due", "2,02701E+11", ""), says: "has rounded"},
		{file: dues("due (s)", "46380", "46440"), jobs: "A 20 10 due 01-11 23:53; B 10 15 due 01-11 23:54"},
		{file: `[{"id": "A", "p1": 1200, "p2": 600, "due": 20270111}]`, jobs: "A 20 10 due 01-11 00:00"},
	})
}

func TestDatesOfOtherSystemsAndLanguages(t *testing.T) {
	for _, date := range []string{"11-JAN-27 08.30.00.000000 AM", "2027-01-11-08.30.00.000000", "Jan 11 2027  8:30:00:000AM", "/Date(1799652600000)/", "DT#2027-01-11-08:30:00",
		"Mo, 11. Januar 2027 08:30 Uhr", "11 janv. 2027 08h30", "11 de enero de 2027 8:30", "2027年1月11日 08:30", "11.01.2027 08.30", "11JAN2027 08:30", "11 января 2027 08:30"} {
		checkShapes(t, []shape{{file: dues("due", date, "2027-01-12 14:00"), jobs: twoTimes}})
	}
}

func TestTheMarksForNoDate(t *testing.T) {
	for _, none := range []string{"00.00.0000", "0000-00-00", "0000-00-00 00:00:00", "00000000", "0", "00/00/00", "  .  .    ", "31.12.9999", "99991231", "99999999", "9999-12-31 23:59:59.997",
		"9999-12-31T23:59:59Z", "1753-01-01 00:00:00.000", "01.01.1900", "1900-01-01T12:00:00Z", "12/30/1899", "00.01.1900", "0001-01-01T00:00:00", "1970-01-01 01:00:00",
		"31-DEC-4712", "31.12.2099", "31.12.99", "2154-12-31", "2079-06-06", "False", "infinity", "NULL", `\N`, "NaT", "?", "12:00:00 AM", "19000101"} {
		checkShapes(t, []shape{{file: dues("due", none, "13.01.2027 09:00"), jobs: oneDate}})
	}
	checkShapes(t, []shape{
		{file: dues("release;due", "00.00.0000;31.12.9999", "11.01.2027 08:00;13.01.2027 09:00"), jobs: "A 20 10; B 10 15 from 01-11 08:00 due 01-13 09:00", says: "no date"},
		{file: dues("due", "00000000", "20270112"), jobs: "A 20 10; B 10 15 due 01-12 00:00"},
		{file: dues("due", "11.01.1927", ""), says: "before 1974"},
		{file: dues("due", "ASAP", ""), says: "is not a date"},
	})
}

func TestADueDateWithoutATime(t *testing.T) {
	const ends = "A 20 10 due 01-12 00:00; B 10 15 due 01-13 00:00"
	endOfDay := CSV{DueTime: "24:00"}
	checkShapes(t, []shape{
		{file: dues("due", "2027-01-11", "2027-01-12"), jobs: twoDays, says: "--due-time 24:00, or set due_time"},
		{file: dues("due", "2027-01-11", "20270112"), jobs: ends, options: endOfDay},
		{file: dues("due", "2027-01-11 00:00:00.000", "2027-01-12 00:00:00.000"), jobs: ends, options: CSV{Usual: &endOfDay}},
		{file: dues("due", "2027-01-11 00:00", "2027-01-12 14:00"), jobs: "A 20 10 due 01-11 00:00; B 10 15 due 01-12 14:00", options: endOfDay},
		{file: dues("release", "2027-01-12", ""), jobs: "A 20 10 from 01-12 00:00; B 10 15", options: endOfDay},
		{file: `{"id": "A", "p1": 1200, "p2": 600, "due": "2027-01-11"}`, jobs: "A 20 10 due 01-11 16:30", options: CSV{DueTime: "16:30"}},
		{file: dues("due", "", ""), says: "not a time of day", options: CSV{DueTime: "25:00"}},
	})
}

func TestRowsThatAreNoJobs(t *testing.T) {
	const header, one, two = "Order,Machine 1 (min),Machine 2 (min)\n", "MO-1,20,10\n", "MO-2,10,15\n"
	checkShapes(t, []shape{
		{file: header + "Confirmed (2),30,25\n" + one + two + "Average,15,12.5\n", jobs: twoOrders, says: `"Confirmed (2)" on line 2`},
		{file: header + "Confirmed\u00a0(2),30,25\n    Table (1),20,10\n" + one + "    Chair (1),10,15\n" + two, jobs: twoOrders},
		{file: header + "Week 2,,\n" + one + "Customer: Acme\n" + two + "Page 1 of 1\n", jobs: twoOrders, says: `"Week 2"`},
		{file: header + one + "Acme Total,20,10\n" + two + "Total Beta Ltd,10,15\nGrand Total,30,25\n", jobs: twoOrders},
		{file: header + one + two + "Min,10,10\nMax,20,15\nCount,2,2\nStd dev,7.07,3.54\nMittelwert,15,12.5\nИтого,30,25\n合計,30,25\n", jobs: twoOrders},
		{file: header + one + ",20,10\n" + two + ",10,15\n,30,25\n", jobs: twoOrders, says: "the totals on line 3"},
		{file: header + "Acme Ltd,30,25\n" + one + two + "Beta,5,5\nMO-3,5,5\n", jobs: twoOrders + "; MO-3 5 5", says: `"Beta"`},
		{file: header + "KW 2,30,25\n" + one + two + "2027-01-18,5,5\nMO-3,5,5\n", jobs: twoOrders + "; MO-3 5 5", says: `"KW 2"`},
		{file: header + one + two + "Sub-total,30,25\nMean value,15,12.5\nLongest,20,15\nNumber of orders,2,2\n", jobs: twoOrders},
		{file: "Customer," + header + "Acme,,30,25\n," + one + "," + two + "Beta,,5,5\n,MO-3,5,5\n", jobs: twoOrders + "; MO-3 5 5"},
		{file: header + one + two + "Yekun,30,25\n", jobs: twoOrders, says: `"Yekun"`},
		{file: "Customer," + header + "Total," + one + "Total Ergebnis,,20,10\nBeta," + two, jobs: twoOrders},
		{file: "11.01.2027 Dynamic List Display 1\n------------\n|Order|M1 (min)|M2 (min)|\n|----------|\n|MO-1 |  20 |  10 |\n|*    |  20 |  10 |\n|MO-2 |  10 |  15 |\n|**   |  30 |  25 |\n-----\n", jobs: twoOrders},
		{file: " id | p1_min | p2_min\n----+----+---\n MO-1 | 20 | 10\n MO-2 | 10 | 15\n(2 rows)\n", jobs: twoOrders},
		{file: "+--+--+\n| id | p1_min | p2_min |\n+--+--+\n| MO-1 | 20 | 10 |\n| MO-2 | 10 | 15 |\n+--+--+\n2 rows in set (0.00 sec)\n", jobs: twoOrders},

		{file: header + "A,30,25\nB,20,10\nC,10,15\n", jobs: "A 30 25; B 20 10; C 10 15"},
		{file: header + "Bracket (2),7,8\nCover,20,10\nShaft,10,15\n", jobs: "Bracket (2) 7 8; Cover 20 10; Shaft 10 15"},
		{file: header + "Total rebuild,7,8\nMax,3,3\nPump,20,10\n", jobs: "Total rebuild 7 8; Max 3 3; Pump 20 10", says: "looks like a summary"},
		{file: header + one + "Rush job,20,10\nSUM-1,1,1\nMO-1 (2),1,1\n", jobs: "MO-1 20 10; Rush job 20 10; SUM-1 1 1; MO-1 (2) 1 1"},
		{file: header + one + "MO-2,,\n", says: "p1: is missing"},
		{file: header + one + ",7,8\n", says: "id: is missing"},
	})
}

func TestUnitsOutsideTheHeadings(t *testing.T) {
	const plain, mixed = "id,p1,p2\nA,20,10\nB,10,15\n", "A 20 10; B 90 120"
	for _, title := range []string{"Week 2 - all times in minutes\n\n", "Wochenplan (Zeiten in Min.)\n", "Time unit:,MIN\n", "Temps en minutes\n", "Tiempos [min]\n", "Время в минутах\n",
		"単位：分\n", ",min,min\n", ",Minutes,\n", "Unit,[min],[min]\n", "Plan for the next 24 hours; times in minutes\n"} {
		checkShapes(t, []shape{{file: title + plain, jobs: twoJobs, says: "unit"}})
	}
	checkShapes(t, []shape{
		{file: ",Times in minutes,\nid,p2,p1\nA,10,20\nB,15,10\n", jobs: twoJobs},
		{file: plain + "All times in minutes\n", jobs: twoJobs},
		{file: "Times in hours\n" + plain, jobs: twoJobs, says: `"hours"`, options: CSV{Unit: "min"}},
		{file: "Times in minutes\n" + plain, jobs: twoJobs, options: CSV{Usual: &CSV{Unit: "h"}}},
		{file: "Shift of 480 minutes\nid,p1,p2\nA,1200,600\n", jobs: "A 20 10", says: "not taken into account"},
		{file: ",min,h\nid,p1,p2\nA,20,0.5\n", jobs: "A 20 30"},
		{file: "Machine 1 in minutes; machine 2 in hours\nid,p1,p2\nA,20,0.5\n", jobs: "A 20 30"},
		{file: "Setup in minutes, cycle in seconds\nid,qty,setup 1,cycle 1,cycle 2\nA,10,5,30,60\n", jobs: "A 10×0.5+5 10×1"},
		{file: "Minutes for setup, seconds for cycle\nid,qty,setup 1,cycle 1,cycle 2\nA,10,5,30,60\n", says: "several units"},
		{file: "Times in 1/100 h\n" + plain, says: "is not a unit"},
		{file: "id,p1（min）,p2【分】\nA,20,10\n", jobs: "A 20 10"},
		{file: "id,p1,p2\nA,T#2m30s,time#1h_30m\n", jobs: "A 2.5 90"},

		{file: "id,p1,p2,Unit\nA,20,10,min\nB,1.5,2,h\n", jobs: mixed, says: `column "Unit" gives the unit`},
		{file: "Auftrag;Zeiteinheit;Maschine 1;Maschine 2\nA;MIN;20;10\nB;STD;1,5;2\n", jobs: mixed},
		{file: "id,p1,Unit,p2,Unit\nA,20,MIN,600,S\nB,1.5,H,120,MIN\n", jobs: mixed},
		{file: "id,Unit,p1,Unit,p2\nA,MIN,20,S,600\nB,H,1.5,MIN,120\n", jobs: mixed},
		{file: "id,p1,,p2,\nA,20,min,600,s\nB,1.5,h,120,min\n", jobs: mixed},
		{file: "id,p1,p2,p2_unit,Unit 1\nA,20,600,Seconds,Minutes\nB,1.5,2,Hour(s),HUR\n", jobs: mixed},
		{file: "id,Qty,UoM,p1,p2,Time UoM\nA,5,M,20,10,min\nB,5,EA,1.5,2,h\n", jobs: mixed},
		{file: "id,qty,Setup 1,Setup 2,Setup unit,Cycle 1,Cycle 2,Cycle unit\nA,10,1,2,h,30,60,s\n", jobs: "A 10×0.5+60 10×1+120"},
		{file: "id,qty,p1,p2,Unit\nA,10,30,60,s/pc\nB,10,10,15,min\n", jobs: "A 10×0.5 10×1; B 10 15"},
		{file: "id,p1,p2,Einheit\nA,1200,600,IM\n", jobs: "A 20 10", says: `"IM" in column "Einheit"`},
		{file: "id,p1,p2,Unit\nA,２０,10,min\n", jobs: "A 20 10"},
		{file: "id,p1,p2,Size\nA,1200,600,S\nB,600,900,M\n", jobs: twoJobs, says: `column "Size"`},
		{file: "id,p1,p2,Unit\nA,20,10,min\nB,1,2,\n", says: "gives no unit"},
		{file: "id,p1,p2,Unit\nA,20,10,min\nB,1,2,shifts\n", says: "not a unit of time"},
		{file: "id,qty,p1,p2,Unit\nA,9,20,10,pcs/h\n", says: "not a unit of time"},
		{file: "id,p1 (min),p2 (min),Unit\nA,20,10,h\n", says: "disagree"},
	})
}

func TestARowForEachOperation(t *testing.T) {
	const header = "Order,Operation,Work center,Duration (min)\n"
	const packed = header + "MO-1,10,Saw,20\nMO-1,20,Drill,10\nMO-1,30,Pack,5\nMO-2,10,Saw,10\nMO-2,20,Drill,15\n"
	checkShapes(t, []shape{
		{file: header + "MO-1,10,Saw,20\nMO-1,20,Drill,10\nMO-2,10,Saw,10\nMO-2,20,Drill,15\n", jobs: twoOrders, says: `"Saw" as machine 1`},
		{file: header + "MO-1,0020,Drill,10\nMO-2,100,Drill,15\nMO-2,90,Saw,10\nMO-1,0010,Saw,20\n", jobs: twoOrders},
		{file: header + "MO-1,10,Saw,20\n,20,Drill,10\nTotal,,,30\nMO-2,10,Saw,10\n,20,Drill,15\n,,,25\n", jobs: twoOrders},
		{file: "Order,Due,Op,Time (min)\nMO-1,2027-01-13 09:00,,\n,,Op 10,20\n,,Op 20,10\n", jobs: "MO-1 20 10 due 01-13 09:00"},
		{file: "job_id,machine_id,minutes\nMO-1,2,10\nMO-2,2,15\nMO-1,1,20\nMO-2,1,10\n", jobs: twoOrders, says: "their names"},
		{file: "Job,Operation,Hours\nA,Cutting,0.5\nA,Welding,1\n", jobs: "A 30 60", says: "the order of the rows"},
		{file: "Order,Seq,Time (min)\nMO-1,10,20\nMO-1,30,10\nMO-2,20,15\nMO-2,5,10\n", jobs: twoOrders},
		{file: "Auftrag;Vorgang;Arbeitsplatz;Rüstzeit;Einheit;Bearbeitungszeit;Einheit\n1001;0010;SAEGE;0,5;H;20;MIN\n1001;0020;BOHR;5;MIN;10,5;MIN\n", jobs: "1001 20+30 10.5+5"},
		{file: "AUFNR\tVORNR\tARBPL\tGAMNG\tBMSCH\tMachine time\tUnit\n1001\t0010\tS1\t200\t100\t50\tMIN\n1001\t0020\tB1\t200\t10\t1\tH\n", jobs: "1001 200×0.5 200×6"},
		{file: "Reference,Product,Work Orders/Work Order,Work Orders/Work Center,Work Orders/Expected Duration\nWH/MO/1,Table,Cut,Saw,20\n,,Bore,Drill,10\n", jobs: "WH/MO/1 20 10 Table", says: "minutes"},
		{file: "Work Order,Manufacturing Order,Work Center,Expected Duration\nCut,MO-1,Saw,20:00\nBore,MO-1,Drill,10:00\n", jobs: "MO-1 20 10"},
		{file: "Order;Material;Order quantity;Unit;Op.;Work ctr;Value;Un.\n1001;M-1;200;PC;0010;SAW01;1,5;H\n1001;M-1;200;PC;0020;DRL01;45;MIN\n", jobs: "1001 90 45 M-1", says: "the whole lot"},
		{file: "Order,Op,Std hours\nA,10,1\nA,20,2\n", jobs: "A 60 120"},
		{file: "Order,Op,Machine,Time (min)\nA,10,Machine 2,5\nA,20,Machine 1,6\n", says: "goes to machine 1 first"},
		{file: header + "MO-1,10,Säge,20\nMO-1,20,Drill,10\nMO-2,10,Sa\u0308ge,10\nMO-2,20,Drill,15\n", jobs: twoOrders},
		{file: "Week 2 - all times in minutes\nProgram;Duration;Operation;Order\n7;20;10;A\n7;10;20;\n", jobs: "A 20 10"},
		{file: "Week 2;times in minutes\nOrder;Program;Price;Operation;Duration\nA;7;9;10;20\nA;7;9;20;10\n", jobs: "A 20 10"},
		{file: "Order,Op,Duration (min),Teardown (min),Inspection (min)\nA,10,20,1,1\nA,20,10,1,1\n", jobs: "A 20 10"},
		{file: "OF;Opération;Poste de charge;Durée (h)\nA;10;Scie;0,5\nA;20;Perceuse;1\n", jobs: "A 30 60"},
		{file: "Order,Qty,Op,Machine,Setup (min),Time (s/pc)\nA,10,10,Saw,5,30\nA,10,20,Drill,6,60\n", jobs: "A 10×0.5+5 10×1+6"},
		{file: header + "MO-1,10,Saw,20\nMO-1,20,Drill,10\nMO-2,10,Drill,15\n", jobs: "MO-1 20 10; MO-2 0 15", says: "no operation on machine 1"},
		{file: "Order,Op,Due,Time (min)\nA,20,2027-01-13 09:00,10\nA,10,2027-01-12 09:00,20\n", jobs: "A 20 10 due 01-13 09:00", says: "differ in due"},
		{file: "Order,Op,Time (min),Program,Drawing\nA,10,20,7,D1\nA,20,10,8,D1\n", jobs: `A 20 10 {"Program_1":7,"Program_2":8,"Drawing":"D1"}`, options: CSV{Keep: []string{"Program", "Drawing"}}},

		{file: packed, says: `"MO-1" has a third operation, "30 Pack"`},
		{file: packed, jobs: twoOrders, says: `the operations on "Pack"`, options: CSV{Machines: []string{"saw,drill"}}},
		{file: packed, says: `no row names "Dril"`, options: CSV{Machines: []string{"Saw", "Dril"}}},
		{file: header + "MO-1,10,Saw A,20\nMO-1,20,Drill,10\nMO-2,10,Saw B,10\nMO-2,20,Drill,15\n", jobs: twoOrders, options: CSV{Machines: []string{"Saw A|Saw B", "Drill"}}},
		{file: header + "MO-1,10,Saw,20\nMO-1,20,Drill,10\nMO-2,10,Saw,10\nMO-2,20,Mill,15\n", says: `"Mill"`},
		{file: header + "MO-1,10,Saw,20\nMO-1,20,Drill,10\nMO-2,10,Drill,10\nMO-2,20,Saw,15\n", says: `"MO-2" has "10 Drill" before "20 Saw"`},
		{file: header + "MO-1,10,Saw,20\nMO-1,20,Saw,10\nMO-2,10,Saw,10\nMO-2,20,Drill,15\n", says: "two operations on machine 1"},
		{file: "Order,Machine,Time (min)\nA,Drill,10\nB,Drill,15\nA,Saw,20\nB,Saw,10\n", says: "--machines"},
		{file: "Order,Qty,Op,Time (min)\nA,5,10,1\nA,6,20,1\n", says: "make them agree"},
		{file: "Prod. Order No.,Operation No.,Input Quantity,Run Time,Run Time Unit of Meas. Code\nA,10,5,2,MINUTES\nA,20,5,1,HOURS\n", says: `--column "cycle=Run Time"`},
		{file: "Prod. Order No.,Operation No.,Input Quantity,Run Time,Run Time Unit of Meas. Code\nA,10,5,2,MINUTES\nA,20,5,1,HOURS\n", jobs: "A 5×2 5×60", options: CSV{Columns: []string{"cycle=Run Time"}}},
	})
}

func TestAColumnForEachJob(t *testing.T) {
	inMinutes := CSV{Unit: "min"}
	checkShapes(t, []shape{
		{file: "Job,A,B\nMachine 1,20,10\nMachine 2,10,15\n", jobs: twoJobs, says: "each column is read as a job", options: inMinutes},
		{file: "Times in minutes;;\n;A;B;Total\nM1;20;10;30\nM2;10;15;25\nTotal;30;25;55\n", jobs: twoJobs, says: "the totals on column D"},
		{file: "Machine \\ Job,A,B\nSaw (min),20,10\nDrill (min),10,15\n", jobs: twoJobs},
		{file: "Auftrag\tEinheit\tA\tB\nMaschine 1\tmin\t20\t10\nMaschine 2\ts\t600\t900\nTermin\t\t\t13.01.2027 09:00\n", jobs: oneDate},
		{file: "Job,A,B,Remarks\nM1,20,10,new saw\n  \nM2,10,15,\n", jobs: twoJobs, says: `"Remarks" on column D`, options: inMinutes},
		{file: "Job,1,2\nOp 10,20,10\nOp 20,10,15\n", jobs: "1 20 10; 2 10 15", options: inMinutes},
		{file: "Machine,A,B\nCut,20,10\nWeld,10,15\n", jobs: twoJobs, options: CSV{Unit: "min", Machines: []string{"Cut,Weld"}}},
		{file: "Job,A,B\nMachine 1,20,x\nMachine 2,10,15\n", says: `column C: job "B": p1`},
		{file: "Job,A,B\nMachine 1,20,10\nMachine 2,10,15\nMachine 3,1,1\n", jobs: twoJobs, says: `"Machine 3"`, options: inMinutes},
		{file: "Job,P1,P2\nMachine 1,20,10\nMachine 2,10,15\n", says: "--layout"},
		{file: "Job,P1,P2\nMachine 1,20,10\nMachine 2,10,15\n", jobs: "P1 20 10; P2 10 15", options: CSV{Unit: "min", Layout: "columns"}},
		{file: "id,p1,p2\nMast,20,10\nMantle,10,15\n", jobs: "Mast 20 10; Mantle 10 15", options: inMinutes},
		{file: "id,p1,p2\nM1,20,10\nM2,10,15\n", jobs: "M1 20 10; M2 10 15", options: inMinutes},
	})
}

func TestOtherHeadings(t *testing.T) {
	for _, header := range []string{"Job,Machine A,Machine B", "Order,Work Center 1,Work Center 2", "Works Order,Op 10,Op 20", "No.,WC10,WC20", "Job,First machine,Second machine",
		"Orden,Máquina 1,Máquina 2", "Заказ,Станок 1 (мин),Станок 2 (мин)", "工单,工序1,工序2", "Job,Saw (min),Drill (min)", "Job,Cutting time,Welding time", "FA,Station I,Station II"} {
		checkShapes(t, []shape{{file: header + "\nA,20,10\nB,10,15\n", jobs: twoJobs, says: "as p2", options: CSV{Unit: "min"}}})
	}
	const lot = "A 200×0.5+30 200×0.25+10"
	checkShapes(t, []shape{
		{file: "Job,Op 20 (min),Op 10 (min),Total (min)\nA,10,20,30\n", jobs: "A 20 10"},
		{file: "Job,Machine 1,Time 1 (min),Machine 2,Time 2 (min)\nA,Saw,20,Drill,10\n", jobs: "A 20 10"},
		{file: "Job,Hours machine 2,Minutes on machine 1\nA,1,2\n", jobs: "A 2 60"},
		{file: "Job,Saw,Drill\n,min,h\nA,1,2\n", jobs: "A 1 120", says: `"Saw" is read as p1`},
		{file: "Times in minutes\nJob,Saw,Drill,Total\nA,1,2,3\n", jobs: "A 1 2", says: `"Saw" is read as p1`},
		{file: "Job,Op 10,Op 20,Op 30\nA,1,2,3\n", says: `"Op 30"`},
		{file: "Job,Setup (min),Run (min)\nA,1,2\n", says: "--column p1=HEADING"},
		{file: "Job,Saw pcs/h,Drill pcs/h\nA,1,2\n", says: "--column p1=HEADING"},
		{file: "Job,Time,Time\nA,20,10\n", jobs: "A 20 10", options: CSV{Unit: "min", Columns: []string{"p1=#2", "p2=#3"}}},
		{file: "Job,Cut,Weld\nA,20,10\n", jobs: "A 20 10", options: CSV{Usual: &CSV{Unit: "min", Columns: []string{"p1=Cut", "p2=Weld"}}}},
		{file: "id,p1 (min),p2 (min)\nA,20,10\n", jobs: "A 20 10", options: CSV{Usual: &CSV{Columns: []string{"p1=Cut"}, Layout: "operations", Sheet: "Plan", Keep: []string{"Program"}}}},

		{file: "Order,Qty,Setup 1 (min),Cycle 1 (s),Setup 2 (min),Cycle 2 (s)\nA,200,30,30,10,15\n", jobs: lot},
		{file: "Order,Part no.,Order qty,Saw setup (min),Saw cycle (s),Drill setup (min),Drill cycle (s)\nA,007,200 pcs,30,30,10,15\n", jobs: lot + " 007"},
		{file: "Auftrag;Sollmenge;tr 1 [min];te 1 [min];tr 2 [min];te 2 [min]\nA;200 Stk.;30;0,5;10;0,25\n", jobs: lot},
		{file: "Order,Qty,Machine 1,,Machine 2,\n,,Setup (min),Cycle (s),Setup (min),Cycle (s)\nA,200,30,30,10,15\n", jobs: lot},
		{file: ",,Setup (min),,Cycle time (s),\nOrder,Qty,M1,M2,M1,M2\nA,200,30,10,30,15\n", jobs: lot},
		{file: ",,Cycle time (s),\nOrder,Qty,Machine 1,Machine 2\nA,200,30,15\n", jobs: "A 200×0.5 200×0.25"},
		{file: "Order,Times (min),,Due\n,Machine 1,Machine 2,\nA,20,10,\nB,10,15,2027-01-13 09:00\n", jobs: oneDate},
		{file: "Order,Qty,Run time 1 (s),Run time 2 (s)\nA,200,30,15\n", says: "each piece or of the whole lot"},
	})
}

func TestKeptColumnsBecomeData(t *testing.T) {
	const file = "id;p1;p2;Program;Drawing no;Feed;data\nA;1200;600;12;007;1,5;\"{\"\"k\"\":1}\"\nB;600;900;;1,10;NULL;\n"
	checkShapes(t, []shape{
		{file: file, jobs: `A 20 10 {"k":1,"Program":12,"dwg":"007","feed":1.5}; B 10 15 {"dwg":"1,10"}`, options: CSV{Keep: []string{"Program", "dwg=Drawing no", "feed"}}},
		{file: file, says: `there is no column "Colour"`, options: CSV{Keep: []string{"Colour"}}},
		{file: file, says: `the key "k" twice`, options: CSV{Keep: []string{"k=Feed"}}},
	})
}

func TestFilesThatAreNotUnicode(t *testing.T) {
	in := func(page encoding.Encoding, text string) string {
		encoded, err := page.NewEncoder().String(text)
		if err != nil {
			t.Fatal(err)
		}
		return encoded
	}
	list := func(page encoding.Encoding, id string) string {
		return in(page, "id;p1 (min);p2 (min)\n"+id+";20;10\n")
	}
	checkShapes(t, []shape{
		{file: list(charmap.Windows1251, "Заказ-1"), says: `"Заказ-1" in windows-1251`},
		{file: list(charmap.Windows1251, "ПЗ-1"), says: "--encoding (the query parameter"},
		{file: list(charmap.Windows1251, "Заказ-1"), jobs: "Заказ-1 20 10", options: CSV{Encoding: "cp1251"}},
		{file: list(charmap.CodePage866, "Заказ-1"), jobs: "Заказ-1 20 10", options: CSV{Encoding: "866"}},
		{file: list(charmap.Windows1250, "Wał-1 Łódź"), says: "--encoding"},
		{file: list(charmap.Windows1250, "Hřídel"), jobs: "Høídel 20 10", says: "--encoding"},
		{file: list(charmap.Windows1253, "Άξονας"), says: "--encoding"},
		{file: list(japanese.ShiftJIS, "部品-1"), says: "--encoding"},
		{file: list(simplifiedchinese.GBK, "零件-1"), jobs: "零件-1 20 10", options: CSV{Encoding: "gbk"}},
		{file: list(charmap.Windows1252, "Größe Ø20 m³ ação"), jobs: "Größe Ø20 m³ ação 20 10", says: "Windows-1252"},
		{file: "id;p1 (min);p2 (min)\nЗаказ-1;20;10\n", jobs: "Заказ-1 20 10", options: CSV{Encoding: "windows-1251"}},
		{file: in(charmap.Windows1251, "Заказ;Станок 1 (мин);Станок 2 (мин)\nВал;20;10\n"), jobs: "Вал 20 10", says: "read as windows-1251"},
		{file: in(japanese.ShiftJIS, "注文番号,機械1（分）,機械2（分）\n部品,20,10\n"), jobs: "部品 20 10", says: "read as shift_jis"},
		{file: in(charmap.Windows1251, "id;p1 (min);p2 (min);Customer\nA;20;10;Завод\n"), jobs: "A 20 10"},
		{file: list(charmap.Windows1252, "A"), says: "not a known encoding", options: CSV{Encoding: "klingon"}},
		{file: "<html><table><tr><td>id", says: "save it as .xlsx or CSV"},
	})
}

func TestHolidaysAndHoursInOtherForms(t *testing.T) {
	options := monday
	options.Hours = "Mon-Fri 7:00:00-15:30:00"
	options.Holidays = []string{"24/12/2027 - 31/12/2027", "01/05/2027", "May 6, 2027", "20270517", "3. Oktober 2027", "2027-11-01 00:00:00", "1.1.28-2.1.28"}
	want := []string{"2027-12-24..2027-12-31", "2027-05-01", "2027-05-06", "2027-05-17", "2027-10-03", "2027-11-01", "2028-01-01..2028-01-02"}
	if got := mustRead(t, cleanCSV, options).Problem.Holidays; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	for text, says := range map[string]string{"01/05/2027": "--dates dmy", "Easter": "is not like"} {
		options.Holidays = []string{text}
		_, err := ReadProblem([]byte(cleanCSV), options)
		wantError(t, asError(err), says)
	}
}

func TestUnixTimesInAJobListAreDatesAlsoWithoutACell(t *testing.T) {
	file := mustRead(t, fmt.Sprintf("id,p1,p2,due\nA,1,1,%d\n", ten.Time().Add(time.Hour).Unix()), monday)
	if due := *cmp.Or(file.Problem.Jobs[0].Due, new(engine.Time)); due != engine.Hour {
		t.Errorf("due after %d ms", due)
	}
}

// Whatever a table holds, it is refused or gives jobs that can be planned and shown.
// Run it with -fuzzminimizetime 1x: by default the fuzzer spends up to a minute on shrinking each input that reaches new code.
func FuzzShapes(f *testing.F) {
	for _, text := range []string{
		"Times in minutes\nOrder;Operation;Work center;Duration;Unit;Due date;Time;Qty;Base quantity\nA;10;Saw;20;h;20270111;0830;5;2\n;20;Drill;10;min;;\nTotal;;;30\n",
		"Order,Qty,Machine 1,,Machine 2,\n,,Setup (min),Cycle (s),Setup (min),Cycle (s)\nNew (1),2,3,3,1,1\nA,2,3,3,1,1\nMax,2,3,3,1,1\nKW 2,1,1,1,1,1\n",
		",A,B,Total\nUnit,min,s/pc\nOp 10,20,10,30\nOp 20,T#1m,1:30\nDue date,46398,31.12.9999\n",
		"Order,Pos,Machine,Cycle,Count,Ship date,(min)\nWeek 2,,,3\nA,2,b,1,5,2.0270111E7\nA,1,a,2\n",
		"Machine,A,B\n1,1 h,2\n2,3,4\n",
		"Machine 1\nfrom \\ to (min),a,b\na,-,1\nb,2,\n",
		"\xc7\xe0\xea\xe0\xe7;p1;p2;due\nA;1;1;11 janv. 2027 08h30\n",
	} {
		f.Add([]byte(text), "Qty")
	}
	f.Fuzz(func(t *testing.T, data []byte, heading string) {
		options := monday
		options.Usual = &CSV{Keep: []string{heading}, Columns: []string{"weight=x" + heading}}
		if file, err := ReadProblem(data, options); err == nil && file.Problem.Validate() != nil {
			t.Errorf("accepted %+v", file)
		}
		if request, _, err := decoder.Upload(data, Import{}, ten.Time()); !wellFormed(JSON, request.Reply(cell.Reply{Error: err})) {
			t.Errorf("the reply is %q", request.Reply(cell.Reply{Error: err}))
		}
		for _, list := range []string{"products", "changeovers"} {
			(&tableReader{into: &Catalogue{}}).read(list, data)
		}
	})
}
