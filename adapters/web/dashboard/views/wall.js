// The wall display: to be read from afar, with nothing to press.

import { fromTo, seconds, timeOfDay } from "../core/calendar.js";
import { html, useMemo } from "../core/html.js";
import { joined, number, t } from "../core/language.js";
import { live, pastVersion } from "../core/live.js";
import { useReply } from "../core/request.js";
import { Machines, Next, Work } from "../parts/machine-card.js";

const MOST_LATE = 4;

/** @param {{plan: Plan}} props */
function LateJobs({ plan }) {
  const late = useMemo(() => plan.jobs.filter((job) => job.late).sort((a, b) => (b.late ?? 0) - (a.late ?? 0)), [plan]);
  const open = plan.jobs.length + plan.unplanned.length;
  return html`<section id="late" class="panel">
    <h2 class=${late.length ? "bad" : "good"}>${late.length ? `! ${t("{n} late", { n: late.length })}` : open ? `✓ ${t("Nothing is late")}` : t("No open jobs.")}</h2>
    <ol>${late.slice(0, MOST_LATE).map((job) => html`<li><b>${job.id}</b><span class="bad">+${seconds(job.late ?? 0)}</span></li>`)}</ol>
    <p class="note">${joined([
      late.length > MOST_LATE && t("and {n} more", { n: late.length - MOST_LATE }), plan.unplanned.length && t("{n} held or unplanned", { n: plan.unplanned.length }),
      !open && t("Add the first job in the Planning view."),
    ])}</p>
  </section>`;
}

function Shift() {
  const shift = useReply("report", `${pastVersion()} ${live.state.open_jobs}`)?.report?.shifts?.at(-1);
  if (!shift) return null;
  const { jobs_done = 0, jobs_planned = 0, pieces_done = 0, pieces_planned = 0 } = shift;
  return html`<section id="shift" class="panel">
    <h2>${t("Shift")} <span class="note">${fromTo(shift, timeOfDay)}</span></h2>
    <p><b class="figure">${number(jobs_done)}</b> ${t("of {n} job done|of {n} jobs done", { n: jobs_planned })}</p>
    <progress max=${Math.max(1, jobs_planned)} value=${jobs_done} />
    ${pieces_planned !== jobs_planned && html`<p>${t("{used} of {limit} pieces", { used: pieces_done, limit: pieces_planned })}</p>`}
  </section>`;
}

/** @param {Machine} machine */
const cardOf = (machine) => html`<${Work} machine=${machine} short /><${Next} machine=${machine} />`;

export const WallView = () => html`<${Machines} content=${cardOf} /><div class="totals"><${LateJobs} plan=${live.plan} /><${Shift} /></div>`;
