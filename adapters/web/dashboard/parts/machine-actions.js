// What a person can tell Tandem about a machine. Each action takes the machine as it was shown when the press began.

import { Dialog, Field, act, ask, filledIn, showDialog, toast } from "../core/dialog.js";
import { html, useRef } from "../core/html.js";
import { joined, t } from "../core/language.js";
import { live, machineAt, machineName, machineTitle, workOf } from "../core/live.js";
import { DOUBLE_TAP } from "../core/presses.js";
import { notesOf, post } from "../core/request.js";
import { KnownProducts } from "./lot.js";

// For so many milliseconds after one job has replaced another, a press may have been meant for the old one.
const DOUBTFUL_FOR = { started: 3000, finished: 30_000 };

/** @param {Machine} machine */
const hasMovedOn = (machine) => workOf(machine) !== workOf(machineAt(machine.machine));

/**
 * isStale says so to the person, if the machine has other work than the one that was pressed.
 * @param {Machine} machine
 */
export function isStale(machine) {
  if (hasMovedOn(machine)) toast(t("The job on {machine} has just changed. Nothing was done.", { machine: machineName(machine.machine) }), "warn");
  return hasMovedOn(machine);
}

/** @param {Changeover} changeover */
const changeOf = ({ from, to }) => (from ? t(" from {product}", { product: from }) : "") + (to ? t(" to {product}", { product: to }) : "");

/** @param {Machine} machine */
const overruling = ({ machine, reports_itself }) => (reports_itself ? t("{machine} reports by itself, and has not said so. This overrules it.", { machine: machineTitle(machine) }) : "");

/** @param {{order?: number, job: string}} work */
const endedAlready = ({ order, job }) => t("Order {order} for job {job} had ended already. Nothing was changed.", { order: String(order), job });

/** @type {Map<number, {text: string, reply: Promise<Reply>}>} each machine's last report from this screen, for as long as a second tap may follow */
const lastReports = new Map();

/**
 * report speaks for one order, so that it cannot reach the next.
 * The same report again shares the first one's reply, or a double tap would be told that nothing was changed.
 * @param {number} machine
 * @param {Current} current
 * @param {JsonObject} fields
 */
async function report(machine, current, fields) {
  live.sightings[machine - 1].reported = String(current.order);
  const body = { ...fields, order: current.order, job: current.job };
  const text = JSON.stringify(body);
  const last = lastReports.get(machine);
  const reply = last?.text === text ? last.reply : post(`machine/${machine}/report`, body);
  lastReports.set(machine, { text, reply });
  const forget = () => lastReports.get(machine)?.reply === reply && lastReports.delete(machine);
  reply.then(() => setTimeout(forget, DOUBLE_TAP.within), forget);
  return (await reply).duplicate ? endedAlready(current) : undefined;
}

/**
 * reportByHand asks first wherever the press may not have been meant for this job.
 * @param {Machine} machine
 * @param {"started" | "finished"} state
 * @param {boolean} byKey since a scanner types Enter too
 * @param {string} [doubt] a further reason to ask
 */
export function reportByHand(machine, state, byKey, doubt) {
  const { machine: number, current } = machine;
  if (!current) return;
  const seen = live.sightings[number - 1];
  const send = () => report(number, current, { state });
  // Whoever has started this job here, or has just ended the one before and now starts it, knows of the change.
  const knows = seen.reported === workOf(machine) || (state === "started" && seen.before && seen.reported === seen.before);
  const changed = performance.now() - seen.leftAt < DOUBTFUL_FOR[state] && !knows;
  const why = doubt || overruling(machine) || (changed ? t("The job on this machine has just changed.") : "");
  if (!why && !byKey) return act(send);
  const names = { job: current.job, machine: machineName(number) };
  if (state === "started") ask(t("Has job {job} started on {machine}?", names), why, { [t("It has started")]: send });
  else ask(t("Has job {job} finished on {machine}?", names), why, { [t("It has finished")]: send });
}

/**
 * finishChangeover asks first wherever the press may not have been meant for this changeover.
 * @param {Machine} machine
 * @param {boolean} byKey
 */
export function finishChangeover(machine, byKey) {
  const { machine: number, changeover } = machine;
  if (!changeover) return;
  const seen = live.sightings[number - 1];
  const names = { machine: machineName(number), job: changeover.job, change: changeOf(changeover) };
  const send = async () => {
    // The same job may have got another changeover while the question was open.
    if (hasMovedOn(machine)) return t("The changeover for job {job} had ended already. Nothing was changed.", names);
    seen.reported = workOf(machine);
    const { duplicate } = await post("changeover/done", { machine: number, job: changeover.job, to: changeover.to });
    return duplicate ? t("A changeover on {machine} had only just ended. Nothing was changed.", names) : undefined;
  };
  const changed = performance.now() - seen.leftAt < DOUBTFUL_FOR.finished;
  const why = changeover.by === "timer" ? t("Its time is not up yet.") : changed ? t("The work on this machine has just changed.") : "";
  if (!why && !byKey) return act(send);
  ask(t("Is {machine} changed over{change} for job {job}?", names), why, { [t("It is changed over")]: send });
}

