// A change to a job shows what it would do to the others before it is made.

import { seconds, when } from "../core/calendar.js";
import { Dialog, showDialog } from "../core/dialog.js";
import { html } from "../core/html.js";
import { joined, named, percent, someOf, t } from "../core/language.js";
import { machineName } from "../core/live.js";
import { notesOf, post, refusalOf, send, useLoaded } from "../core/request.js";

const MOST_DELAYS = 5;

/** @type {Record<string, Phrase>} */
const STATES = { waiting: "waiting", held: "on hold", unplanned: "not planned", done: "done", scrapped: "scrapped", cancelled: "cancelled" };

/** @param {Job} job */
export const ending = ({ end2, late }) => joined([t("at {time}", { time: when(end2) }), late && t("{time} late", { time: seconds(late) })], ", ");

/** @param {Job} job */
export const rangeOf = ({ end2_p90, on_time }) =>
  joined([end2_p90 && t("9 in 10 end by {time}", { time: when(end2_p90) }), on_time !== undefined && t("{share} on time", { share: percent(on_time) })], "; ");

/**
 * outcomeOf says what has become of a reply's job.
 * @param {Reply} reply
 */
function outcomeOf(reply) {
  const job = reply.jobs?.[0];
  if (!job) return t("Done.");
  const values = { job: job.id, ending: ending(job), state: named(STATES, job.state) };
  return joined([t(job.end2 ? "Job {job} should now end {ending}." : "Job {job} is {state}.", values), notesOf(reply)], " ");
}

/** @param {{reply?: Reply}} props the reply to a quote or a dry run; none while it is awaited */
export function Price({ reply }) {
  if (!reply) return html`<p class="note">${t("Working out the price…")}</p>`;
  if (!reply.ok) return html`<p class="price bad">${refusalOf(reply)}</p>`;
  const job = reply.jobs?.[0];
  const { delayed = 0, delays, made_late, made_on_time } = reply.quote ?? {};
  const late = (delays ?? []).filter((delay) => delay.made_late).map((delay) => delay.id);
  const later = (delays ?? []).filter((delay) => delay.seconds > 0); // an earlier due date makes a job late without delaying it
  return html`<div class="price">
    ${job && html`<p>${job.end2 ? t("It would end {ending}.", { ending: ending(job) }) : t("It would be {state}.", { state: named(STATES, job.state) })} <span class="note">${rangeOf(job)}</span></p>`}
    ${late.length > 0
      ? html`<p class="bad"><b>! ${t("It would make late: {jobs}.", { jobs: someOf(late, made_late ?? late.length) })}</b></p>`
      : html`<p class="good">✓ ${t("No other job would become late.")}</p>`}
    ${made_on_time?.[0] && html`<p class="good">✓ ${t("On time again: {jobs}.", { jobs: someOf(made_on_time) })}</p>`}
    ${delayed > 0 && html`<p>${t("{n} job would end later:|{n} jobs would end later:", { n: delayed })}
      ${" "}${someOf(later.map((delay) => `${delay.id} (+${seconds(delay.seconds)})`), delayed, MOST_DELAYS)}</p>`}
    ${reply.notes && html`<p class="note">${notesOf(reply)}</p>`}
  </div>`;
}

/**
 * usePrices gives the reply of a dry run for each request, and nothing while they are not the prices of these very requests.
 * @param {string} path
 * @param {JsonObject[]} bodies
 */
export const usePrices = (path, bodies) =>
  useLoaded(bodies.length ? JSON.stringify(bodies) : "", () => Promise.all(bodies.map((body) => send(path, { ...body, dry_run: true }))));

/** @param {JsonObject} body */
export const updateJob = async (body) => outcomeOf(await post("job/update", body));

/** @typedef {{label: string, body: JsonObject, run: (body: JsonObject) => Promise<string>}} Offer */

/** @param {{title: string, text?: string, path: string, offers: Offer[]}} props */
function PriceDialog({ title, text, path, offers }) {
  const prices = usePrices(path, offers.map(({ body }) => body));
  const choices = offers.map(({ label, body, run }, i) => ({ label, tone: i ? "" : "primary", disabled: !prices, run: () => run(body) }));
  return html`<${Dialog} id="question" title=${title} choices=${choices}>
    ${text && html`<p>${text}</p>`}
    ${offers.map(({ label }, i) => html`${offers.length > 1 && html`<h3>${label}</h3>`}<${Price} reply=${prices?.[i]} />`)}
  <//>`;
}

/**
 * @param {string} title
 * @param {string} label
 * @param {JsonObject} body of job/update
 */
export const askToUpdate = (title, label, body) => showDialog(() => html`<${PriceDialog} title=${title} path="job/update" offers=${[{ label, body, run: updateJob }]} />`);

/**
 * @param {string} id
 * @param {string} why
 * @param {number[]} machines those at which it may go on
 */
export function askToReopen(id, why, machines) {
  /** @param {JsonObject} body */
  const run = async (body) => t((await post("job/reopen", body)).duplicate ? "Job {job} is open already. Nothing was changed." : "Job {job} is reopened.", { job: id });
  const offers = machines.map((machine) => ({ label: t("Reopen at {machine}", { machine: machineName(machine) }), body: { id, machine }, run }));
  const hint = machines.length > 1 && t("Only a part that got through {first} can go on at {second}.", { first: machineName(1), second: machineName(2) });
  showDialog(() => html`<${PriceDialog} title=${t("Reopen job {job}?", { job: id })} text=${joined([why, hint], " ")} path="job/reopen" offers=${offers} />`);
}

/** @param {Job} job */
export const hasEnded = ({ state }) => ["done", "scrapped", "cancelled"].includes(state);

/** @param {Job} job */
export const howItEnded = ({ state, ended, end2, reason }) =>
  `${t("It was {state} at {time}", { state: named(STATES, state), time: when(ended ?? end2) })}${reason ? ` (${reason})` : ""}.`;

/**
 * offerReopen offers both machines, since an ended job does not tell how far its part got.
 * @param {Job} job
 */
export const offerReopen = (job) => askToReopen(job.id, howItEnded(job), job.state === "done" ? [2, 1] : [1, 2]);
