import { briefly, ms, seconds, spoken, when } from "../core/calendar.js";
import { html, useEffect, useMemo, useRef, useState } from "../core/html.js";
import { joined, number, percent, t } from "../core/language.js";
import { live, machineTitle, mayChange } from "../core/live.js";
import { Button } from "../core/presses.js";
import { send, useLoaded } from "../core/request.js";
import { openJob } from "./job-details.js";
import { LotLabel } from "./lot.js";
import { hasEnded, howItEnded, offerReopen } from "./price.js";

const BLOCK = 25; // rows that enter and leave the page together
const AT_RISK = 0.9; // the chance of being on time below which a job is at risk
const collator = new Intl.Collator(undefined, { numeric: true });

/** @param {Job} job */
const isAtRisk = (job) => (job.on_time ?? 1) < AT_RISK;

/** @param {Job} job */
const slackOf = (job) => ms(job.due) - ms(job.end2);

/** @type {Record<string, {label: Phrase, takes: (job: Job) => boolean | number | string | undefined}>} */
const FILTERS = {
  all: { label: "All jobs", takes: () => true },
  late: { label: "Late", takes: (job) => job.late },
  risk: { label: "At risk", takes: (job) => !job.late && isAtRisk(job) },
  begun: { label: "Under way", takes: (job) => ["machine1", "between", "machine2"].includes(job.state) },
  rush: { label: "Rush or pinned", takes: (job) => job.next || job.before },
  held: { label: "Held or unplanned", takes: (job) => !job.end2 },
};

/** @type {Record<string, {label: Phrase, key: (job: Job, place: number) => number | string}>} */
const COLUMNS = {
  id: { label: "Job", key: (job) => job.id },
  place: { label: "Where", key: (_, place) => place },
  end: { label: "Ends", key: (job) => ms(job.end2) },
  due: { label: "Due", key: (job) => ms(job.due) },
  slack: { label: "Forecast", key: slackOf },
};

/**
 * sorted puts the jobs that lack the column's value last, in either direction.
 * @param {Job[]} jobs
 * @param {{column: string, direction: number}} order
 */
function sorted(jobs, { column, direction }) {
  const keyed = jobs.map((job, place) => ({ job, key: COLUMNS[column].key(job, place) }));
  const known = keyed.filter(({ key }) => !Number.isNaN(key));
  known.sort((a, b) => direction * (typeof a.key === "string" ? collator.compare(a.key, String(b.key)) : a.key - Number(b.key)));
  return [...known, ...keyed.filter(({ key }) => Number.isNaN(key))].map(({ job }) => job);
}

/**
 * @param {Job} job
 * @param {number} taken 1 while machine 2 has a job, which is the first in its sequence
 */
function whereIs({ state, next, before, position2 }, taken) {
  /** @type {Record<string, string>} */
  const places = { machine1: machineTitle(1), machine2: machineTitle(2), between: t("Between"), waiting: t("Waiting"), held: `❚❚ ${t("Held")}`, unplanned: `▲ ${t("Unplanned")}` };
  return joined([next ? `★ ${t("Rush")}` : places[state], before && t("before {job}", { job: before }), position2 && state !== "machine2" && t("no. {n} for M2", { n: position2 - taken })]);
}

/** @param {Job} job */
function forecastOf(job) {
  if (job.reason) return { text: briefly(job.reason), tone: "warn" };
  if (job.late) return { text: `! ${t("{time} late", { time: seconds(job.late) })}`, tone: "bad" };
  if (!job.due) return { text: "–", tone: "note" };
  return { text: `${isAtRisk(job) ? "▲" : "✓"} ${t("{time} to spare", { time: spoken(slackOf(job)) })}`, tone: isAtRisk(job) ? "warn" : "good" };
}

/** @param {{job: Job, taken: number}} props */
function Row({ job, taken }) {
  const { text, tone } = forecastOf(job);
  const label = t(job.late ? "Why late?" : "Details");
  return html`<tr>
    <td><b>${job.id}</b> <small><${LotLabel} lot=${job} /></small></td>
    <td>${whereIs(job, taken)}</td>
    <td data-label=${t("Ends")}>${when(job.end2)} ${job.end2_p90 && html`<small class="note">${t("9 in 10 by {time}", { time: when(job.end2_p90) })}</small>`}</td>
    <td data-label=${t("Due")}>${when(job.due)}</td>
    <td class=${tone}>${text} ${job.on_time !== undefined && html`<small class="note">${t("{share} on time", { share: percent(job.on_time) })}</small>`}</td>
    <td><${Button} aria-label="${label} ${job.id}" onPress=${() => openJob(job)}>${label}<//></td>
  </tr>`;
}

/**
 * Block has its rows only while it is near the view, and otherwise just their height, so a long queue costs little.
 * Rows are kept by their place, so that a new plan never takes a button from under a finger.
 * @param {{jobs: Job[], first: boolean, taken: number}} props
 */
