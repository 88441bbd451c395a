// Reads and times a problem with breaks, due dates, blocking, changeovers, waits and buffer places.

/**
 * @typedef {{machine?: number, start: number, end: number, kind?: string}} RawWindow
 * @typedef {{machine?: number, from?: string, to?: string, duration: number}} Rule
 * @typedef {{id: string, p1: number, p2: number, release?: number, due?: number, weight?: number, product?: string,
 *   setup1?: number, setup2?: number, min_wait?: number, max_wait?: number}} RawJob
 * @typedef {{jobs: RawJob[], transfer?: string, ready?: number[], windows?: RawWindow[], changeovers?: Rule[],
 *   mounted?: (string | null)[], buffer_size?: number, min_wait?: number, max_wait?: number, products?: object[],
 *   objective?: {flow_time?: number, makespan?: number, tardiness?: number}}} RawProblem
 */

/**
 * @typedef {{start: number, end: number, isBreak: boolean}} Stop
 * @typedef {{start: number, end: number}} Span
 * @typedef {{id: string, p: number[], release: number, due: number, flow: number, late: number, product: number,
 *   minWait: number, maxWait: number, changeover: number[][]}} Job changeover is by machine and mounted product
 * @typedef {{jobs: Job[], ready: number[], stops: Stop[][], mounted: number[], places: number, makespan: number}} Line
 * @typedef {{job: number, mounted: number[], changeovers: Span[], operations: Span[], leaves1: number}} Slot
 */

/**
 * One machine's stops, disjoint and in order. Where a break and maintenance overlap, it is maintenance.
 * @param {RawWindow[]} windows
 * @returns {Stop[]}
 */
function disjointStops(windows) {
  const edges = [...new Set(windows.flatMap((w) => [w.start, w.end]))].sort((a, b) => a - b);
  return edges.slice(1).flatMap((end, i) => {
    const covering = windows.filter((w) => w.start <= edges[i] && end <= w.end);
    return covering.length ? [{ start: edges[i], end, isBreak: covering.every((w) => w.kind === "break") }] : [];
  });
}

/**
 * How long a machine takes to change from a product to a job.
 * @param {Rule[]} rules
 * @param {number} machine 1 or 2
 * @param {string | null} from
 * @param {RawJob} job
 * @returns {number}
 */
function changeoverLength(rules, machine, from, job) {
  /** @type {(a?: string, b?: string) => number | undefined} */
  const rule = (a, b) => {
    const matching = rules.filter((r) => r.from === a && r.to === b);
    return (matching.find((r) => r.machine === machine) ?? matching.find((r) => !r.machine))?.duration;
  };
  const to = job.product;
  const between = from && to ? (rule(from, to) ?? (from === to ? 0 : undefined)) : undefined;
  const own = machine === 1 ? job.setup1 : job.setup2;
  return between ?? own ?? (to ? rule(undefined, to) : undefined) ?? (from ? rule(from) : undefined) ?? rule() ?? 0;
}

/**
 * @param {RawProblem} raw a problem file whose times are whole seconds
 * @returns {Line}
 */
export function readLine(raw) {
  if (raw.products) throw new Error("the peer reads no catalogue");
  const mounted = raw.mounted ?? [null, null];
  const products = [...new Set([...mounted, ...raw.jobs.map((job) => job.product ?? null)])];
  const objective = raw.objective ?? { flow_time: 1, tardiness: 10 };
  const jobs = raw.jobs.map((job) => {
    const p = [job.p1, job.p2], minWait = job.min_wait ?? raw.min_wait ?? 0, weight = job.weight ?? 1;
    return {
      id: job.id, p, release: job.release ?? 0, due: job.due ?? Infinity, product: products.indexOf(job.product ?? null),
      flow: weight * (objective.flow_time ?? 0), late: job.due === undefined ? 0 : weight * (objective.tardiness ?? 0),
      minWait, maxWait: raw.transfer === "no-wait" ? minWait : (job.max_wait ?? raw.max_wait ?? Infinity),
      changeover: p.map((length, m) => products.map((from) => (length ? changeoverLength(raw.changeovers ?? [], m + 1, from, job) : 0))),
    };
  });
  return {
    jobs, ready: raw.ready ?? [0, 0], mounted: mounted.map((product) => products.indexOf(product)), makespan: objective.makespan ?? 0,
    stops: [1, 2].map((machine) => disjointStops((raw.windows ?? []).filter((w) => (w.machine || machine) === machine))),
    places: raw.transfer === "blocking" ? 0 : (raw.buffer_size ?? Infinity),
  };
}

