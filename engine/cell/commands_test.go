package cell_test

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// command is one line of a scenario: a verb, then words and key=value pairs.
type command struct {
	b     *bench
	verb  string
	words []string
	pairs map[string]string
}

var token = regexp.MustCompile(`[^\s"]*"[^"]*"|\S+`)

func parseCommand(b *bench, line string) command {
	tokens := token.FindAllString(line, -1)
	c := command{b: b, verb: tokens[0], pairs: map[string]string{}}
	for _, text := range tokens[1:] {
		text = strings.ReplaceAll(text, `"`, "")
		if key, value, isPair := strings.Cut(text, "="); isPair {
			c.pairs[key] = value
		} else {
			c.words = append(c.words, text)
		}
	}
	return c
}

func parse[T time.Duration | float64 | time.Time](c command, text string, read func(string) (T, error)) T {
	value, err := read(text)
	if err != nil {
		c.b.t.Fatalf("%s: %v", c.verb, err)
	}
	return value
}

func (c command) length(text string) engine.Time {
	return engine.Time(parse(c, cmp.Or(text, "0"), time.ParseDuration).Milliseconds())
}

func (c command) number(text string) float64 {
	return parse(c, cmp.Or(text, "0"), func(s string) (float64, error) { return strconv.ParseFloat(s, 64) })
}

// instant reads 15:04 as today, and 2006-01-02T15:04.
func (c command) instant(text string) cell.Instant {
	if text == "" {
		return 0
	}
	zone := c.b.settings.Zone
	if len(text) == len("15:04") {
		text = c.b.clock.Wall.Time().In(zone).Format("2006-01-02T") + text
	}
	return cell.InstantOf(parse(c, text, func(s string) (time.Time, error) { return time.ParseInLocation("2006-01-02T15:04", s, zone) }))
}

// jobs reads words such as J1:10m/5m. The pairs apply to all of them.
func (c command) jobs() (jobs []cell.Job) {
	for _, word := range c.words {
		id, lengths, _ := strings.Cut(word, ":")
		p1, p2, _ := strings.Cut(lengths, "/")
		jobs = append(jobs, cell.Job{ID: id, P1: c.length(p1), P2: c.length(p2),
			Release: c.instant(c.pairs["release"]), Due: c.instant(c.pairs["due"]), Weight: optional(c, "weight", c.number), Data: c.data(c.pairs["data"]),
			Product: c.pairs["product"], Quantity: int(c.number(c.pairs["quantity"])), Cycle1: optional(c, "cycle1", c.length), Cycle2: optional(c, "cycle2", c.length),
			Setup1: optional(c, "setup1", c.length), MinWait: optional(c, "min_wait", c.length), MaxWait: optional(c, "max_wait", c.length)})
	}
	return jobs
}

// data is as many bytes as the text says.
func (c command) data(text string) cell.Data {
	size := int(c.number(text))
	return cell.Data{Raw: make([]byte, size), Digest: uint64(size)}
}

func optional[T engine.Time | cell.Instant | cell.Data | float64 | bool | int | string](c command, key string, read func(string) T) *T {
	if text, given := c.pairs[key]; given {
		return new(read(text))
	}
	return nil
}

func (c command) window() cell.Window {
	p := c.pairs
	return c.withTerms(cell.Window{ID: strings.Join(c.words, ""), Machine: int(c.number(p["machine"])), Kind: engine.WindowKind(p["kind"]), Duration: c.length(p["for"]),
		Start: c.instant(p["start"]), Cron: p["cron"], Earliest: c.instant(p["earliest"]), Latest: c.instant(p["latest"]),
		EveryRunning: c.length(p["running"]), EveryJobs: int(c.number(p["jobs"]))})
}

func (c command) configure(s *cell.Settings) {
	for key, value := range c.pairs {
		switch key {
		case "transfer":
			s.Transfer = engine.Transfer(value)
		case "hours":
			s.Hours = value
		case "timer":
			s.Timer[int(c.number(value))-1] = true
		case "manual":
			for _, digit := range value {
				s.Manual[digit-'1'] = true
			}
		case "narrow_link":
			s.CheckData = func(machine int, data []byte) error {
				if strconv.Itoa(machine) == value && len(data) > 10 {
					return fmt.Errorf("%d bytes are more than 10", len(data))
				}
				return nil
			}
		case "failure":
			s.Redo = value == "redo"
		case "failure_limit":
			s.FailureLimit = int(c.number(value))
		case "buffer_size":
			s.BufferSize = new(int(c.number(value)))
		case "overtaking":
			s.Overtaking = value == "true"
		case "min_wait":
			s.MinWait = c.length(value)
		case "max_wait":
			s.MaxWait = new(c.length(value))
		case "margin":
			s.Margin = c.number(value)
		case "changeover_by":
			first, second, _ := strings.Cut(value, "/")
			s.ChangeoverBy = [2]cell.ChangeoverBy{cell.ChangeoverBy(first), cell.ChangeoverBy(second)}
		case "gain":
			s.ReorderGain = c.number(value)
		case "longest_wait":
			s.LongestWait = c.length(value)
		default:
			c.b.t.Fatalf("unknown setting %q", key)
		}
	}
}

