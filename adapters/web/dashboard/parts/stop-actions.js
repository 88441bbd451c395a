// What a maintenance planner does to a stop, to the counts of wear, and with overtime.

import { DAY, MINUTE, dateOf, dayAndTime, forInput, fromTo, ms, now, seconds } from "../core/calendar.js";
import { Dialog, Field, ask, filledIn, showDialog } from "../core/dialog.js";
import { html, useState } from "../core/html.js";
import { joined, someOf, t } from "../core/language.js";
import { post, refusalOf, send, useLoaded } from "../core/request.js";
import { addressOfStop, remarksOn, titleOfStop } from "./slots.js";

/** @type {(path: string, body: JsonObject, done: string) => Promise<string>} */
const change = async (path, body, done) => {
  const reply = await post(path, body);
  return joined([reply.duplicate ? t("Tandem knew that already. Nothing was changed.") : done, remarksOn(reply)], " ");
};

/**
 * @param {string} stop its title
 * @param {JsonObject} address
 * @param {string} text
 */
export const askIfDone = (stop, address, text) =>
  ask(t("Is {stop} done?", { stop }), text, { [t("It is done")]: () => change("window/done", address, t("{stop} is done.", { stop })) });

/** @param {Stop} stop */
export function askToDrop(stop) {
  const names = { stop: titleOfStop(stop) };
  const address = addressOfStop(stop);
  const path = stop.kind === "overtime" ? "overtime/cancel" : address.occurrence ? "window/skip" : "window/cancel";
  const byUse = stop.window && !stop.occurrence && t("It is due again after the next operation.");
  ask(t(stop.occurrence ? "Skip {stop} this once?" : "Call off {stop}?", names), joined([`${fromTo(stop, dayAndTime)}.`, byUse], " "), {
    [t(stop.occurrence ? "Skip it" : "Call it off")]: () => change(path, address, t("{stop} does not take place.", names)),
  });
}

/** @param {Stop} stop */
export function openExtend(stop) {
  const names = { stop: titleOfStop(stop) };
  /** @param {Fields} fields */
  const run = ({ end }) => change("window/extend", { ...addressOfStop(stop), end }, t("{stop} has a new end.", names));
  showDialog(() => html`<${Dialog} id="extend" title=${t("Extend {stop}", names)} choices=${[{ label: t("Extend"), tone: "primary", run }]}>
    <p>${fromTo(stop, dayAndTime)}</p>
    <${Field} label=${t("New end")} name="end" type="datetime-local" value=${forInput(Math.max(now(), ms(stop.end)) + 30 * MINUTE)} required focus />
  <//>`);
}

/** @param {Usage} usage */
export function openCounts({ window: id, every_running, every_jobs, every_pieces, every_elapsed }) {
  /** @param {Fields} fields */
  const run = (fields) => change("window/preset", { id, ...filledIn({ ...fields, running: fields.running && `${fields.running}h` }) }, t("The counts are set."));
  showDialog(() => html`<${Dialog} id="preset" title=${t("Counts since the last service: {stop}", { stop: id })} choices=${[{ label: t("Save"), tone: "primary", run }]}>
    <div class="fields">
      ${every_running && html`<${Field} label=${t("Running hours")} name="running" data-unit="h" type="number" min="0" step="any" />`}
      ${every_jobs && html`<${Field} label=${t("Jobs")} name="jobs" type="number" min="0" step="1" />`}
      ${every_pieces && html`<${Field} label=${t("Pieces")} name="pieces" type="number" min="0" step="1" />`}
      ${every_elapsed && html`<${Field} label=${t("Last service")} name="last_service" type="datetime-local" />`}
    </div>
  <//>`);
}

/** @param {{gain: Gain}} props */
const OvertimeGain = ({ gain: { added, sooner, finish_sooner, late_before, late_after, made_on_time, made_planned } }) => html`<div class="price">
  <p>${t("Working time added: {time}. Jobs that end sooner: {n}. All work ends {sooner} sooner.", { time: seconds(added), n: sooner, sooner: seconds(finish_sooner) })}</p>
  <p>${t("Late jobs: {after} instead of {before}.", { before: late_before, after: late_after })}</p>
  ${made_on_time?.[0] && html`<p class="good">✓ ${t("On time again: {jobs}.", { jobs: someOf(made_on_time) })}</p>`}
  ${made_planned?.[0] && html`<p class="good">✓ ${t("These get a place in the plan: {jobs}.", { jobs: someOf(made_planned) })}</p>`}
</div>`;

function OvertimeDialog() {
  const [fields, setFields] = useState(/** @type {Fields} */ ({ start: `${dateOf(now() + DAY)}T06:00`, hours: "8" }));
  const body = { start: fields.start, duration: Number(fields.hours) * 3600 };
  const quote = useLoaded(body.start && body.duration ? JSON.stringify(body) : "", () => send("overtime/quote", body));
  const run = () => change("overtime/add", body, t("The overtime is booked."));
  return html`<${Dialog} id="overtime" title=${t("Overtime")} onInput=${setFields} choices=${[{ label: t("Book"), tone: "primary", disabled: !quote, run }]}>
    <div class="fields">
      <${Field} label=${t("Begins")} name="start" type="datetime-local" value=${fields.start} required focus />
      <${Field} label=${t("Hours")} name="hours" data-field="end" type="number" min="0" step="any" value=${fields.hours} required />
    </div>
    ${quote?.gain ? html`<${OvertimeGain} gain=${quote.gain} />` : html`<p class="bad">${refusalOf(quote)}</p>`}
  <//>`;
}

export const openOvertime = () => showDialog(OvertimeDialog);
