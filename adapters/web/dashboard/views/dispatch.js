// The dispatch list: each machine's jobs in its own sequence, for paper.

import { DAY, HOUR, briefly, dayAndTime, fromTo, ms, now } from "../core/calendar.js";
import { html, useMemo, useState } from "../core/html.js";
import { joined, t } from "../core/language.js";
import { live, machineTitle } from "../core/live.js";
import { preferences } from "../core/preferences.js";
import { lotOf } from "../parts/lot.js";

/** @type {[Phrase, number][]} */
const REACHES = [["8 h", 8 * HOUR], ["Day", DAY], ["Week", 7 * DAY], ["All", Infinity]];

/** @typedef {{start: string, end: string, name: string, job?: Job}} Line */

/**
 * linesFor gives a machine's operations that are not over, with its changeovers and maintenance between them.
 * @param {Plan} plan
 * @param {number} machine
 * @returns {Line[]}
 */
function linesFor({ jobs, changeovers = [], windows }, machine) {
  const operations = jobs.filter(({ state }) => machine === 2 || state === "waiting" || state === "machine1").map((job) =>
    ({ job, name: job.id, start: (machine === 1 ? job.start1 : job.start2) ?? "", end: (machine === 1 ? job.end1 : job.end2) ?? "" }));
  return [
    ...changeovers.filter((change) => change.machine === machine).map(({ start, end, to }) => ({ start, end, name: joined([t("⇄ Changeover"), to], " → ") })),
    ...windows.filter((stop) => stop.kind === "maintenance" && (stop.machine ?? machine) === machine).map(({ start, end, id }) => ({ start, end, name: `${t("Maintenance")}: ${id}` })),
    ...operations,
  ].filter(({ start, end }) => start !== end).sort((a, b) => ms(a.start) - ms(b.start));
}

/** @param {{plan: Plan, reach?: number}} props */
export function DispatchList({ plan, reach = Infinity }) {
  const lots = plan.jobs.some(lotOf);
  /** @param {number} machine */
  function sheet(machine) {
    const lines = linesFor(plan, machine).filter(({ start }) => ms(start) < now() + reach);
    let place = 0;
    return html`<table class="dispatch" data-machine=${machine}>
      <thead>
        <tr><th colspan=${lots ? 6 : 5}><h2>${machineTitle(machine)}</h2>${joined([t("Dispatch list"), live.hello.cell, t("as of {time}", { time: dayAndTime(now()) })])}</th></tr>
        <tr><th>${t("No.")}</th><th>${t("Job")}</th>${lots && html`<th>${t("Product")}</th>`}<th>${t("Time")}</th><th>${t("Due")}</th><th>✓</th></tr>
      </thead>
      <tbody>${lines.map(({ job, name, ...span }) => html`<tr class=${!job && "note"}>
        <td>${job && ++place}</td><td>${job ? html`<b>${job.next && "★ "}${name}</b>` : name}</td>${lots && html`<td>${job && lotOf(job)}</td>`}
        <td>${fromTo(span, dayAndTime)}</td><td class=${job?.late ? "bad" : ""}>${job?.due && joined([dayAndTime(job.due), job.late && t("! Late")], " ")}</td><td>☐</td>
      </tr>`)}</tbody>
    </table>`;
  }
  return html`${[1, 2].map(sheet)}
    ${plan.unplanned.length > 0 && html`<table class="dispatch unplanned">
      <thead><tr><th colspan="2"><h2>${t("Held or unplanned")}</h2></th></tr></thead>
      <tbody>${plan.unplanned.map((job) => html`<tr><td><b>${job.id}</b> ${lotOf(job)}</td><td>${briefly(job.reason ?? "")}</td></tr>`)}</tbody>
    </table>`}`;
}

/** DispatchView keeps the plan that it was opened with, so that what is read is what is printed. */
export function DispatchView() {
  const [{ plan, reach }, setShown] = useState({ plan: live.plan, reach: live.plan.jobs.length > 500 ? DAY : Infinity });
  const list = useMemo(() => html`<${DispatchList} plan=${plan} reach=${reach} />`, [plan, reach, preferences.lang]);
  return html`
    <div class="tools">
      <div class="segments" role="group" aria-label=${t("Time shown")}>
        ${REACHES.map(([label, length]) => html`<button data-hours=${length / HOUR} aria-pressed=${reach === length} onClick=${() => setShown({ plan: live.plan, reach: length })}>${t(label)}</button>`)}
      </div>
      <button class="primary" onClick=${() => print()}>${t("Print")}</button>
      ${plan !== live.plan && html`<button id="refresh" onClick=${() => setShown({ plan: live.plan, reach })}>${t("Show the newer plan")}</button>`}
    </div>
    <section class="panel">${list}</section>`;
}