// event is the cell's event that a command stands for, if it is one.
func (c command) event() cell.Event {
	p, word := c.pairs, func(i int) string { return append(c.words, "", "")[i] }
	yes := func(text string) bool { return text == "true" }
	switch c.verb {
	case "add":
		return cell.AddJobs{Jobs: c.jobs()}
	case "update":
		return cell.UpdateJob{ID: word(0), P1: optional(c, "p1", c.length), P2: optional(c, "p2", c.length), Due: optional(c, "due", c.instant),
			Release: optional(c, "release", c.instant), Weight: optional(c, "weight", c.number), Hold: optional(c, "hold", yes), Next: optional(c, "next", yes),
			Before: optional(c, "before", strings.TrimSpace), IfState: cell.JobState(p["if"]),
			Data: optional(c, "data", c.data), Cycle1: optional(c, "cycle1", c.length), Product: optional(c, "product", strings.TrimSpace),
			Quantity: optional(c, "quantity", func(text string) int { return int(c.number(text)) })}
	case "changed":
		return cell.FinishChangeover{Machine: int(c.number(word(0))), Job: p["job"], To: p["to"]}
	case "mount":
		return cell.Mount{Machine: int(c.number(word(0))), Product: word(1)}
	case "cancel":
		return cell.CancelJob{ID: word(0), Scrap: word(1) == "scrap", IfState: cell.JobState(p["if"])}
	case "reopen":
		return cell.ReopenJob{ID: word(0), Machine: int(c.number(p["machine"])), Data: optional(c, "data", c.data)}
	case "explain":
		return cell.ExplainJob{ID: word(0)}
	case "window":
		return cell.AddWindow{Window: c.window()}
	case "unwindow":
		return cell.CancelWindow{ID: word(0)}
	case "skip":
		return cell.SkipWindow{ID: word(0), Occurrence: c.instant(p["occurrence"])}
	case "move":
		return cell.MoveWindow{ID: word(0), Occurrence: c.instant(p["occurrence"]), Start: c.instant(p["start"])}
	case "pause":
		return cell.Pause{Finish: word(0) == "finish"}
	case "resume":
		return cell.Resume{}
	case "resolve":
		return cell.ResolveOrder{Order: uint64(c.number(word(0))), Outcome: cell.Outcome(word(1))}
	case "report":
		return cell.Report{Machine: int(c.number(word(0))), State: cell.ReportState(word(1)), Order: uint64(c.number(p["order"])), Until: c.instant(p["until"]),
			Expected: c.instant(p["expected"]), Reason: p["reason"], Job: p["job"], Source: cell.Source(p["by"]), Lock: yes(p["lock"])}
	case "warning":
		return cell.Warning{Topic: word(0), Message: word(1)}
	case "holding":
		return cell.Holding{Machine: int(c.number(word(0))), Order: uint64(c.number(p["order"]))}
	case "link":
		return cell.Link{Machine: int(c.number(word(0))), Up: word(1) == "up", Reason: p["reason"], NoChangeovers: yes(p["old"])}
	}
	return nil
}

