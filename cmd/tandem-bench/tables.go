package main

import (
	"context"
	"embed"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/term"
)

// publishedFiles has a file for each table: set, jobs, then the paper's figures under our column names.
//
//go:embed published/*.csv
var publishedFiles embed.FS

type tablesCommand struct {
	Paper []string      `enum:"release,bicriteria,nowait,completion" help:"Only these papers' tables: ${enum}."`
	Table []string      `help:"Only these tables, by the name in their headings."`
	Sizes []int         `help:"The numbers of jobs. Default: each table's own."`
	Draws int           `help:"Problems for each row. Default: each table's own."`
	Seed  uint64        `help:"The seed of the first draw."`
	Time  time.Duration `default:"10s" help:"The time box for each proof. Heuristics run to their own end."`
	Times bool          `default:"true" negatable:"" help:"Show run times."`
}

// table is one of a paper's tables. It has a row for each set and size.
type table struct {
	name, title string // the name begins with its paper's
	sets        []string
	sizes       []int
	draws       int
	columns     []column
	// sample gives a figure for each column from one draw. NaN does not count.
	sample func(*trial) []float64
}

type column struct {
	name   string
	digits int
	fold   func([]float64) float64
}

func average(values []float64) (mean float64) {
	for _, value := range values {
		mean += value / float64(len(values))
	}
	return mean
}

func averages(digits int, names ...string) (columns []column) {
	for _, name := range names {
		columns = append(columns, column{name, digits, average})
	}
	return columns
}

func (c *tablesCommand) Run(ctx context.Context) error {
	tables, err := c.chosen()
	if err != nil {
		return err
	}
	fmt.Println("Each cell is our figure, then the published one in brackets.")
	for _, t := range tables {
		if failure := c.print(ctx, os.Stdout, t); failure != nil {
			err = errors.Join(err, fmt.Errorf("%s: %w", t.name, failure))
		}
		if ctx.Err() != nil {
			break
		}
	}
	return err
}

func (c *tablesCommand) chosen() (tables []table, err error) {
	if c.Draws < 0 || len(c.Sizes) > 0 && slices.Min(c.Sizes) < 1 {
		return nil, errors.New("--draws and --sizes must be above 0")
	}
	var names []string
	for _, t := range paperTables {
		names = append(names, t.name)
		paper, _, _ := strings.Cut(t.name, "-")
		if len(c.Paper)+len(c.Table) > 0 && !slices.Contains(c.Paper, paper) && !slices.Contains(c.Table, t.name) {
			continue
		}
		if len(c.Sizes) > 0 {
			t.sizes = c.Sizes
		}
		if c.Draws > 0 {
			t.draws = c.Draws
		}
		tables = append(tables, t)
	}
	for _, name := range c.Table {
		if !slices.Contains(names, name) {
			return nil, fmt.Errorf("--table: %q is not one of %s", name, strings.Join(names, ", "))
		}
	}
	return tables, nil
}

func (c *tablesCommand) print(ctx context.Context, out io.Writer, t table) error {
	published, err := loadPublished(t.name)
	if err != nil {
		return err
	}
	bar := drawBar{name: t.name, total: len(t.sets) * len(t.sizes) * t.draws}
	rows := [][]string{{"set", "jobs"}}
	for _, column := range t.columns {
		if c.shows(column) {
			rows[0] = append(rows[0], column.name)
		}
	}
	for set, setName := range t.sets {
		for _, jobs := range t.sizes {
			samples, err := c.measure(ctx, t, set, jobs, &bar)
			if err != nil {
				return err
			}
			row := []string{setName, strconv.Itoa(jobs)}
			for i, column := range t.columns {
				if c.shows(column) {
					row = append(row, column.cell(samples[i], published[[3]string{row[0], row[1], column.name}]))
				}
			}
			rows = append(rows, row)
		}
	}
	fmt.Fprintf(out, "\n### %s\n\n%s %d draws a row.\n\n", t.name, t.title, t.draws)
	printAligned(out, rows)
	return nil
}

func (c *tablesCommand) shows(col column) bool {
	return c.Times || !strings.HasSuffix(col.name, "seconds")
}

// measure gives each column's samples for one row.
func (c *tablesCommand) measure(ctx context.Context, t table, set, jobs int, bar *drawBar) ([][]float64, error) {
	samples := make([][]float64, len(t.columns))
	for number := range t.draws {
		trial := trial{ctx: ctx, set: set, jobs: jobs, seed: c.Seed + uint64(number) + uint64(set)<<32, proofTime: c.Time}
		for i, value := range t.sample(&trial) {
			if !math.IsNaN(value) {
				samples[i] = append(samples[i], value)
			}
		}
		if err := errors.Join(trial.err, ctx.Err()); err != nil {
			return nil, err
		}
		bar.advance()
	}
	return samples, nil
}

func (c column) cell(samples []float64, published string) string {
	ours := "-"
	if len(samples) > 0 {
		ours = strconv.FormatFloat(c.fold(samples), 'f', c.digits, 64)
	}
	if published == "" {
		return ours
	}
	return ours + " (" + published + ")"
}

// loadPublished gives a table's figures by set, jobs and column.
func loadPublished(name string) (map[[3]string]string, error) {
	file, err := publishedFiles.Open("published/" + name + ".csv")
	if err != nil {
		return nil, err
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil {
		return nil, err
	}
	figures := map[[3]string]string{}
	for _, row := range rows[1:] {
		for i := 2; i < len(row); i++ {
			figures[[3]string{row[0], row[1], rows[0][i]}] = row[i]
		}
	}
	return figures, nil
}

// printAligned writes a Markdown table that also reads well in a terminal.
func printAligned(out io.Writer, rows [][]string) {
	widths, rule := make([]int, len(rows[0])), make([]string, len(rows[0]))
	for i := range widths {
		for _, row := range rows {
			widths[i] = max(widths[i], len(row[i]))
		}
		rule[i] = strings.Repeat("-", widths[i]-1) + ":"
	}
	for _, row := range slices.Insert(rows, 1, rule) {
		for i, cell := range row {
			fmt.Fprintf(out, "| %*s ", widths[i], cell)
		}
		fmt.Fprintln(out, "|")
	}
}

// drawBar shows a table's progress on standard error: in place on a terminal, else a line each quarter.
type drawBar struct {
	name        string
	done, total int
}

func (b *drawBar) advance() {
	const width = 32
	b.done++
	line := fmt.Sprintf("%s [%-*s] %d/%d", b.name, width, strings.Repeat("#", width*b.done/b.total), b.done, b.total)
	switch onTerminal := term.IsTerminal(int(os.Stderr.Fd())); {
	case onTerminal && b.done == b.total:
		fmt.Fprint(os.Stderr, "\r\x1b[K")
	case onTerminal:
		fmt.Fprint(os.Stderr, "\r", line)
	case 4*b.done/b.total > 4*(b.done-1)/b.total:
		fmt.Fprintln(os.Stderr, line)
	}
}
