// Booking a stop, or moving one: the cheapest slots with their prices, or a start of one's own.

import { HOUR, MINUTE, dayName, forInput, fromTo, ms, now, seconds, spoken, when } from "../core/calendar.js";
import { Dialog, Field, Select, filledIn, showDialog } from "../core/dialog.js";
import { html, useState } from "../core/html.js";
import { joined, number, someOf, t } from "../core/language.js";
import { machineTitle } from "../core/live.js";
import { notesOf, post, refusalOf, send } from "../core/request.js";

/**
 * addressOfStop names a stop as the requests do: an occurrence by its window, and any other by its own id.
 * @param {Stop} stop
 * @returns {JsonObject}
 */
export const addressOfStop = ({ id, window, occurrence }) => (occurrence && id === window ? { id, occurrence } : { id });

/** @param {Stop} stop */
export const titleOfStop = ({ id, window, occurrence }) => (occurrence && window) || id;

/** @param {Reply} reply */
export const remarksOn = (reply) => joined([reply.conflicts?.[0] && t("It overlaps job {job}, which is running.", { job: reply.conflicts[0].job }), notesOf(reply)], " ");

/** @param {{curve: SlotCost[], options: Slot[]}} props */
function CostCurve({ curve, options }) {
  const [left, right, top, bottom] = [90, 785, 28, 108];
  const [first, last] = [ms(curve[0].start), ms(curve.at(-1)?.start)];
  const highest = Math.max(1, ...curve.map((point) => point.added_cost));
  /** @param {SlotCost} point */
  const x = (point) => left + ((right - left) * (ms(point.start) - first)) / Math.max(1, last - first);
  /** @param {SlotCost} point */
  const y = (point) => bottom - ((bottom - top) * Math.max(0, point.added_cost)) / highest;
  return html`<svg class="curve" viewBox="0 0 800 140" role="img" aria-label=${t("Added cost, by start time")}>
    <text x=${left} y="13">${t("Added cost, by start time")}</text>
    ${[[top, highest], [bottom, 0]].map(([level, cost]) => html`
      <line x1=${left} x2=${right} y1=${level} y2=${level} /><text x=${left - 14} y=${level + 4} text-anchor="end">${number(Math.round(cost))}</text>`)}
    ${["start", "middle", "end"].map((anchor, i) => html`<text x=${left + ((right - left) * i) / 2} y="136" text-anchor=${anchor}>${when(first + ((last - first) * i) / 2)}</text>`)}
    <polyline points=${curve.map((point) => `${x(point)},${y(point)}`).join(" ")} />
    ${options.map((option, i) => html`<circle cx=${x(option)} cy=${y(option)} r="10" /><text class="rank" x=${x(option)} y=${y(option) + 4.5} text-anchor="middle">${i + 1}</text>`)}
  </svg>`;
}

/** @param {Element | null} element */
const bringIntoView = (element) => element?.scrollIntoView({ block: "nearest" });

/** @param {{options: Slot[], label: string}} props */
const SlotList = ({ options, label }) => html`<ol class="rows slots" ref=${bringIntoView}>${options.map((slot, i) => html`<li>
  <div>
    <b>${i + 1}. ${fromTo(slot)}</b> ${slot.off_hours && html`<span class="warn">${t("outside the working hours")}</span>`}
    <p class="note">${joined([
      t("Added cost {n}", { n: Math.round(slot.added_cost) }),
      t(slot.finish_delay > 0 ? "all work ends {time} later" : slot.finish_delay < 0 ? "all work ends {time} sooner" : "the end of all work stays the same", { time: seconds(Math.abs(slot.finish_delay)) }),
    ])}</p>
    ${slot.made_late.length > 0 && html`<p class="bad">! ${t("It would make late: {jobs}.", { jobs: someOf(slot.made_late) })}</p>`}
  </div>
  <button value="slot${i}" class=${!i && "primary"}>${label}</button>
</li>`)}</ol>`;

