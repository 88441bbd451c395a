// The shift lead's view: both machines, the plan over time, the whole queue, and what has just happened.

import { MINUTE, now } from "../core/calendar.js";
import { act, ask } from "../core/dialog.js";
import { html, useMemo } from "../core/html.js";
import { joined, t } from "../core/language.js";
import { bufferPlaces, live, machineName, mayChange } from "../core/live.js";
import { preferences } from "../core/preferences.js";
import { Button } from "../core/presses.js";
import { notesOf, post } from "../core/request.js";
import { EventList } from "../parts/event-list.js";
import { openAdd } from "../parts/job-forms.js";
import { resumeCell } from "../parts/machine-actions.js";
import { MachineButtons, Machines, Mounted, Next, Work } from "../parts/machine-card.js";
import { Queue } from "../parts/queue-table.js";
import { openSlots } from "../parts/slots.js";
import { Timeline } from "../parts/timeline.js";
import { openUpload } from "../parts/upload.js";
import { limitsOf } from "../parts/wear.js";

/** pauseCell asks first if a pause would leave a part with nowhere to wait. */
function pauseCell() {
  /** @param {boolean} finish */
  const pause = (finish) => async () => notesOf(await post("cell/pause", { finish }));
  const part = !bufferPlaces() && live.plan.jobs.find((job) => job.state === "machine1" || job.state === "between");
  if (!part) return act(pause(false));
  ask(t("Pause the cell?"), t("There is no buffer, and job {job} is on {machine}.", { job: part.id, machine: machineName(1) }), {
    [t("Let it run through")]: pause(true), [t("Send no more orders")]: pause(false),
  });
}

/** @param {Machine} machine */
function cardOf(machine) {
  const wear = live.state.usage?.filter((usage) => usage.machine === machine.machine).map((usage) => `${usage.window}: ${limitsOf(usage).map(({ text }) => text).join(", ")}`);
  return html`
    <${Work} machine=${machine} />
    <div class="foot"><${Next} machine=${machine} /><${Mounted} machine=${machine} /><${MachineButtons} machine=${machine} /></div>
    <p class="usage note">${joined(wear ?? [])}</p>`;
}

export function PlanningView() {
  const { plan, events, hello, state: { paused } } = live;
  // The two lists are drawn again only when what they show has changed, and not at each tick of the clock.
  const setting = [preferences.lang, hello, Math.floor(now() / (10 * MINUTE))];
  const queue = useMemo(() => html`<${Queue} plan=${plan} />`, [plan, ...setting]);
  const eventList = useMemo(() => html`<${EventList} events=${events} />`, [events, ...setting]);
  return html`
    <div class="tools">
      ${mayChange() && html`
        <button id="open-add" class=${!live.state.open_jobs && "primary"} onClick=${openAdd}>${t("Add job")}</button>
        <button id="open-upload" onClick=${openUpload}>${t("Upload")}</button>
        <button id="open-maintenance" onClick=${() => openSlots()}>${t("Plan maintenance")}</button>
        <${Button} id="pause" class=${paused && "primary"} onPress=${paused ? resumeCell : pauseCell}>${t(paused ? "Resume cell" : "Pause cell")}<//>`}
      <a class="button" href="#dispatch">${t("Dispatch list")}</a>
    </div>
    <${Machines} content=${cardOf} />
    <${Timeline} />
    ${queue}${eventList}`;
}
