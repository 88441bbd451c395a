// The CP-SAT model of a line. Every variable gets its value in a given plan as a hint.

/** @import { Line, Slot, Span, Stop } from "./line.mjs" */

/**
 * @typedef {object} Model what peer.mjs offers to build with; a variable is its number
 * @property {number[]} hint
 * @property {(least: number, most: number, hint: number) => number} int
 * @property {(hint: boolean) => number} bool
 * @property {(constraint: object) => number} add
 * @property {(terms: number[][], least: number, most?: number, when?: number[]) => void} lin
 */

/**
 * @typedef {{operations: Span[], changeovers: Span[], mounted: number[], leaves1: number}} JobVariables
 */

/** @type {(literal: number) => number} */
const not = (literal) => -literal - 1;

/** @type {(variable: number) => object} */
const expression = (variable) => ({ vars: [variable], coeffs: [1] });

/** @type {(M: Model, first: number, second: number, when?: number[]) => void} */
const inOrder = (M, first, second, when = []) => M.lin([[1, second], [-1, first]], 0, undefined, when);

/**
 * Makes a span hold so much work around a machine's stops, unless the work is empty.
 * @param {Model} M
 * @param {Span} span its variables
 * @param {number} length a variable
 * @param {Stop[]} stops
 * @param {boolean} pauses whether it may pause for a break
 */
function holdWork(M, span, length, stops, pauses) {
  const present = M.bool(M.hint[length] > 0), terms = [[1, span.end], [-1, span.start], [-1, length]];
  M.lin([[1, length]], 1, undefined, [present]);
  M.lin([[1, length]], 0, 0, [not(present)]);
  M.lin([...terms], 0, 0, [not(present)]);
  for (const stop of stops) {
    const startsAfter = M.bool(M.hint[span.start] >= stop.end);
    const endsAfter = pauses && stop.isBreak ? M.bool(M.hint[span.end] > stop.end) : startsAfter;
    M.lin([[1, span.start]], stop.end, undefined, [present, startsAfter]);
    M.lin([[1, span.end]], 0, stop.start, [present, not(endsAfter)]);
    if (endsAfter !== startsAfter) {
      M.lin([[1, span.start]], -1, stop.start - 1, [present, not(startsAfter)]);
      M.lin([[1, span.end]], stop.end + 1, undefined, [present, endsAfter]);
      terms.push([stop.start - stop.end, endsAfter], [stop.end - stop.start, startsAfter]);
    }
  }
  M.lin(terms, 0, 0, [present]);
}

/**
 * The variables and constraints of one job on its own.
 * @param {Model} M
 * @param {Line} line
 * @param {Slot} slot
 * @param {number} horizon
 * @param {boolean} changes whether any job has a changeover
 * @returns {JobVariables}
 */
function addJob(M, line, slot, horizon, changes) {
  const job = line.jobs[slot.job];
  /** @type {(hint: Span, from: number) => Span} */
  const newSpan = (hint, from) => ({ start: M.int(from, horizon, hint.start), end: M.int(from, horizon, hint.end) });
  const operations = slot.operations.map((hint, m) => newSpan(hint, Math.max(job.release, line.ready[m])));
  operations.forEach((span, m) => {
    holdWork(M, span, M.int(job.p[m], job.p[m], job.p[m]), line.stops[m].filter((stop) => stop.end > job.release), job.maxWait === Infinity);
  });
  const [first, second] = operations;
  M.lin([[1, second.start], [-1, first.end]], job.minWait, Math.min(job.maxWait, horizon));
  const leaves1 = line.places === Infinity ? first.end : line.places ? M.int(0, horizon, slot.leaves1) : second.start;
  if (leaves1 !== first.end) {
    const atOnce = M.bool(slot.leaves1 === slot.operations[0].end);
    inOrder(M, first.end, leaves1);
    if (line.places) inOrder(M, leaves1, second.start);
    inOrder(M, leaves1, first.end, [atOnce]);
    for (const stop of line.stops[0].filter((s) => !s.isBreak)) {
      const before = M.bool(slot.leaves1 <= stop.start);
      M.lin([[1, leaves1]], 0, stop.start, [not(atOnce), before]);
      M.lin([[1, first.end]], stop.end, undefined, [not(atOnce), not(before)]);
    }
  }
  if (!changes) return { operations, changeovers: operations, mounted: [], leaves1 };
  const mounted = slot.mounted.map((product, m) => M.int(0, job.changeover[m].length - 1, product));
  const changeovers = slot.changeovers.map((hint, m) => {
    const span = newSpan(hint, line.ready[m]), lengths = job.changeover[m];
    const length = M.int(0, Math.max(...lengths), lengths[slot.mounted[m]]);
    M.add({ element: { linearIndex: expression(mounted[m]), linearTarget: expression(length), exprs: lengths.map((offset) => ({ offset })) } });
    holdWork(M, span, length, line.stops[m], true);
    inOrder(M, span.end, operations[m].start);
    return span;
  });
  return { operations, changeovers, mounted, leaves1 };
}

