import { ask, attempt, onSubmit, open, post, tell } from "./api.js";
import { element, find, lotOf, plural, sentence, show } from "./dom.js";
import { MINUTE, briefly, spoken, when } from "./time.js";

const [add, upload, details] = ["#add", "#upload", "#job"].map((id) => find(id));

for (const dialog of [add, upload]) {
  find(`#open-${dialog.id}`).addEventListener("click", () => {
    find("form", dialog).reset();
    askForTimes();
    open(dialog);
  });
}

/** askForTimes requires the times of a new job, unless it names a product that can supply them. */
function askForTimes() {
  const { product, p1, p2 } = find("form", add).elements;
  for (const time of [p1, p2]) Object.assign(time, { required: !product.value, placeholder: product.value ? "from the product" : "" });
}

for (const type of ["input", "change"]) add.addEventListener(type, askForTimes);

const ending = (job) => (job.end2 ? `at ${when(Date.parse(job.end2))}` + (job.late ? `, ${spoken(job.late * 1000)} late` : "") : `as ${job.state}`);

onSubmit(add, async ({ id, product, quantity, p1, p2, due, weight }, action) => {
  const number = (text, unit = 1) => (text ? text * unit : undefined);
  const reply = await post(`job/${action}`, { id, product: product || undefined, quantity: number(quantity), p1: number(p1, 60), p2: number(p2, 60), due, weight });
  if (reply.jobs[0]?.ended) {
    add.close();
    return offerReopen(reply.jobs[0]);
  }
  const notes = (reply.notes ?? []).map((note) => ` ${sentence(note)}`).join("");
  if (reply.duplicate) return `Job ${id} was there already.`;
  if (action === "add") return `Job ${id} is added, and should end ${ending(reply.jobs[0])}.${notes}`;
  const late = reply.quote.delays.filter((delay) => delay.made_late).map((delay) => delay.id);
  tell(add, `It would end ${ending(reply.jobs[0])}, and delay ${plural(reply.quote.delayed, "job")}.` + (late.length ? ` It would make late: ${late.join(", ")}.` : "") + notes);
});

onSubmit(upload, async ({ file, ...options }) => {
  const reply = await post(`job/upload?${new URLSearchParams(options)}`, file);
  const known = reply.jobs.filter((job) => job.duplicate).length;
  const dropped = reply.jobs.filter((job) => job.ended).length;
  const notes = [...(dropped ? [`${plural(dropped, "job")} ended unfinished, and will not run unless reopened.`] : []), ...(reply.notes ?? [])];
  return [`${plural(reply.jobs.length - known, "job")} added` + (known ? `; ${known} known already.` : "."), ...notes.map(sentence)].join(" ");
});

/** @typedef {{id: string, state: string, ended?: string, end2?: string, reason?: string}} EndedJob */

/** @param {EndedJob} job */
export const howItEnded = ({ state, ended, end2, reason }) =>
  `It was ${state}` + (ended || end2 ? ` at ${when(Date.parse(ended ?? end2))}` : "") + (reason ? ` (${reason}).` : ".");

/**
 * offerReopen offers both machines, since an ended job does not tell how far its part got. Tandem refuses machine 2 if it never got there.
 * @param {EndedJob} job
 */
export const offerReopen = (job) => askToReopen(job.id, howItEnded(job), job.state === "done" ? [2, 1] : [1, 2]);

/**
 * @param {string} id
 * @param {string} why
 * @param {number[]} machines those at which it can go on
 */
export function askToReopen(id, why, machines) {
  const reopen = (machine) => async () => ((await post("job/reopen", { id, machine })).duplicate ? `Job ${id} is open already. Nothing was changed.` : `Job ${id} is reopened.`);
  const hint = machines.length > 1 ? " Machine 2 is for a part that got through machine 1." : "";
  ask(`Reopen job ${id}?`, why + hint, Object.fromEntries(machines.map((machine) => [`Reopen at machine ${machine}`, reopen(machine)])));
}

let byHand = [false, false];
let places = Infinity; // between the machines

/** @param {{transfer: string, buffer_size?: number, machines: {reports_itself?: boolean, feedback: string}[]}} state */
export function noteState(state) {
  byHand = state.machines.map((machine) => !machine.reports_itself && machine.feedback === "reports");
  places = state.transfer === "buffer" ? (state.buffer_size ?? Infinity) : 0;
}

/** @returns {boolean} */
export const hasNoBuffer = () => places === 0;

/**
 * reopenableAt lists the machines at which the job of an event can go on; none if the event ended nothing that can be taken back.
 * @param {{event: string, machine?: number, message: string}} event
 * @returns {number[]}
 */
export function reopenableAt({ event, machine, message }) {
  if (event === "job_scrapped" || event === "job_cancelled") return machine === 1 ? [1] : [1, 2];
  if (event === "job_done") return byHand[1] ? [2, 1] : [];
  if (!/^an operator \w+ order \d+ for job "/.test(message)) return []; // a changeover order ends no job
  const finished = (event === "order_resolved" && message.endsWith(" as finished")) || (event === "machine_overruled" && / as finished, though [^"]*$/.test(message));
  return !finished ? [] : machine === 2 ? [2, 1] : [1];
}

let shown;

/** @param {{state: string, reason?: string}} job */
const isBetween = (job) => job.state === "between" || (job.state === "held" && job.reason.startsWith("on hold between"));

/**
 * askToEnd confirms in a dialog of its own, where neither a second tap nor a second Enter can answer.
 * @param {{id: string, state: string, reason?: string}} job
 * @param {boolean} scrap
 */
function askToEnd(job, scrap) {
  const { id } = job;
  const end = async () => {
    await post("job/cancel", { id, scrap });
    return `Job ${id} is ${scrap ? "scrapped" : "cancelled"}.`;
  };
  const takeOut = places ? "Take the part out first: its place counts as free, and the next job may start at once." : "Take the part out of machine 1 first: there is no buffer, and the next job may start at once.";
  ask(scrap ? `Scrap the part of job ${id}?` : `Cancel job ${id}?`, isBetween(job) && places < Infinity ? takeOut : "", { [scrap ? "Scrap it" : "Cancel it"]: end });
}

export function openJob(job) {
  shown = job;
  const waits = ["waiting", "held", "unplanned"].includes(job.state);
  const between = isBetween(job);
  show(find("h2", details), `Job ${job.id}`);
  show(find(".lot", details), lotOf(job));
  show(find("[value=hold]", details), (waits || between) && (job.state === "held" ? "Let it run" : "Hold"));
  show(find("[value=next]", details), (job.state === "waiting" || (job.position2 && job.state !== "machine2")) && (job.next ? "No longer rush" : "Rush: run next"));
  show(find("[value=cancel]", details), (waits || between) && "Cancel job");
  show(find("[value=scrap]", details), between && "Scrap the part");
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
  if (action === "reopen") {
    details.close();
    return askToReopen(id, "It was finished on machine 1 by hand.", [1]);
  }
  if (action === "cancel" || action === "scrap") {
    details.close();
    return askToEnd(shown, action === "scrap");
  }
  const reply = await post("job/update", action === "hold" ? { id, hold: state !== "held" } : { id, next: !next });
  return reply.jobs[0].end2 ? `Job ${id} should now end ${ending(reply.jobs[0])}.` : `Job ${id} is ${reply.jobs[0].state}.`;
});
