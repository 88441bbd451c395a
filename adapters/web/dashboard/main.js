import { act, ask, post } from "./api.js";
import { button, element, find, sentence, show } from "./dom.js";
import { drawGantt, setGantt } from "./gantt.js";
import { askToReopen, hasNoBuffer, noteState, reopenableAt } from "./jobs.js";
import { noteProducts, showMachines } from "./machines.js";
import "./maintenance.js";
import { showQueue } from "./queue.js";
import { briefly, dayOf, now, setClock, setZone, spoken, timeOfDay, when } from "./time.js";

const SILENCE = 6000; // the daemon speaks every two seconds
const MOST_EVENTS = 100;
const WARNINGS = /late|risk|overrun|lost|down|fail|scrap|broken|unanswered|forgotten|unplanned|behind|fault|full|damaged|refused|missed|overruled|conflict|ahead|warning|max_wait/;

let state, plan, stream;
let heardAt = performance.now();
let triedAt = 0;

const handlers = {
  hello(hello) {
    show(find("#cell"), hello.cell);
    document.title = `${hello.cell} · Tandem`;
    find("#events ol").replaceChildren();
  },
  clock: (clock) => setClock(clock.time, clock.speed),
  state(next) {
    state = next;
    setZone(state.timezone);
    noteState(state);
    noteProducts(state.machines.flatMap(({ mounted, changeover }) => [mounted, changeover?.from, changeover?.to]));
    showWarnings();
    show(find("#paused"), state.paused && (state.finishing ? "❚❚ Paused: jobs under way run through" : "❚❚ Paused: no orders go out"));
    show(find("#pause"), state.paused ? "Resume cell" : "Pause cell");
    find("#pause").className = state.paused ? "primary" : "";
  },
  plan(next) {
    plan = next;
    noteProducts(plan.jobs.map((job) => job.product));
    setGantt(plan, state?.transfer);
    showQueue(plan);
    showQuality();
  },
  event(event) {
    const list = find("#events ol");
    const warning = WARNINGS.test(event.event);
    const mark = warning ? "▲ " : event.event.startsWith("changeover") ? "⇄ " : "";
    const text = element("span", warning ? "warn" : "", mark + sentence(briefly(event.message)));
    list.prepend(element("li", "", element("time", "", when(Date.parse(event.time))), text, reopenButton(event)));
    list.children[MOST_EVENTS]?.remove();
  },
};

/**
 * reopenButton also removes the job's older one, which this event outdates.
 * @param {{event: string, job?: string, machine?: number, message: string}} event
 * @returns {HTMLElement | string}
 */
function reopenButton(event) {
  const machines = reopenableAt(event);
  const older = [...document.querySelectorAll("#events button")].find((offer) => offer.value === event.job);
  const overtaken = event.event === "job_reopened" || (event.event === "job_done" && !older?.dataset.machines.startsWith("2"));
  if (machines.length || overtaken) older?.remove();
  if (!machines.length) return "";
  const offer = button("Reopen…", () => askToReopen(event.job, `${sentence(briefly(event.message))}.`, machines));
  offer.value = event.job;
  offer.dataset.machines = machines.join();
  return offer;
}

/** showWarnings leaves out those that a machine's card shows. */
function showWarnings() {
  const warnings = (state.warnings ?? []).filter((text) => !state.machines.some((machine) => machine.idle?.reason === text));
  show(find("#warnings"), warnings.map((text) => `▲ ${sentence(briefly(text))}`).join("\n"));
}

/** pauseOrResume asks first if a pause would leave a part with nowhere to wait. */
function pauseOrResume() {
  const pause = (finish) => async () => (await post("cell/pause", { finish })).notes?.map((note) => `${sentence(note)}.`).join(" ");
  const part = hasNoBuffer() && plan?.jobs.find((job) => job.state === "machine1" || job.state === "between");
  if (state?.paused) act(async () => void (await post("cell/resume")));
  else if (!part) act(pause(false));
  else ask("Pause the cell?", `There is no buffer, and job ${part.id} is on machine 1.`, { "Let it run through": pause(true), "Send no more orders": pause(false) });
}

function showQuality() {
  const gap = plan.cost > 0 ? (100 * (plan.cost - plan.lower_bound)) / plan.cost : 0;
  const quality = plan.optimal ? "✓ Proven optimal" : `Gap to optimal: at most ${(Math.ceil(gap * 10) / 10).toFixed(1)}%`;
  const end = plan.jobs.reduce((last, job) => (job.position2 < last?.position2 ? last : job), undefined)?.end2;
  show(find("#quality"), end ? `${quality} · all done at ${when(Date.parse(end))}` : "Nothing to plan");
  find("#quality").title = plan.bound_covers ? `Measured against ${plan.bound_covers}` : "";
  show(find("#assumptions"), plan.assumptions?.map((text) => `${sentence(text)}.`).join(" "));
}

function connect() {
  stream?.close();
  triedAt = performance.now();
  stream = new EventSource(new URL("api/stream", location.origin + location.pathname));
  for (const [name, handle] of Object.entries(handlers)) {
    stream.addEventListener(name, (message) => {
      heardAt = performance.now();
      handle(JSON.parse(message.data));
      tick();
    });
  }
}

let tickPending = false;

function tick() {
  if (tickPending) return;
  tickPending = true;
  setTimeout(() => {
    tickPending = false;
    const silence = performance.now() - heardAt;
    const lost = silence > SILENCE;
    document.body.classList.toggle("lost", lost);
    show(find("#lost"), lost && `No connection to Tandem for ${spoken(silence)}. What you see is out of date.`);
    if (lost && performance.now() - triedAt > SILENCE / 2) connect();
    if (lost || !state || document.hidden) return;
    show(find("#clock"), `${dayOf(now())} ${timeOfDay(now())}`);
    showMachines(state, plan);
    drawGantt(state.machines.map((machine) => machine.status));
  });
}

find("#pause").addEventListener("click", pauseOrResume);
connect();
setInterval(tick, 200);
