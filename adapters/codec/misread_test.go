package codec

import (
	"fmt"
	"strings"
	"testing"
)

// outcome is how a file is to be read. With no result, it is refused. With nothing that it says, it has no note.
type outcome struct{ result, says string }

func (want outcome) check(t *testing.T, text, result string, said []string) {
	t.Helper()
	if says := strings.Join(said, "\n"); result != want.result || !strings.Contains(says, want.says) || want.says == "" && says != "" {
		t.Errorf("%q: got %q and %q, want %+v", text, result, says, want)
	}
}

func checkTables(t *testing.T, list string, tests map[string]outcome, rest string) {
	t.Helper()
	for text, want := range tests {
		if c, err := readAs(t, list, text+rest, ""); err != nil {
			want.check(t, text, "", []string{err.Message})
		} else {
			want.check(t, text, rulesOf(c), c.Tables[0].Guessed)
		}
	}
}

func TestCaptionsAreUnderstoodOrNamed(t *testing.T) {
	const plain = "0:a>b=1200"
	turned, second := outcome{"0:b>a=1200", "read as the product changed to"}, outcome{"2:a>b=1200", ""}
	checkTables(t, "changeovers", map[string]outcome{
		",From,\nTo (min)":                         turned,
		",Previous product,\n(min)":                turned,
		"from (columns) / to (rows) (min)":         turned,
		"from → to ↓ (min)":                        turned,
		"↓ to → from (min)":                        turned,
		`next \ previous (min)`:                    turned,
		`new \ old (min)`:                          turned,
		"\"rows = to; columns = from\",,\n(min)":   turned,
		"From is in the columns,,\n(min)":          turned,
		"from → to (min)":                          {plain, ""},
		`previous \ next (min)`:                    {plain, ""},
		",To,\nFrom (min)":                         {plain, ""},
		"Valid from week 2 (rev 2),,\nProduct min": {plain, ""},
		"To (min)":                      {plain, `"to (min)" in the title or corner`},
		"rows/columns = to/from,,\nmin": {plain, "rows/columns"},
		`vers \ de (min)`:               {plain, `"vers de" in the corner`},
		"rows = to,,\nfrom \\ to (min)": {"", "disagree"},

		"Machine #2 (min)":                         second,
		"machine two (min)":                        second,
		"2nd machine in minutes,,\n":               second,
		"Machine 1 & Machine 2 (min)":              {plain, ""},
		"Machine 3 (min)":                          {"", `"machine 3" is not a machine`},
		"Times in minutes (not for machine 2),,\n": {"", `"not for machine 2" does not say`},
		"Machine 2 excluded,,\nmin":                {second.result, `"excluded"`},
		"Machine 1 (see Machine 2 too),,\nmin":     {plain, `"machine 2"`},
		"Line 2 (min)":                             {plain, `"line 2"`},
		"Machine B,,\nmin":                         {plain, `"machine b"`},

		"in 1/100 h":                {"", `"1/100 h" in the corner is not a unit`},
		"x10 min":                   {"", "is not a unit"},
		"(10 min)":                  {"", "is not a unit"},
		"In tenths of an hour,,\n":  {"", "in the title is not a unit"},
		"Multiply by ten,,\nmin":    {plain, `"multiply"`},
		"Times in hours,,\nM (min)": {plain, `"hours"`},
	}, ",a,b\na,,20\nb,,\n")
}