/** @param {Machine} machine */
export function openScrap(machine) {
  const { machine: number, current } = machine;
  if (!current) return;
  const { job, quantity = 1 } = current;
  /** @param {Fields} fields */
  const whole = async ({ reason }) => (await report(number, current, { state: "failed", ...filledIn({ reason }) })) ?? t("Job {job} is reported as scrap.", { job });
  /** @param {Fields} fields */
  const part = async ({ pieces }) => {
    if (!pieces) throw new Error(t("Give the number of good pieces."));
    return (await report(number, current, { state: "finished", pieces: Number(pieces) })) ?? t("Job {job} is finished. Good pieces: {n}.", { job, n: Number(pieces) });
  };
  const choices = [quantity > 1 && { label: t("Finish with these good pieces"), value: "part", run: part }, { label: t("Scrap the whole job"), value: "whole", tone: "danger", run: whole }];
  showDialog(() => html`<${Dialog} id="scrap" title=${t("Scrap in job {job} on {machine}", { job, machine: machineName(number) })} choices=${choices}>
    <${NoEnter} />
    ${machine.reports_itself && html`<p class="warn">${overruling(machine)}</p>`}
    <div class="fields">
      ${quantity > 1 && html`<${Field} label=${t("Good pieces so far, of {n}", { n: quantity })} name="pieces" type="number" min="1" max=${quantity} step="1" />`}
      <${Field} label=${t("Reason, if the whole job is scrap (optional)")} name="reason" wide=${quantity === 1} />
    </div>
  <//>`);
}

/** NoEnter keeps Enter in a field from pressing a button, since a form's first button is the one that Enter presses. */
const NoEnter = () => html`<button disabled hidden></button>`;

/** @param {Machine} machine */
export function openDown({ machine: number, down_reasons: reasons = [] }) {
  /** @param {Fields} fields */
  async function run({ listed, reason, ...times }) {
    await post(`machine/${number}/report`, { state: "down", lock: true, ...filledIn({ ...times, reason: reason || listed }) });
    return t("{machine} gets no orders until it is back.", { machine: machineTitle(number) });
  }
  showDialog(() => html`<${Dialog} id="down" title=${t("{machine} is down", { machine: machineTitle(number) })} choices=${[{ label: t("Report down"), tone: "danger", run }]}>
    ${reasons.length > 0 && html`<div class="reasons" role="radiogroup" aria-label=${t("Reason")}>
      ${reasons.map((reason) => html`<label><input type="radio" name="listed" value=${reason} />${reason}</label>`)}
    </div>`}
    <div class="fields">
      <${Field} label=${t(reasons.length ? "Another reason" : "Reason (optional)")} name="reason" wide />
      <${Field} label=${t("Expected back (optional): only moves the forecast")} name="expected" type="datetime-local" />
      <${Field} label=${t("Back for certain (optional): orders go out then")} name="until" type="datetime-local" />
    </div>
  <//>`);
}

/**
 * @param {Machine} machine
 * @param {boolean} byKey
 */
export function reportRepaired({ machine: number, reports_itself }, byKey) {
  const send = async () => void (await post(`machine/${number}/report`, { state: "up" }));
  if (!reports_itself && !byKey) return act(send);
  ask(t("Is {machine} repaired?", { machine: machineName(number) }), joined([reports_itself && t("It reports by itself."), t("It gets orders again at once.")], " "), { [t("It is repaired")]: send });
}

/** @param {Machine} machine */
export function openSettle(machine) {
  const { current, changeover } = machine;
  const work = current ?? changeover;
  if (!work) return;
  const names = { order: String(work.order), job: work.job, change: changeover && changeOf(changeover) };
  /** @type {(value: string, label: string, tone?: string) => import("../core/dialog.js").Choice} */
  const outcome = (value, label, tone) => ({
    value, label, tone,
    run: async () => ((await post("order/resolve", { order: work.order, outcome: value })).duplicate ? endedAlready(work) : t("Order {order} is settled.", names)),
  });
  const title = t(changeover ? "Settle order {order}, the changeover{change} for job {job}" : "Settle order {order}, job {job}", names);
  const choices = [outcome("failed", t("It failed"), "danger"), outcome("redo", t("Not done: order again")), outcome("finished", t("It is finished"), "primary")];
  showDialog(() => html`<${Dialog} id="resolve" title=${title} choices=${choices}>
    <p>${t(changeover ? "Look at the machine first. What became of the changeover?" : "Look at the part first. What happened to it?")}</p>
    ${machine.reports_itself && html`<p class="warn">${overruling(machine)}</p>`}
  <//>`);
}

/** @param {{machine: Machine}} props */
function MountDialog({ machine }) {
  const { machine: number, mounted, changeover } = machine;
  const shown = useRef(machine);
  /** @param {Fields} fields */
  async function run({ product }) {
    const [seen, latest] = [shown.current, machineAt(number)];
    const names = { machine: machineTitle(number), product: product || t("no known product") };
    shown.current = latest;
    if (latest.mounted !== seen.mounted || latest.changeover?.start !== seen.changeover?.start) {
      throw new Error(t("{machine} has begun or ended a changeover in the meantime. Look at it again, then press once more.", names));
    }
    const reply = await post("machine/mount", { machine: number, product: product || null });
    return joined([reply.duplicate ? t("Tandem knew that already. Nothing was changed.") : t("{machine} is set up for {product}.", names), notesOf(reply)], " ");
  }
  return html`<${Dialog} id="mount" title=${t("What is {machine} set up for?", { machine: machineName(number) })} choices=${[{ label: t("This is mounted"), tone: "primary", run }]}>
    <${Field} label=${t("Product; leave it empty if that is not known")} name="product" list="products" maxlength="128" value=${mounted} focus onFocus=${selectAll} />
    <${KnownProducts} />
    ${changeover && html`<p class="warn">${t("A changeover{change} is under way. Naming another product than the old one ends it.", { change: changeOf(changeover) })}</p>`}
  <//>`;
}

/** @param {{currentTarget: HTMLInputElement}} event */
const selectAll = ({ currentTarget }) => currentTarget.select();

/** @param {Machine} machine */
export const openMount = (machine) => showDialog(() => html`<${MountDialog} machine=${machine} />`);

export const resumeCell = () => act(async () => void (await post("cell/resume")));
