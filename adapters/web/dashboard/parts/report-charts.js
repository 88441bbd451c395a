// A report's figures as charts. Each bar has its number beside it, so none rests on colour alone.

import { dateOf, dayName, exactly, seconds, timeOfDay } from "../core/calendar.js";
import { html } from "../core/html.js";
import { joined, named, number, percent, t } from "../core/language.js";
import { machineTitle } from "../core/live.js";
import { IDLE } from "./machine-card.js";

const MOST_BARS = 12;

/** @type {Record<string, Phrase>} */
const STATES = {
  running: "Running", changeover: "Changeover", maintenance: "Maintenance", down: "Breakdown", blocked: "Blocked", starved: "No work",
  waiting: "Waiting", paused: "Paused", break: "Break", unrecorded: "Not recorded",
};

/** @type {(kind: string, share: number) => Markup} */
const bar = (kind, share) => html`<i class="bar ${kind}" style=${{ width: `${100 * share}%` }} />`;

/** @type {(label: Phrase, value: string, note?: string | false | 0) => Markup} */
const tile = (label, value, note) => html`<div><span class="note">${t(label)}</span><b class="figure">${value}</b><span class="note">${note || ""}</span></div>`;

/** @param {number} count */
const andMore = (count) => count > MOST_BARS && html`<p class="note">${t("and {n} more", { n: count - MOST_BARS })}</p>`;

/** @param {{report: ProductionReport}} props */
export function Totals({ report: { jobs_done = 0, pieces_done = 0, pieces_scrapped = 0, jobs_scrapped, jobs_late = 0, jobs_with_due, on_time, flow_time, shifts = [] } }) {
  const planned = shifts.length === 1 && shifts[0].jobs_done === jobs_done && shifts[0].jobs_planned;
  return html`<section id="totals" class="panel">
    ${tile("Jobs done", number(jobs_done), planned && t("of {n} planned", { n: planned }))}
    ${tile("On time", percent(on_time), jobs_with_due && t("{late} of {n} late", { late: jobs_late, n: jobs_with_due }))}
    ${pieces_done !== jobs_done && tile("Good pieces", number(pieces_done))}
    ${tile("Scrapped pieces", number(pieces_scrapped), jobs_scrapped && t("{n} job|{n} jobs", { n: jobs_scrapped }))}
    ${tile("Mean flow time", flow_time === undefined ? "–" : seconds(flow_time))}
  </section>`;
}

/** @param {{report: ProductionReport}} props */
export const MachineTime = ({ report }) => html`<section id="machine-time" class="panel">
  <h2>${t("Where the time went")}</h2>
  ${report.machines.map(({ machine, time, oee, availability, performance, quality }) => {
    const states = Object.keys(STATES).filter((state) => time[state] >= 0.5);
    const total = states.reduce((sum, state) => sum + time[state], 0);
    const shares = { oee: percent(oee), availability: percent(availability), performance: percent(performance), quality: percent(quality) };
    return html`
      <h3>${machineTitle(machine)} <small class="note">${t("OEE {oee}: availability {availability}, performance {performance}, quality {quality}", shares)}</small></h3>
      ${(performance ?? 0) >= 1.005 && html`<p class="note">${t("Performance is planned time divided by real time. It is above 100% because work was reported finished sooner than planned: too early, or the planned times are too long.")}</p>`}
      <div class="stack">${states.map((state) => bar(state, time[state] / total))}</div>
      <ul class="legend">${states.map((state) => html`<li><i class="key bar ${state}" />${named(STATES, state)} <b>${seconds(time[state])}</b></li>`)}</ul>`;
  })}
</section>`;

/** @param {{report: ProductionReport}} props */
export function StopReasons({ report }) {
  const stops = (report.stops ?? []).filter(({ state }) => state !== "unrecorded");
  return html`<section id="reasons" class="panel">
    <h2>${t("Stops, by size")}</h2>
    ${!stops.length && html`<p class="note">${t("Nothing in this time.")}</p>`}
    <ol class="bars">${stops.slice(0, MOST_BARS).map(({ machine, state, reason = "", count, seconds: length }) => html`<li>
      <span>${joined([named(STATES, state), state === "down" || state === "maintenance" ? reason : named(IDLE, reason)], ": ")} <small class="note">${machineTitle(machine)}</small></span>
      <div>${bar(state, length / stops[0].seconds)}</div>
      <span>${seconds(length)} <small class="note">${count}×</small></span>
    </li>`)}</ol>
    ${andMore(stops.length)}
  </section>`;
}

/** @param {{report: ProductionReport, daily: boolean}} props */
export function Output({ report: { periods = [] }, daily }) {
  const most = Math.max(1, ...periods.map((period) => period.jobs_done ?? 0));
  return html`<section id="output" class="panel">
    <div class="heading">
      <h2>${t("Jobs done")}</h2>
      <ul class="legend"><li><i class="key bar running" />${t("On time, or with no due date")}</li><li><i class="key bar down" />${t("Late")}</li></ul>
    </div>
    <ol class="columns" data-many=${periods.length > 12 || undefined}>${periods.map(({ start, jobs_done: done = 0, jobs_late: late = 0, on_time }) => html`<li title=${t("{late} of {n} late", { late, n: done })}>
      <div>${done > 0 && number(done)}<i class="bar down" style=${{ height: `${(80 * late) / most}%` }} /><i class="bar running" style=${{ height: `${(80 * (done - late)) / most}%` }} /></div>
      <small class="note">${daily ? dayName(dateOf(start), "weekday") : timeOfDay(start).replace(":00", "")}</small>
      ${daily && html`<small>${percent(on_time)}</small>`}
    </li>`)}</ol>
  </section>`;
}

/** @param {{report: ProductionReport, learned: NonNullable<Reply["learned"]>["times"]}} props */
export function ProductTimes({ report, learned = [] }) {
  const rows = (report.products ?? []).filter(({ count, planned }) => count && planned).sort((a, b) => b.real - a.real);
  if (!rows.length) return null;
  const shown = rows.slice(0, MOST_BARS).map(({ product, machine, kind, count, planned, real }) => {
    const factor = learned.find((time) => time.product === product && time.machine === machine && time.kind === kind)?.factor;
    return { product, machine, kind, count, means: { planned: planned / count, ...(factor && { learned: (factor * planned) / count }), real: real / count } };
  });
  const longest = Math.max(...shown.flatMap(({ means }) => Object.values(means)));
  /** @type {Record<string, Phrase>} */
  const kinds = { planned: "planned", learned: "learned", real: "real" };
  return html`<section id="product-times" class="panel">
    <h2>${t("Planned against learned and real times")}</h2>
    <ol class="bars">${shown.map(({ product, machine, kind, count, means }) => html`<li>
      <span>${product || t("No product")} <small class="note">${joined([machineTitle(machine), kind === "changeover" && t("Changeover"), `${count}×`])}</small></span>
      <div class="thin">${Object.entries(means).map(([name, mean]) => bar(name, mean / longest))}</div>
      <span class="thin">${Object.entries(means).map(([name, mean]) => html`<small>${exactly(mean)} <span class="note">${named(kinds, name)}</span></small>`)}</span>
    </li>`)}</ol>
    ${andMore(rows.length)}
  </section>`;
}