/** @param {{stop?: Stop}} props the stop to move; none to book a new one */
function SlotDialog({ stop }) {
  // Slots that were priced for other fields must not be booked.
  const [found, setFound] = useState(/** @type {{of: string, reply: Reply} | undefined} */ (undefined));
  const [typed, setTyped] = useState("");
  const { options = [], curve = [] } = found?.of === typed ? found.reply : {};
  /** @param {Fields} fields */
  const subject = ({ machine, duration, crew }) => (stop ? addressOfStop(stop) : { machine: machine ? Number(machine) : null, duration: Number(duration) * 60, ...filledIn({ crew }) });
  /** @param {Fields} fields */
  async function find(fields) {
    setTyped(JSON.stringify(fields));
    const reply = await send("window/suggest", { ...subject(fields), earliest: fields.earliest, latest: fields.latest });
    const length = stop ? ms(stop.end) - ms(stop.start) : Number(fields.duration) * MINUTE;
    if (reply.error?.field === "latest" && ms(`${fields.latest}Z`) - ms(`${fields.earliest}Z`) < length) {
      throw new Error(t("A stop of {time} does not fit between “Earliest start” and “Over by”.", { time: spoken(length) }));
    }
    if (!reply.ok) throw new Error(refusalOf(reply));
    setFound({ of: JSON.stringify(fields), reply });
  }
  /** @type {(fields: Fields, start: string, shown: string) => Promise<string>} */
  const book = async (fields, start, shown) => {
    const reply = await (stop ? post("window/move", { ...subject(fields), start }) : post("window/add", { ...subject(fields), ...filledIn({ id: fields.id }), confirm: Boolean(fields.confirm), start }));
    return joined([t(stop ? "The stop is moved to {time}." : "Maintenance is booked for {time}.", { time: shown }), remarksOn(reply)], " ");
  };
  const slots = options.map((slot, i) => ({ label: "", value: `slot${i}`, run: (/** @type {Fields} */ fields) => book(fields, slot.start, fromTo(slot)) }));
  /** @param {Fields} fields */
  const atOnce = (fields) => book(fields, fields.earliest, `${dayName(fields.earliest.slice(0, 10))} ${fields.earliest.slice(11)}`);
  const choices = [{ label: t(stop ? "Move to the earliest start" : "Book the earliest start"), value: "fixed", run: atOnce }, { label: t("Find slots"), value: "find", tone: slots.length ? "" : "primary", run: find }];
  const earliest = Math.max(now() + 30 * MINUTE, stop ? ms(stop.start) - 4 * HOUR : 0);
  return html`<${Dialog} id="maintenance" title=${stop ? t("Move {stop}", { stop: titleOfStop(stop) }) : t("Plan maintenance")} choices=${choices} hidden=${slots}
    onInput=${(/** @type {Fields} */ fields) => setTyped(JSON.stringify(fields))}>
    <button value="find" hidden></button>
    ${slots.length > 0 && html`
      <${SlotList} options=${options} label=${t(stop ? "Move" : "Book")} />
      ${curve.length > 0 && html`<${CostCurve} curve=${curve} options=${options} />`}
      <p class="note">${t("Cost is the seconds that jobs lose, by their weight. Lateness counts extra.")}</p>`}
    <div class="fields three">
      ${!stop && html`
        <${Field} label=${t("Name (optional)")} name="id" maxlength="128" focus />
        <${Select} label=${t("Machine")} name="machine" options=${[["1", machineTitle(1)], ["2", machineTitle(2)], ["", machineTitle()]]} />
        <${Field} label=${t("Minutes")} name="duration" data-unit="min" type="number" min="0" step="any" value="30" required />`}
      <${Field} label=${t("Earliest start")} name="earliest" type="datetime-local" value=${forInput(earliest)} required />
      <${Field} label=${t("Over by")} name="latest" type="datetime-local" value=${forInput(earliest + 8 * HOUR + (stop ? ms(stop.end) - ms(stop.start) : 0))} required />
      ${!stop && html`
        <${Field} label=${t("Crew (optional)")} name="crew" maxlength="128" />
        <label class="wide check"><input type="checkbox" name="confirm" />${t("Keep the machine until the stop is reported done")}</label>`}
    </div>
  <//>`;
}

/** @param {Stop} [stop] */
export const openSlots = (stop) => showDialog(() => html`<${SlotDialog} stop=${stop} />`);