function Block({ jobs, first, taken }) {
  const body = useRef(/** @type {HTMLElement | null} */ (null));
  const [near, setNear] = useState(first);
  const rowHeight = useRef(52);
  useEffect(() => {
    const element = /** @type {HTMLElement} */ (body.current);
    const observer = new IntersectionObserver((changes) => {
      const { isIntersecting, boundingClientRect } = changes[changes.length - 1];
      if (!element.querySelector(".gap")) rowHeight.current = boundingClientRect.height / element.children.length;
      setNear(first || isIntersecting);
    }, { root: element.closest(".scroll"), rootMargin: "600px" });
    observer.observe(element);
    return () => observer.disconnect();
  }, []);
  return html`<tbody ref=${body}>
    ${near ? jobs.map((job) => html`<${Row} job=${job} taken=${taken} />`) : html`<tr class="gap" style=${{ height: `${jobs.length * rowHeight.current}px` }} />`}
  </tbody>`;
}

/** @param {{plan: Plan}} props */
export function Queue({ plan }) {
  const [search, setSearch] = useState("");
  const [filter, setFilter] = useState("all");
  const [order, setOrder] = useState({ column: "place", direction: 1 });
  const scroller = useRef(/** @type {HTMLElement | null} */ (null));
  const sought = search.trim();
  // What has no place needs attention, so it must not sink below a long queue.
  const jobs = useMemo(() => [...plan.unplanned, ...plan.jobs], [plan]);
  const counts = useMemo(() => Object.fromEntries(Object.entries(FILTERS).map(([name, { takes }]) => [name, jobs.filter(takes).length])), [jobs]);
  const found = useMemo(() => {
    const part = sought.toLowerCase();
    return sorted(jobs.filter((job) => FILTERS[filter].takes(job) && (job.id.toLowerCase().includes(part) || job.product?.toLowerCase().includes(part))), order);
  }, [jobs, sought, filter, order]);
  useEffect(() => void scroller.current?.scrollTo(0, 0), [sought, filter, order]);
  const lookedUp = useLoaded(jobs.some((job) => job.id === sought) ? "" : sought, () => send("job/explain", { id: sought }), live.changes)?.explanation;
  const ended = lookedUp && hasEnded(lookedUp) ? lookedUp : undefined;
  const taken = plan.jobs.some((job) => job.state === "machine2") ? 1 : 0;
  const blocks = Array.from({ length: Math.ceil(found.length / BLOCK) }, (_, i) => found.slice(i * BLOCK, (i + 1) * BLOCK));

  /** @param {string} column */
  const heading = (column) => html`<th aria-sort=${order.column !== column ? undefined : order.direction > 0 ? "ascending" : "descending"}>
    <button data-sort=${column} onClick=${() => setOrder({ column, direction: order.column === column ? -order.direction : 1 })}>${t(COLUMNS[column].label)}</button>
  </th>`;
  /** @type {(set: (value: string) => void) => (event: {currentTarget: HTMLInputElement}) => void} */
  const into = (set) => (event) => set(event.currentTarget.value);

  return html`<section id="queue" class="panel">
    <div class="heading">
      <h2>${t("Queue")}</h2>
      <p id="counts">${t("{n} job|{n} jobs", { n: jobs.length })}${counts.late > 0 && html`<b class="bad"> · ! ${t("{n} late", { n: counts.late })}</b>`}</p>
      <select id="only" aria-label=${t("Show only")} value=${filter} onChange=${into(setFilter)}>
        ${Object.entries(FILTERS).map(([name, { label }]) =>
          (counts[name] > 0 || name === filter || name === "all") && html`<option key=${name} value=${name}>${t(label)} (${number(counts[name])})</option>`)}
      </select>
      <input id="filter" type="search" placeholder=${t("Find a job")} aria-label=${t("Find a job")} onInput=${into(setSearch)} />
    </div>
    ${ended && html`<div id="ended">
      <p>${t("Job {job}", { job: ended.id })}: ${howItEnded(ended)}</p>
      ${mayChange() && html`<${Button} onPress=${() => offerReopen(ended)}>${t("Reopen…")}<//>`}
    </div>`}
    <div class="scroll" ref=${scroller} tabindex="0" role="group" aria-label=${t("Queue")}>
      ${found.length > 0 && html`<table>
        <thead><tr>${Object.keys(COLUMNS).map(heading)}<td /></tr></thead>
        ${blocks.map((block, i) => html`<${Block} jobs=${block} first=${!i} taken=${taken} />`)}
      </table>`}
      ${!found.length && !ended && html`<p id="more" class="note">${t(
        sought ? "No open job matches. To find one that has ended, type its whole id."
        : jobs.length ? "No open job matches."
        : mayChange() ? "No open jobs. To add the first, press Add job, or Upload for a spreadsheet or a CSV file. Other systems can send jobs over MQTT or HTTP."
        : "No open jobs.")}</p>`}
    </div>
  </section>`;
}
