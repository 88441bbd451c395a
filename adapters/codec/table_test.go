package codec

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

func writeTable(t testing.TB, text string) string {
	path := filepath.Join(t.TempDir(), "table.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// readAs reads a table. The options are further members of its entry.
func readAs(t testing.TB, list, text, options string) (*Catalogue, *cell.Error) {
	var c Catalogue
	path, _ := json.Marshal(writeTable(t, text))
	if err := c.Add(CatalogueEntry{List: list, JSON: fmt.Appendf(nil, `{"file": %s%s}`, path, options), Dir: "."}); err != nil {
		return &c, err
	}
	return &c, c.Check()
}

// rulesOf writes rules as in "1:red>blue=90".
func rulesOf(c *Catalogue) string {
	var texts []string
	for _, rule := range c.Changeovers {
		texts = append(texts, fmt.Sprintf("%d:%s>%s=%g", rule.Machine, rule.From, rule.To, rule.Duration.Seconds()))
	}
	return strings.Join(texts, " ")
}

const cleanMatrix = "from \\ to (min),007,grün\n007,,1.5\ngrün,20,0\n"

func TestChangeoverTablesReadAsTheCleanMatrix(t *testing.T) {
	for name, text := range map[string]string{
		"clean":          cleanMatrix,
		"UTF-16":         utf16LE(strings.ReplaceAll(cleanMatrix, ",", "\t")),
		"German":         "\ufeffsep=;\r\nRüstzeiten in Minuten;;\r\nStand;11.01.2027;\r\n;;\r\nvon/nach;007;grün\r\n007;-;1,5\r\ngrün;20;0\r\n;;\r\n",
		"unit as corner": "min,\"=\"\"007\"\"\",grün\n007,x,1.5\ngrün,20,0\nTotal,20,1.5\n",
		"unit in cells":  ",007,grün\n007,–,1m30s\ngrün,00:20:00,0\n",
		"unit in names":  "From,007 (min),grün [s],Total\n007,,90,90\ngrün,20,0,20\n",
		"axis labels":    "Changeovers (min)\n,,To,\n,,007,grün\nFrom,007,,1.5\n,grün,20,0\n",
		"indented":       ",(min),007,grün\n,007,,1.5\n,grün,20,0\n",
		"remarks":        "from \\ to（min）,007,grün,Remarks\n007\x00,,1.5,checked\ngrün,20,0,\n",
		"arrows":         "to → from ↓ (min),007,grün\n007,,1.5\ngrün,20,0\n",
		"long":           "Rules\nFrom;To;Duration (min);Note\n007;007;-;\n007;grün;1,5;\ngrün;007;20;\ngrün;grün;0;\n",
		"long, by name":  "to,from,Minutes\ngrün,007,1.5\n007,grün,20\ngrün,grün,0\n",
	} {
		c, err := readAs(t, "changeovers", text, "")
		if err != nil || rulesOf(c) != "0:007>grün=90 0:grün>007=1200 0:grün>grün=0" || c.Tables[0].Guessed != nil {
			t.Errorf("%s: got %s, %+v, %v", name, rulesOf(c), c.Tables, err)
		}
	}
}

func TestChangeoverTablesWithMachinesAndGuesses(t *testing.T) {
	for _, test := range []struct{ text, options, rules, guess string }{
		{"Machine 2 (s),a\n*,1\n", "", "2:>a=1", ""},
		{"Machines 1 and 2\ns,a\nb,1\n", "", "0:b>a=1", ""},
		{"Machine 1\ns,a,b\na,,1\n\nMachine 2\nmin,a,b\nb,2,\n", "", "1:a>b=1 2:b>a=120", ""},
		{"Machine 1 (s),a,b\na,,1\nMachine 2 (s),a,b\nb,2,\n", "", "1:a>b=1 2:b>a=2", ""},
		{"Machine 1\ns,a,b\na,,1\nMachine 2\ns,a,b\na,,2\n", "", "1:a>b=1 2:a>b=2", ""},
		{";a\nb;1,500\n", `, "unit": "min", "machine": 1, "decimal": "comma"`, "1:b>a=90", ""},
		{"from,to,Machine 1 (s),Machine 2 (min)\n,a,1,2\nb,any,,3\n", "", "1:>a=1 2:>a=120 2:b>=180", ""},
		{"machine,from,to,time (s)\nM1,a,b,1\n,a,b,2\n", "", "1:a>b=1 0:a>b=2", ""},
		{"s,Shirt (S),Shirt (M)\nShirt (S),,1\n", "", "0:Shirt (S)>Shirt (M)=1", ""},
		{"to \\ from (s),a\nb,1\n", "", "0:a>b=1", "each row is read as the product changed to"},
		{",a\nb,15\n", "", "0:b>a=15", "has no unit, and is read as seconds"},
		{"from,to,duration\na,b,15\n", "", "0:a>b=15", "has no unit, and is read as seconds"},
		{"s,gr\xfcn\nb,1\n", "", "0:b>grün=1", "Windows-1252"},
	} {
		c, err := readAs(t, "changeovers", test.text, test.options)
		if err != nil {
			t.Errorf("%q: %v", test.text, err)
		} else if guess := strings.Join(c.Tables[0].Guessed, ""); rulesOf(c) != test.rules || !strings.Contains(guess, test.guess) || test.guess == "" && guess != "" {
			t.Errorf("%q: got %s, %q", test.text, rulesOf(c), guess)
		}
	}
}

func TestRefusedChangeoverTables(t *testing.T) {
	for text, says := range map[string]string{
		"min,a,b\na,,1o\nb,2,\n":             `table.csv: line 2: from "a" to "b": "1o" is not a duration`,
		"min,a,b\na,,x\n":                    `"x" is not a duration`,
		"min,a,b\na,,-1\n":                   "negative",
		"min,a,b\na,,1\na,,2\n":              "line 3: changeover: to: the rule from \"a\" to \"b\" on both machines is given twice (first at ",
		"min,a,b\na,0,1,9\nb,1,0\nc,1,1\n":   "a column that has no name",
		"min,a,b\na,0,1,9\nb,1,0,9\n":        "line 2: this row is taken for the header",
		"min,a,b\na,0,1\n,1,0\n":             "line 3: the row has times but no name",
		"min;a\nb;1.500\n":                   `say which with "decimal"`,
		",a\nb,1:30\n":                       "ambiguous",
		"Machine 2,a\nb,1\n":                 "machine: is 2, but these changeovers are given for machine 1",
		"from,to,effort\n1,2,3\n":            "duration: no such column",
		"from,to,duration (shifts)\na,b,1\n": "is not a unit",
		"just words\n":                       "no changeovers are found",
		"":                                   "empty",
		"PK\x03\x04":                         "save the sheet as CSV",
		strings.Repeat("a", maxTable+1):      "limit of 8 MiB",
		matrixOf(317):                        "more than the limit of 100000 rules",
	} {
		options := ""
		if strings.HasPrefix(text, "Machine") {
			options = `, "machine": 1`
		}
		if _, err := readAs(t, "changeovers", text, options); err == nil || !strings.Contains(err.Message, says) {
			t.Errorf("%.60q: got %v", text, err)
		}
	}
}

func TestProductTables(t *testing.T) {
	want := []engine.Product{{ID: "007", Family: "01", Cycle1: ms(1500), Cycle2: ms(0), Setup1: ms(600_000)}, {ID: "NA", Cycle1: ms(2000)}}
	for _, text := range []string{
		"id,family,cycle1_s,cycle2_s,setup1_min\n007,01,1.5,0,10\nNA,,2,,\n",
		"Stammdaten\nArtikel;Name;Familie;Takt 1 (s/Stk);Takt 2 [s];Rüstzeit 1 (min)\n007;Winkel;01;1,5;0;10\nNA;Blech;-;2;-;-\n",
		"Part no\tGroup\tMachine 1\tMachine 2\tSetup 1\n\t\ts/pc\ts\tmin\n=\"007\"\t01\t1.5\t0\t10\nNA\t\t2\n",
	} {
		if c, err := readAs(t, "products", text, ""); err != nil || !reflect.DeepEqual(engineProducts(c.Products), want) || c.Tables[0].Guessed != nil {
			t.Errorf("%q: got %+v, %v", text, c, err)
		}
	}
	for text, says := range map[string]string{
		"id,cycle1\na,1\na,2\n":         `table.csv: line 3: product "a": id: is used twice`,
		"id,cycle1 (pcs/h)\na,1\n":      "is not a unit",
		"id,min wait,max wait\na,2,1\n": `line 2: product "a": min_wait`,
		"thing,cycle1\na,1\n":           "id: no such column",
	} {
		if _, err := readAs(t, "products", text, ""); err == nil || !strings.Contains(err.Message, says) {
			t.Errorf("%q: got %v", text, err)
		}
	}
}

func TestUnknownNamesGetTheirLikelySpelling(t *testing.T) {
	c := Catalogue{
		Products:    []cell.Product{{Product: engine.Product{ID: "007", Family: "steel"}}, {Product: engine.Product{ID: "blue"}}},
		Changeovers: []engine.Changeover{{From: "7", To: "Stel"}, {From: "bleu", To: "steel"}, {To: "8"}},
	}
	want := []string{strangerNote("7", "007"), strangerNote("Stel", "steel"), strangerNote("bleu", "blue"), strangerNote("8", "")}
	if got := c.DoubtfulNames(); !reflect.DeepEqual(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestNamesThatLookAlikeAreNoted(t *testing.T) {
	for _, text := range []string{
		`{"mounted": ["red", "RED."], "jobs": []}`,
		`{"products": [{"id": "a", "family": "steel"}, {"id": "b", "family": "ｓｔｅｅｌ"}], "jobs": []}`,
		`{"mounted": ["grün", null], "changeovers": [{"from": "gru\u0308n", "duration": 1}], "jobs": []}`,
	} {
		if file := mustRead(t, text, monday); len(file.Guessed) != 1 {
			t.Errorf("%s: got %q", text, file.Guessed)
		}
	}
}

func TestDamagedTablesGiveRulesOrAnError(t *testing.T) {
	const alphabet = ",;\n\"-* 1x"
	random, refused := rand.New(rand.NewPCG(1, 1)), 0
	for range 1000 {
		text := []byte("Machine 1\n,,To\n,,a,b\nFrom,a,,1\n,b,2,0\nMachine 2\ns,a\nb,1\n")
		for range 1 + random.IntN(5) {
			text[random.IntN(len(text))] = alphabet[random.IntN(len(alphabet))]
		}
		table := tableReader{into: &Catalogue{}}
		if table.read("changeovers", text); table.err != nil {
			refused++
		} else if table.table.Reading == "" {
			t.Fatalf("%q is accepted without saying how", text)
		}
	}
	if refused == 0 || refused == 1000 {
		t.Errorf("%d of 1000 are refused", refused)
	}
}

func matrixOf(families int) string {
	var text strings.Builder
	text.WriteString("min")
	for to := range families {
		fmt.Fprintf(&text, ";family %d", to)
	}
	for from := range families {
		fmt.Fprintf(&text, "\nfamily %d", from)
		for to := range families {
			fmt.Fprintf(&text, ";%d,5", (from*7+to)%60)
		}
	}
	return text.String()
}

// BenchmarkLargeCatalogue reads and checks 5,000 products in 200 families, with a full matrix for each machine.
func BenchmarkLargeCatalogue(b *testing.B) {
	var text strings.Builder
	text.WriteString("product;family;cycle 1 (s);cycle 2 (s)\n")
	for i := range 5000 {
		fmt.Fprintf(&text, "%06d;family %d;%d,5;12\n", i, i%200, i%90)
	}
	products, _ := json.Marshal(writeTable(b, text.String()))
	matrix, _ := json.Marshal(writeTable(b, matrixOf(200)))
	for b.Loop() {
		var c Catalogue
		for _, entry := range []CatalogueEntry{{List: "products", JSON: products}, {List: "changeovers", JSON: matrix, Machine: 1}, {List: "changeovers", JSON: matrix, Machine: 2}} {
			if entry.Dir = "."; c.Add(entry) != nil {
				b.Fatal(c.Add(entry))
			}
		}
		if err := c.Check(); err != nil || len(c.Changeovers) != 80_000 {
			b.Fatal(err, len(c.Changeovers))
		}
	}
}