/**
 * Places work as early as it can go.
 * @param {Stop[]} stops
 * @param {number} from
 * @param {number} length
 * @param {boolean} pauses whether it may pause for a break
 * @returns {Span}
 */
function fit(stops, from, length, pauses) {
  const span = { start: from, end: from + length };
  for (const stop of length ? stops : []) {
    if (stop.start >= span.end) break;
    if (stop.end <= span.start) continue;
    if (pauses && stop.isBreak && stop.start > span.start) span.end += stop.end - stop.start;
    else [span.start, span.end] = [stop.end, stop.end + length];
  }
  return span;
}

/**
 * The earliest times of a job after the given ones.
 * @param {Line} line
 * @param {Slot[]} before
 * @param {number} j
 * @returns {Slot}
 */
function place(line, before, j) {
  const job = line.jobs[j], last = before.at(-1), pauses = job.maxWait === Infinity;
  const free = last ? [last.leaves1, last.operations[1].end] : line.ready;
  const mounted = last ? last.mounted.map((old, m) => (line.jobs[last.job].p[m] ? line.jobs[last.job].product : old)) : line.mounted;
  const changeovers = free.map((time, m) => fit(line.stops[m], time, job.changeover[m][mounted[m]], true));
  const gate = before[before.length - line.places]?.operations[1].start ?? 0;
  for (let from = Math.max(changeovers[0].end, job.release); ; ) {
    const first = fit(line.stops[0], from, job.p[0], pauses);
    const second = fit(line.stops[1], Math.max(first.end + job.minWait, changeovers[1].end), job.p[1], pauses);
    const leaves1 = line.places ? Math.max(first.end, gate) : second.start;
    const inTheWay = leaves1 > first.end && line.stops[0].find((s) => !s.isBreak && s.start < leaves1 && s.end > first.end);
    if (second.start - first.end > job.maxWait) from = second.start - job.maxWait - job.p[0];
    else if (!inTheWay) return { job: j, mounted, changeovers, operations: [first, second], leaves1 };
    else from = job.p[0] ? inTheWay.end : Math.min(inTheWay.end, leaves1);
  }
}

/**
 * @param {Line} line
 * @param {number[]} sequence
 * @returns {{cost: number, slots: Slot[]}}
 */
export function timeSequence(line, sequence) {
  /** @type {Slot[]} */
  const slots = [];
  let cost = 0, end = 0;
  for (const j of sequence) {
    const job = line.jobs[j], slot = place(line, slots, j);
    slots.push(slot);
    end = slot.operations[1].end;
    cost += job.flow * (end - job.release) + job.late * Math.max(0, end - job.due);
  }
  return { cost: cost + line.makespan * end, slots };
}

/**
 * The best sequence of the apparent-tardiness-cost rule, over several look-aheads. A job's length is all the time
 * until it has left the machines, so that changeovers and idle time count.
 * @param {Line} line
 * @returns {number[]}
 */
export function dispatchLine(line) {
  const mean = line.jobs.reduce((sum, job) => sum + (job.p[0] + job.p[1]) / 2, 1) / line.jobs.length;
  const sequences = [2, 8, 32].flatMap((lookAhead) => [1, 3].map((idleWeight) => {
    /** @type {Slot[]} */
    const slots = [];
    const left = new Set(line.jobs.keys());
    while (left.size) {
      const last = slots.at(-1), free = last ? last.leaves1 + last.operations[1].end : line.ready[0] + line.ready[1];
      const rated = [...left].map((j) => {
        const job = line.jobs[j], slot = place(line, slots, j), end = slot.operations[1].end, work = job.p[0] + job.p[1];
        const weight = job.flow + line.makespan + job.late * Math.exp(-Math.max(0, job.due - end) / (lookAhead * mean));
        return { slot, priority: weight / (1 + work + idleWeight * (slot.leaves1 + end - free - work)) };
      });
      const { slot } = rated.reduce((a, b) => (b.priority > a.priority ? b : a));
      slots.push(slot);
      left.delete(slot.job);
    }
    return slots.map((slot) => slot.job);
  }));
  return sequences.reduce((a, b) => (timeSequence(line, b).cost < timeSequence(line, a).cost ? b : a));
}