func (b *bench) run(c command) {
	if b.runMaintenance(c) {
		return
	}
	if event := c.event(); event != nil {
		b.step(event)
		return
	}
	switch c.verb {
	case "set":
		c.configure(&b.settings)
	case "configure-window":
		b.settings.Windows = append(b.settings.Windows, c.window())
	case "product": // replaces one with that id; with no times, it removes it
		b.settings.Products = slices.DeleteFunc(b.settings.Products, func(p cell.Product) bool { return p.ID == c.words[0] })
		if len(c.pairs) > 0 {
			b.settings.Products = append(b.settings.Products, cell.Product{Data: c.data(c.pairs["data"]), Product: engine.Product{
				ID: c.words[0], Cycle1: optional(c, "cycle1", c.length), Cycle2: optional(c, "cycle2", c.length),
				Setup1: optional(c, "setup1", c.length), MinWait: optional(c, "min_wait", c.length)}})
		}
	case "rule":
		b.settings.Changeovers = append(b.settings.Changeovers,
			engine.Changeover{Machine: int(c.number(c.pairs["machine"])), From: c.pairs["from"], To: c.pairs["to"], Duration: c.length(c.pairs["for"])})
	case "clock": // sets the wall clock, with no time passing
		b.clock.Wall = c.instant(c.words[0])
	case "at":
		b.advance(c.instant(c.words[0]).Sub(b.clock.Wall))
	case "wait":
		b.advance(c.length(c.words[0]))
	case "restart":
		b.boot()
	case "machines":
		b.mute, b.automate = c.words[0] == "mute", c.words[0] == "automatic"
	case "details": // orders are printed with their start_by and the size of their data
		b.details = true
	case "searches":
		b.noSearch = c.words[0] == "off"
	case "begin-search":
		b.underWay = b.search()
	case "end-search":
		b.step(b.underWay)
	case "show":
		b.shown = c.words
	case "stream": // a new job at every interval
		for i := range int(c.number(c.pairs["count"])) {
			job := c.jobs()[0]
			job.ID += strconv.Itoa(i + 1)
			b.step(cell.AddJobs{Jobs: []cell.Job{job}})
			b.advance(c.length(c.pairs["every"]))
		}
	case "quote":
		b.printReply(b.snapshot.Quote(b.clock, c.jobs()))
	case "price": // of the command that follows
		c.verb, c.words = c.words[0], c.words[1:]
		reply := b.cell.Preview(c.event())(b.clock)
		if b.printReply(reply); reply.Quote != nil {
			b.print(fmt.Sprintf("%g min of delay, %d made late, made on time %v", reply.Quote.DelayMinutes, reply.Quote.MadeLate, reply.Quote.MadeOnTime))
		}
	case "suggest":
		b.printReply(b.snapshot.Suggest(b.t.Context(), b.clock, c.window(), c.instant(c.pairs["occurrence"]), searchOptions))
	default:
		b.look(c.verb)
	}
}

func (b *bench) look(at string) {
	b.step()
	plan := b.snapshot.Plan()
	switch at {
	case "plan":
		b.printPlan()
	case "state":
		b.printState()
	case "sequence":
		for _, j := range plan.Jobs {
			b.out.WriteString(j.ID + " ")
		}
		if plan.Overtaking {
			b.out.WriteString("and on machine 2 ")
			for _, j := range slices.SortedFunc(slices.Values(plan.Jobs), func(a, b cell.PlannedJob) int { return a.Position2 - b.Position2 }) {
				b.out.WriteString(j.ID + " ")
			}
		}
		b.print(fmt.Sprintf("(moved %d)", plan.Moved))
	case "late":
		b.printLate(plan)
	case "calm":
		b.printCalm(plan)
	case "cost":
		b.print(fmt.Sprintf("cost %g, optimal %t", plan.Cost, plan.Optimal))
	case "windows":
		for _, stop := range plan.Windows {
			b.print(b.describe(stop))
		}
	default:
		b.t.Fatalf("unknown command %q", at)
	}
}

// printLate lists the late jobs by the plan, and fails if the state tells another story.
func (b *bench) printLate(plan cell.Plan) {
	var late []string
	ends := map[string][2]cell.Instant{}
	for _, j := range plan.Jobs {
		if ends[j.ID] = [2]cell.Instant{j.End1, j.End2}; j.Late > 0 {
			late = append(late, j.ID)
		}
	}
	state := b.snapshot.State()
	for i, m := range state.Machines {
		for _, op := range []*cell.Operation{m.Current, m.Next} {
			if op != nil && op.End != ends[op.Job][i] {
				b.t.Errorf("job %s ends at %s in the state, and at %s in the plan", op.Job, b.when(op.End), b.when(ends[op.Job][i]))
			}
		}
	}
	b.print(fmt.Sprintf("late in the plan: %v; in the state: %d", late, state.LateJobs))
}

// printCalm says whether the jobs that the last look also saw have kept their order.
func (b *bench) printCalm(plan cell.Plan) {
	var order []string
	for _, j := range plan.Jobs {
		order = append(order, j.ID)
	}
	common := slices.DeleteFunc(slices.Clone(order), func(id string) bool { return !slices.Contains(b.lastOrder, id) })
	if kept := slices.Equal(common, b.lastOrder); len(b.lastOrder) > 0 {
		b.print(fmt.Sprintf("%d jobs; the earlier ones keep their order: %t; the plan counts moves: %t", len(order), kept, plan.Moved > 0))
	}
	b.lastOrder = order
}
