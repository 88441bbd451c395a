// What the Gantt chart shows: the plan, and around it the history and the calendar of the time in view.

import { DAY, HOUR, iso, ms, now } from "../core/calendar.js";
import { live, pastVersion } from "../core/live.js";
import { refusalOf, send, useLoaded } from "../core/request.js";

const MOST_PAGES = 12; // of 1,000 entries

/**
 * @typedef {object} Bar
 * @property {"job" | "changeover" | "hold" | "breakdown" | "maintenance" | "break"} kind
 * @property {number} start
 * @property {number} end
 * @property {number} [machine] none for both
 * @property {string} [name]
 * @property {Job} [job]
 * @property {boolean} [past]
 * @property {boolean} [failed]
 * @property {boolean} [provisional]
 */

/** @type {(start?: string, end?: string) => {start: number, end: number}} */
const span = (start, end) => ({ start: ms(start), end: ms(end) });

/**
 * @param {Stop} stop
 * @returns {Bar}
 */
const stopBar = ({ kind, id, machine, provisional, start, end }) => ({ kind: kind === "break" ? "break" : "maintenance", name: id, machine, provisional, ...span(start, end) });

/**
 * @param {Plan} plan
 * @returns {Bar[]}
 */
export function plannedBars(plan) {
  const jobs = new Map(plan.jobs.map((job) => [job.id, job]));
  // With no buffer, a job holds machine 1 as a matter of course.
  const plainBlocking = live.state.transfer === "blocking" && !plan.changeovers?.length && !plan.jobs.some((job) => job.product);
  /** @type {Bar[]} */
  const bars = (plan.changeovers ?? []).map(({ machine, job, start, end }) => ({ kind: "changeover", machine, job: jobs.get(job), ...span(start, end) }));
  for (const job of plan.jobs) {
    bars.push({ kind: "job", machine: 1, job, past: job.state === "between" || job.state === "machine2", ...span(job.start1, job.end1) });
    bars.push({ kind: "job", machine: 2, job, ...span(job.start2, job.end2) });
    if (job.leaves1 && !plainBlocking) bars.push({ kind: "hold", machine: 1, job, ...span(job.end1, job.leaves1) });
  }
  return [...bars, ...plan.windows.filter((stop) => stop.kind !== "overtime").map(stopBar)];
}

/**
 * @param {Entry} entry
 * @returns {Bar[]}
 */
function pastBars({ kind, machine, job, product, window, reason, outcome = "", start, end }) {
  const common = { machine, past: true, ...span(start, end) };
  if (kind === "maintenance") return outcome === "done" || outcome === "elapsed" ? [{ kind, name: window, ...common }] : [];
  if (kind === "breakdown") return [{ kind, name: reason, ...common }];
  return [{ kind: kind === "operation" ? "job" : "changeover", job: { id: job ?? "", product, state: "done" }, failed: outcome !== "finished", ...common }];
}

/**
 * loadAround gives the bars that the plan lacks, and the time before which there are more than it loads.
 * @param {number} from
 * @param {number} until
 */
async function loadAround(from, until) {
  const calendar = await send(`maintenance?${new URLSearchParams({ from: iso(from), until: iso(until), breaks: "true" })}`);
  const coming = (calendar.maintenance?.stops ?? []).filter(({ kind, status, end }) =>
    kind === "break" || (kind === "maintenance" && ms(end) > now() && (status === "planned" || status === "estimated")));
  const around = { stops: coming.map((stop) => stopBar({ ...stop, provisional: stop.status === "estimated" })), past: /** @type {Bar[]} */ ([]), cutAt: 0, refusal: "" };
  const query = new URLSearchParams({ from: iso(from), to: iso(until), kind: "operation,changeover,breakdown,maintenance", newest: "true", limit: "1000" });
  for (let page = 0; from < now() && page < MOST_PAGES; page++) {
    const reply = await send(`history?${query}`);
    const { entries = [], next } = reply.history ?? {};
    around.past.push(...entries.flatMap(pastBars));
    around.refusal = reply.error?.code === "invalid" ? "" : refusalOf(reply); // a cell may keep no history
    around.cutAt = next ? ms(entries.at(-1)?.end) : 0;
    if (!next) break;
    query.set("after", String(next));
  }
  return around;
}

/**
 * useAround rounds the time in view outwards, so that panning asks the daemon only now and then.
 * @param {number} from
 * @param {number} length
 */
export function useAround(from, length) {
  const step = length > DAY ? 4 * DAY : 12 * HOUR;
  const [first, last] = [Math.floor(from / step) * step, Math.ceil((from + length) / step) * step];
  // Many days of history are too much to read again at each event.
  return useLoaded(`${first} ${last}`, () => loadAround(first, last), length > 2 * DAY ? Math.floor(performance.now() / 60e3) : pastVersion());
}
