// The report of a shift, a day or a week. Its address names the span: #history/week/2027-01-11.

import { addDays, dateOf, dayAndTime, dayName, dayRange, fromTo, iso, mondayOf, ms, now } from "../core/calendar.js";
import { html } from "../core/html.js";
import { joined, t } from "../core/language.js";
import { machineTitle, pastVersion } from "../core/live.js";
import { addressOf, notesOf, refusalOf, useReply } from "../core/request.js";
import { MachineTime, Output, ProductTimes, StopReasons, Totals } from "../parts/report-charts.js";

const MOST_CHANGES = 50;

/** @type {Record<string, Phrase>} */
const SPANS = { shift: "Shift", day: "Day", week: "Week" };

/**
 * queryFor gives the report's fields for a span.
 * @param {string} span
 * @param {string} date
 * @param {string} [time] within the shift; none for the present one
 * @returns {Record<string, string>}
 */
function queryFor(span, date, time) {
  if (span === "week") return { from: mondayOf(date), to: addDays(mondayOf(date), 6), by: "day" };
  return span === "day" ? { day: date, by: "hour" } : { shift: time ?? "current", by: "hour" };
}

/**
 * Changes lists who changed what.
 * @param {{report: ProductionReport, version: string, open: boolean}} props open says that the span has not ended
 */
function Changes({ report: { start, end }, version, open }) {
  const query = new URLSearchParams({ event: "request", from: start, ...(!open && { to: end }), newest: "true", limit: String(MOST_CHANGES) });
  const { entries = [], next } = useReply(`history?${query}`, version)?.history ?? {};
  return entries.length > 0 && html`<section id="changes-made" class="panel">
    <h2>${t(next ? "The latest changes" : "Changes")}</h2>
    <ol class="rows scroll" tabindex="0">${entries.map((entry) => html`<li>
      <div>${joined([entry.message, entry.job, entry.window, entry.machine && machineTitle(entry.machine)])}</div>
      <span class="note">${joined([entry.login, dayAndTime(entry.start)])}</span>
    </li>`)}</ol>
  </section>`;
}

/** @param {{path: string[]}} props */
export function HistoryView({ path: [asked, given] }) {
  const span = Object.hasOwn(SPANS, asked) ? asked : "shift";
  const at = Number.isNaN(ms(given)) ? undefined : given;
  const today = dateOf(now());
  const date = !at ? today : span === "shift" ? dateOf(at) : iso(ms(at)).slice(0, 10);
  const query = new URLSearchParams(queryFor(span, date, at));
  const days = span === "week" ? 7 : 1;
  const first = span === "week" ? mondayOf(date) : date;
  const version = at ? at : pastVersion();
  const reply = useReply(`report?${query}`, version);
  const current = useReply(span === "shift" && at ? "report" : "")?.report;
  const learned = useReply("learned", version)?.learned?.times;
  const report = reply?.report;

  // The present span has no time in its address, so that a screen that shows it moves on with the clock.
  const open = span === "shift" ? !at || report?.start === current?.start : addDays(first, days) > today;
  const earlier = span === "shift" ? report && iso(ms(report.start) - 1000) : addDays(first, -days);
  const later = span === "shift" ? (report?.end === current?.start ? "" : report?.end) : addDays(first, 2 * days) > today ? "" : addDays(first, days);
  /** @type {(to: string, time?: string) => () => void} */
  const go = (to, time) => () => (location.hash = joined(["history", to, time], "/"));
  const title = span === "shift" ? report && fromTo(report, dayAndTime) : days > 1 ? dayRange(first, addDays(first, 6)) : dayName(first);

  return html`
    <div class="tools" data-harmless>
      <div class="segments">${Object.entries(SPANS).map(([name, label]) => html`<button data-span=${name} aria-pressed=${name === span} onClick=${go(name)}>${t(label)}</button>`)}</div>
      <div class="segments">
        <button id="earlier" aria-label=${t("Earlier")} disabled=${!earlier} onClick=${go(span, earlier)}>‹</button>
        <button id="later" aria-label=${t("Later")} disabled=${open || !report} onClick=${go(span, later)}>›</button>
      </div>
      <h2 id="span">${title}</h2>
      <a id="csv" class="button" download href=${addressOf(`api/report?${query}&format=csv`)}>${t("Download CSV")}</a>
    </div>
    ${reply && (reply.error || reply.notes) && html`<p class="wide ${reply.ok ? "warn" : "bad"}">${refusalOf(reply) || notesOf(reply)}</p>`}
    ${report && html`
      <${Totals} report=${report} />
      <div class="column"><${MachineTime} report=${report} /><${StopReasons} report=${report} /></div>
      <div class="column">
        <${Output} report=${report} daily=${span === "week"} />
        <${ProductTimes} report=${report} learned=${learned} />
        <${Changes} report=${report} version=${version} open=${open} />
      </div>`}`;
}
