import { attempt, onSubmit, open, post, tell } from "./api.js";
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
  if (reply.duplicate) return `Job ${id} was there already.`;
  if (action === "add") return `Job ${id} is added, and should end ${ending(reply.jobs[0])}.`;
  const late = reply.quote.delays.filter((delay) => delay.made_late).map((delay) => delay.id);
  tell(add, `It would end ${ending(reply.jobs[0])}, and delay ${plural(reply.quote.delayed, "job")}.` + (late.length ? ` It would make late: ${late.join(", ")}.` : ""));
});

onSubmit(upload, async ({ file, ...options }) => {
  const reply = await post(`job/upload?${new URLSearchParams(options)}`, file);
  const known = reply.jobs.filter((job) => job.duplicate).length;
  return [`${plural(reply.jobs.length - known, "job")} added` + (known ? `; ${known} known already.` : "."), ...(reply.notes ?? []).map(sentence)].join(" ");
});

let shown;

export function openJob(job) {
  shown = job;
  const waits = ["waiting", "held", "unplanned"].includes(job.state);
  show(find("h2", details), `Job ${job.id}`);
  show(find("[value=hold]", details), waits && (job.state === "held" ? "Let it run" : "Hold"));
  show(find("[value=next]", details), job.state === "waiting" && (job.next ? "No longer rush" : "Rush: run next"));
  show(find("[value=cancel]", details), (waits || job.state === "between") && "Cancel job");
  show(find(".verdict", details), "");
  find("tbody", details).replaceChildren();
  open(details);
  attempt(details, async () => explain((await post("job/explain", { id: job.id })).explanation));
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
  const cancel = find("[value=cancel]", details);
  if (action === "cancel" && cancel.textContent === "Cancel job") return show(cancel, "Really cancel it?");
  if (action === "cancel") {
    await post("job/cancel", { id });
    return `Job ${id} is cancelled.`;
  }
  const reply = await post("job/update", action === "hold" ? { id, hold: state !== "held" } : { id, next: !next });
  return reply.jobs[0].end2 ? `Job ${id} should now end ${ending(reply.jobs[0])}.` : `Job ${id} is ${reply.jobs[0].state}.`;
});
