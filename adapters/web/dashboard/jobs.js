import { ask, attempt, onSubmit, open, post, tell } from "./api.js";
import { element, find, plural, sentence, show } from "./dom.js";
import { MINUTE, briefly, spoken, when } from "./time.js";

const [add, upload, details] = ["#add", "#upload", "#job"].map((id) => find(id));

for (const dialog of [add, upload]) {
  find(`#open-${dialog.id}`).addEventListener("click", () => {
    find("form", dialog).reset();
    open(dialog);
  });
}

const ending = (job) => (job.end2 ? `at ${when(Date.parse(job.end2))}` + (job.late ? `, ${spoken(job.late * 1000)} late` : "") : `as ${job.state}`);

onSubmit(add, async ({ id, p1, p2, due, weight }, action) => {
  const reply = await post(`job/${action}`, { id, p1: p1 * 60, p2: p2 * 60, due, weight });
  if (reply.jobs[0]?.ended) return offerReopen(reply.jobs[0]);
  if (reply.duplicate) return `Job ${id} was there already.`;
  if (action === "add") return `Job ${id} is added, and should end ${ending(reply.jobs[0])}.`;
  const late = reply.quote.delays.filter((delay) => delay.made_late).map((delay) => delay.id);
  tell(add, `It would end ${ending(reply.jobs[0])}, and delay ${plural(reply.quote.delayed, "job")}.` + (late.length ? ` It would make late: ${late.join(", ")}.` : ""));
});

onSubmit(upload, async ({ file, ...options }) => {
  const reply = await post(`job/upload?${new URLSearchParams(options)}`, file);
  const known = reply.jobs.filter((job) => job.duplicate).length;
  const dropped = reply.jobs.filter((job) => job.ended).length;
  const notes = [...(dropped ? [`${plural(dropped, "job")} ended unfinished, and will not run unless reopened.`] : []), ...(reply.notes ?? [])];
  return [`${plural(reply.jobs.length - known, "job")} added` + (known ? `; ${known} known already.` : "."), ...notes.map(sentence)].join(" ");
});

/** @param {{id: string, state: string, ended: string, reason?: string}} job a duplicate that was scrapped or cancelled */
function offerReopen({ id, state, ended, reason }) {
  add.close();
  askToReopen(id, `It was ${state} at ${when(Date.parse(ended))}${reason ? ` (${reason})` : ""}.`, [1]);
}

/**
 * @param {string} id
 * @param {string} why
 * @param {number[]} machines those at which it can go on
 */
export function askToReopen(id, why, machines) {
  const reopen = (machine) => async () => ((await post("job/reopen", { id, machine })).duplicate ? `Job ${id} is open already. Nothing was changed.` : `Job ${id} is reopened.`);
  ask(`Reopen job ${id}?`, why, Object.fromEntries(machines.map((machine) => [`Reopen at machine ${machine}`, reopen(machine)])));
}

let byHand = [false, false];

/** @param {{machines: {reports_itself?: boolean, feedback: string}[]}} state */
export function noteFeedback(state) {
  byHand = state.machines.map((machine) => !machine.reports_itself && machine.feedback === "reports");
}

/**
 * reopenableAt lists the machines at which the job of an event can go on; none if the event ended nothing that can be taken back.
 * @param {{event: string, machine?: number, message: string}} event
 * @returns {number[]}
 */
export function reopenableAt({ event, machine, message }) {
  if (event === "job_scrapped" || event === "job_cancelled") return machine === 2 ? [1, 2] : [1];
  if (event === "job_done") return byHand[1] ? [2, 1] : [];
  const finished = (event === "order_resolved" && message.endsWith(" as finished")) || (event === "machine_overruled" && / as finished, though [^"]*$/.test(message));
  return !finished ? [] : machine === 2 ? [2, 1] : [1];
}

const CONFIRMED = { cancel: ["Cancel job", "Really cancel it?"], scrap: ["Scrap the part", "Really scrap it?"] };
let shown;

export function openJob(job) {
  shown = job;
  const waits = ["waiting", "held", "unplanned"].includes(job.state);
  const between = job.state === "between" || (job.state === "held" && job.reason.startsWith("on hold between"));
  show(find("h2", details), `Job ${job.id}`);
  show(find("[value=hold]", details), (waits || between) && (job.state === "held" ? "Let it run" : "Hold"));
  show(find("[value=next]", details), job.state === "waiting" && (job.next ? "No longer rush" : "Rush: run next"));
  show(find("[value=cancel]", details), (waits || between) && CONFIRMED.cancel[0]);
  show(find("[value=scrap]", details), between && CONFIRMED.scrap[0]);
  show(find("[value=reopen]", details), between && byHand[0] && "Not finished…");
  show(find(".verdict", details), "");
  find("tbody", details).replaceChildren();
  open(details);
  attempt(details, async () => {
    const { explanation } = await post("job/explain", { id: job.id });
    if (shown === job) explain(explanation);
  });
}

function explain(explanation) {
  if (!explanation.end2) return show(find(".verdict", details), sentence(explanation.summary));
  show(find(".verdict", details), `It ends ${ending(explanation)}. Where its time goes, from its arrival at ${when(Date.parse(explanation.arrived))}:`);
  const parts = [...explanation.causes, { text: "its own work", minutes: explanation.work_minutes }];
  const max = Math.max(...parts.map((part) => part.minutes), 0.01);
  find("tbody", details).replaceChildren(
    ...parts.map(({ text, jobs, minutes }) =>
      element("tr", "",
        element("td", "", sentence(briefly(text)), jobs?.length > 1 ? element("div", "note", jobs.join(", ")) : ""),
        element("td", "", Object.assign(element("progress"), { max, value: minutes })),
        element("td", "", spoken(minutes * MINUTE)))),
  );
}

onSubmit(details, async (_, action) => {
  const { id, state, next } = shown;
  const pressed = find(`[value=${action}]`, details);
  if (action === "reopen") {
    details.close();
    return askToReopen(id, "It was finished on machine 1 by hand.", [1]);
  }
  if (action in CONFIRMED) {
    if (pressed.textContent === CONFIRMED[action][0]) return show(pressed, CONFIRMED[action][1]);
    await post("job/cancel", { id, scrap: action === "scrap" });
    return `Job ${id} is ${action === "scrap" ? "scrapped" : "cancelled"}.`;
  }
  const reply = await post("job/update", action === "hold" ? { id, hold: state !== "held" } : { id, next: !next });
  return reply.jobs[0].end2 ? `Job ${id} should now end ${ending(reply.jobs[0])}.` : `Job ${id} is ${reply.jobs[0].state}.`;
});
