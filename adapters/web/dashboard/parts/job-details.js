import { MINUTE, briefly, spoken, when } from "../core/calendar.js";
import { Dialog, ask, showDialog } from "../core/dialog.js";
import { html } from "../core/html.js";
import { joined, sentence, t, translated } from "../core/language.js";
import { awaitsStart, bufferPlaces, live, machineAt, machineName, machineTitle, mayChange } from "../core/live.js";
import { post, refusalOf, send, useLoaded } from "../core/request.js";
import { openEdit, openPin } from "./job-forms.js";
import { JobData, lotOf } from "./lot.js";
import { askToReopen, askToUpdate, ending, hasEnded, howItEnded, offerReopen, rangeOf } from "./price.js";

/**
 * isUnstarted says that a job is on a hand-run machine's screen, but can still be taken back.
 * @param {Job} job
 */
const isUnstarted = ({ id }) => live.state.machines.some((machine) => awaitsStart(machine) && machine.current?.job === id);

/** @param {Job} job */
const isBetween = (job) => job.state === "between" || Boolean(job.between) || (job.state === "machine2" && isUnstarted(job));

/**
 * askToEnd confirms in a dialog of its own, where neither a second tap nor a second Enter can answer.
 * @param {Job} job
 * @param {boolean} scrap
 */
function askToEnd(job, scrap) {
  const names = { job: job.id, machine: machineName(1) };
  const end = async () => {
    await post("job/cancel", { id: job.id, scrap, if_state: job.state });
    return t(scrap ? "Job {job} is scrapped." : "Job {job} is cancelled.", names);
  };
  const takeOut = bufferPlaces()
    ? t("Take the part out first: its place counts as free, and the next job may start at once.")
    : t("Take the part out of {machine} first: there is no buffer, and the next job may start at once.", names);
  ask(t(scrap ? "Scrap the part of job {job}?" : "Cancel job {job}?", names), isBetween(job) && bufferPlaces() < Infinity ? takeOut : "", { [t(scrap ? "Scrap it" : "Cancel it")]: end });
}

/**
 * choicesFor goes by the job as the person saw it.
 * @param {Job} job
 * @param {Explanation} [explanation]
 * @returns {(import("../core/dialog.js").Choice | false)[]}
 */
function choicesFor(job, explanation) {
  if (hasEnded(job)) return [{ value: "reopen", label: t("Reopen…"), disabled: !explanation, run: () => explanation && offerReopen(explanation) }];
  const { id, state, next, before, position2 } = job;
  const between = isBetween(job);
  const stands = between || isUnstarted(job) || ["waiting", "held", "unplanned"].includes(state);
  const { reports_itself, feedback } = machineAt(1);
  /** @type {(value: string, label: Phrase, title: Phrase, change: JsonObject) => import("../core/dialog.js").Choice} */
  const priced = (value, label, title, change) => ({ value, label: t(label), run: () => askToUpdate(t(title, { job: id }), t(label), { id, if_state: state, ...change }) });
  const notFinished = () => askToReopen(id, t("It was finished on {machine} by hand.", { machine: machineName(1) }), [1]);
  return [
    stands && { value: "cancel", label: t("Cancel job"), tone: "danger", run: () => askToEnd(job, false) },
    between && { value: "scrap", label: t("Scrap the part"), tone: "danger", run: () => askToEnd(job, true) },
    between && state !== "machine2" && !reports_itself && feedback !== "timer" && { value: "reopen", label: t("Not finished…"), run: notFinished },
    { value: "edit", label: t("Edit…"), disabled: !explanation?.job, run: () => explanation?.job && openEdit(job, explanation.job) },
    before ? priced("pin", "Unpin", "Unpin job {job}?", { before: "none" }) : state === "waiting" && { value: "pin", label: t("Pin before…"), run: () => openPin(job) },
    stands && (state === "held" ? priced("hold", "Let it run", "Let job {job} run?", { hold: false }) : priced("hold", "Hold", "Hold job {job}?", { hold: true })),
    (state === "waiting" || (Boolean(position2) && state !== "machine2")) &&
      (next ? priced("next", "End the rush", "End the rush of job {job}?", { next: false }) : { ...priced("next", "Rush: run next", "Rush job {job}?", { next: true }), tone: "primary" }),
  ];
}

/** @param {Cause} cause */
function describe({ kind, text, machine, window }) {
  const german = translated("cause", kind);
  return german ? joined([german, window, machine && machineTitle(machine)]) : briefly(text);
}

/** @param {{explanation: Explanation}} props */
function Verdict({ explanation }) {
  if (hasEnded(explanation)) return html`<p class="verdict">${howItEnded(explanation)}</p>`;
  if (!explanation.end2) return html`<p class="verdict">${sentence(explanation.summary)}</p>`;
  const parts = [...(explanation.causes ?? []).map((cause) => ({ ...cause, text: describe(cause) })), { text: t("Its own work"), minutes: explanation.work_minutes, jobs: [] }];
  const longest = Math.max(...parts.map((part) => part.minutes), 0.01);
  return html`
    <p class="verdict">${t("It ends {ending}.", { ending: ending(explanation) })} <span class="note">${rangeOf(explanation)}</span></p>
    <p>${t("Where its time goes, from its arrival at {time}:", { time: when(explanation.arrived) })}</p>
    <table class="causes"><tbody>${parts.map(({ text, jobs = [], minutes }) => html`<tr>
      <td>${text}${jobs.length > 1 && html`<div class="note">${jobs.join(", ")}</div>`}</td>
      <td><progress max=${longest} value=${minutes} /></td>
      <td>${spoken(minutes * MINUTE)}</td>
    </tr>`)}</tbody></table>`;
}

/** @param {{job: Job}} props */
function JobDialog({ job }) {
  const reply = useLoaded(job.id, () => send("job/explain", { id: job.id }));
  const explanation = reply?.explanation;
  const facts = joined([lotOf(job), job.due && `${t("Due")} ${when(job.due)}`, job.before && t("before {job}", { job: job.before })]);
  return html`<${Dialog} id="job" title=${t("Job {job}", { job: job.id })} choices=${mayChange() ? choicesFor(job, explanation) : []}>
    ${facts && html`<p class="lot note">${facts}</p>`}
    ${explanation ? html`<${Verdict} explanation=${explanation} />` : html`<p class="bad">${refusalOf(reply)}</p>`}
    <${JobData} data=${explanation?.job?.data} />
  <//>`;
}

/** @param {Job} job */
export const openJob = (job) => showDialog(() => html`<${JobDialog} job=${job} />`);