/** @type {(M: Model, first: JobVariables, second: JobVariables, literal: number) => void} */
function goesBefore(M, first, second, literal) {
  inOrder(M, first.leaves1, second.changeovers[0].start, [literal]);
  inOrder(M, first.operations[1].end, second.changeovers[1].start, [literal]);
}

/**
 * One sequence as a circuit, which tells each job what is mounted. Jobs are numbered by their place in the hint.
 * @param {Model} M
 * @param {Line} line
 * @param {Slot[]} slots
 * @param {JobVariables[]} jobs
 * @returns {(solution: number[]) => number[]} reads the sequence
 */
function addCircuit(M, line, slots, jobs) {
  const n = jobs.length;
  /** @type {{tails: number[], heads: number[], literals: number[]}} */
  const circuit = { tails: [], heads: [], literals: [] };
  for (let a = 0; a <= n; a++) {
    for (let b = 0; b <= n; b++) {
      if (a === b) continue;
      const arc = M.bool(b === (a + 1) % (n + 1));
      circuit.tails.push(a);
      circuit.heads.push(b);
      circuit.literals.push(arc);
      if (a < n && b < n) goesBefore(M, jobs[a], jobs[b], arc);
      jobs[b]?.mounted.forEach((mounted, m) => {
        const leader = line.jobs[slots[a]?.job], product = leader?.product ?? line.mounted[m];
        if (leader?.p[m] === 0) M.lin([[1, mounted], [-1, jobs[a].mounted[m]]], 0, 0, [arc]);
        else M.lin([[1, mounted]], product, product, [arc]);
      });
    }
  }
  M.add({ circuit });
  return (solution) => {
    const next = new Map(circuit.literals.flatMap((arc, i) => (solution[arc] ? [[circuit.tails[i], circuit.heads[i]]] : [])));
    let at = n;
    return jobs.map(() => (at = next.get(at) ?? n));
  };
}

/**
 * Builds the model. The circuit is large, so it is left out where the machines' own sequences are enough.
 * @param {Model} M
 * @param {Line} line
 * @param {Slot[]} slots the plan to start from
 * @returns {{objective: {vars: number[], coeffs: number[], offset: number}, read: (solution: number[]) => number[]}}
 */
export function lineModel(M, line, slots) {
  const changes = line.jobs.some((job) => job.changeover.flat().some((length) => length > 0));
  const work = line.jobs.reduce((sum, job) => sum + job.p[0] + job.p[1] + job.minWait + 2 * Math.max(...job.changeover.flat()), 0);
  const horizon = Math.max(...line.ready, ...line.jobs.map((job) => job.release), ...line.stops.flat().map((stop) => stop.end)) + work;
  const jobs = slots.map((slot) => addJob(M, line, slot, horizon, changes));
  /** @type {(start: number, end: number) => number} */
  const interval = (start, end) => {
    const size = M.int(0, horizon, M.hint[end] - M.hint[start]);
    return M.add({ interval: { start: expression(start), size: expression(size), end: expression(end) } });
  };
  M.add({ noOverlap: { intervals: jobs.map((job) => interval(job.changeovers[0].start, job.leaves1)) } });
  M.add({ noOverlap: { intervals: jobs.map((job) => interval(job.changeovers[1].start, job.operations[1].end)) } });
  if (line.places > 0 && line.places < Infinity) {
    const intervals = jobs.map((job) => interval(job.leaves1, job.operations[1].start));
    M.add({ cumulative: { capacity: { offset: line.places }, intervals, demands: intervals.map(() => ({ offset: 1 })) } });
  }
  /** @type {(solution: number[]) => number[]} */
  let read = (solution) => [...jobs.keys()].sort((a, b) => solution[jobs[a].operations[1].start] - solution[jobs[b].operations[1].start]);
  if (changes || line.jobs.some((job) => job.p.includes(0))) {
    read = addCircuit(M, line, slots, jobs);
  } else if (line.places > 0 && line.jobs.some((job) => job.maxWait > 0)) {
    jobs.forEach((first, a) => jobs.slice(a + 1).forEach((second) => {
      const asHinted = M.bool(true);
      goesBefore(M, first, second, asHinted);
      goesBefore(M, second, first, not(asHinted));
    }));
  }

  const last = M.int(0, horizon, slots[slots.length - 1].operations[1].end);
  const objective = { vars: [last], coeffs: [line.makespan], offset: 0 };
  slots.forEach((slot, k) => {
    const job = line.jobs[slot.job], end = jobs[k].operations[1].end;
    inOrder(M, end, last);
    objective.vars.push(end);
    objective.coeffs.push(job.flow);
    objective.offset -= job.flow * job.release;
    if (job.late) {
      const lateness = M.int(0, horizon - Math.min(0, job.due), Math.max(0, M.hint[end] - job.due));
      M.lin([[1, lateness], [-1, end]], -job.due);
      objective.vars.push(lateness);
      objective.coeffs.push(job.late);
    }
  });
  return { objective, read: (solution) => read(solution).map((k) => slots[k].job) };
}