func TestDoubtfulCellsAndFootnotesAreNamed(t *testing.T) {
	checkTables(t, "changeovers", map[string]outcome{
		"min,a,b\na,,0:20":                               {"", "(h:mm) or (mm:ss)"},
		"(mm:ss),a,b\na,,1:30":                           {"0:a>b=90", ""},
		"(h:mm),a,b\na,,1:30":                            {"0:a>b=5400", ""},
		"from,to,time (min)\na,b,1:30":                   {"", "(h:mm) or (mm:ss)"},
		"s,a,b\na,,n/a":                                  {"", `"n/a" is ambiguous`},
		"s,a,Coffee machine 3\na,,\nCoffee machine 3,1,": {"0:Coffee machine 3>a=1", ""},
		"s,a,b\na,n/a,1":                                 {"0:a>b=1", ""},
		"from,to,time (s)\na,b,N/A":                      {"", `"N/A" is ambiguous`},
		"s,a,b\na,1\nb,,":                                {"0:a>a=1", "line 2 has fewer cells"},
		"s,a,b\na,,1\nAll times in hours,,":              {"0:a>b=1", `"hours" in line 3`},
		"s,a,b\na,,1\nOnly for machine 2,,":              {"0:a>b=1", `"machine 2"`},
		"s,a,b\na,,1\n# rows = to":                       {"0:a>b=1", "rows = to"},
		"s,a,b (x10 min)\na,,1":                          {"0:a>b (x10 min)=1", "is read as a name"},
		"Machine 3\nfrom,to,time (s)\na,b,1":             {"", "is not a machine"},
		"in 1/100 h\nfrom,to,time (h)\na,b,1":            {"", "is not a unit"},
	}, "\n")
	checkTables(t, "products", map[string]outcome{
		"id,setup 1 (min)\na,0:20":           {"", "is ambiguous"},
		"Times per 100 pcs\nid,m1 (s)\na,20": {"", "per 100"},
	}, "\n")
}

func TestJobListsAreReadRightlyOrNamed(t *testing.T) {
	const cycles = "id,cycle1,cycle2,"
	for text, want := range map[string]outcome{
		"id,Qty,Machine 1 (s/pc),Machine 2 (min per piece)\nA,10,3,4": {"10 × 3 s", ""},
		"id,Qty,M1 per piece (s),M2 per piece (s)\nA,10,3,4":          {"10 × 3 s", ""},
		"id,Qty,M1,M2\n,pcs,s/pc,s/pc\nA,10,3,4":                      {"10 × 3 s", ""},
		"Seconds per piece\nid,Qty,M1,M2\nA,10,3,4":                   {"10 × 3 s", `because of "seconds per piece"`},
		"Times in minutes\nid,M1,M2\nA,3,4":                           {"0 in 180 s", "the title gives the unit"},
		"id,p1,p2,Setup 1 (s/pc)\nA,3,4,5":                            {"0 in 3 s", "counts once"},
		"id,p1,p2,due (shifts)\nA,3,4,5":                              {"0 in 3 s", `"shifts"`},
		"id,p1 (min),p2 (min)\nA,1:30,4":                              {"0 in 90 s", "minutes and seconds"},
		cycles + "Qty\nA,3,4,1.000\nB,3,4,500":                        {"", `"1.000" is ambiguous`},
		cycles + "Qty\nA,3,4.5,1.000\nB,3,4,500":                      {"1 × 3 s", `"1.000" on line 2 is read as 1;`},
		cycles + "Qty\nA,3,4,1.000\nB,3,4,1500.000":                   {"1 × 3 s", ""},
		cycles + "Qty\nA,3,4,\"1,000\"":                               {"1000 × 3 s", ""},
		cycles + "Qty (pcs)\nA,3,4,10":                                {"10 × 3 s", ""},
		cycles + "Qty (1000 pcs)\nA,3,4,10":                           {"", "is not pieces"},
		cycles + "Qty (x1000)\nA,3,4,10":                              {"", "is not pieces"},
		cycles + "Qty\n,s,s,kg\nA,3,4,10":                             {"", "is not pieces"},
		"id,p1,p2,Qty (kg)\nA,3,4,10":                                 {"0 in 3 s", `column "Qty (kg)"`},
	} {
		file, err := ReadProblem([]byte(text), monday)
		if err != nil {
			want.check(t, text, "", []string{err.Message})
			continue
		}
		job := file.Problem.Jobs[0]
		result := fmt.Sprintf("%d in %g s", job.Quantity, job.P1.Seconds())
		if job.Cycle1 != nil {
			result = fmt.Sprintf("%d × %g s", job.Quantity, job.Cycle1.Seconds())
		}
		want.check(t, text, result, append(file.Guessed, file.Ignored...))
	}
}
