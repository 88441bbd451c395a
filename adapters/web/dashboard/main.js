import { act } from "./api.js";
import { element, find, sentence, show } from "./dom.js";
import { drawGantt, setGantt } from "./gantt.js";
import "./jobs.js";
import { showMachines } from "./machines.js";
import "./maintenance.js";
import { showQueue } from "./queue.js";
import { briefly, dayOf, now, setClock, setZone, spoken, timeOfDay, when } from "./time.js";

const SILENCE = 6000; // the daemon speaks every two seconds
const MOST_EVENTS = 100;
const WARNINGS = /late|risk|overrun|lost|down|fail|scrap|broken|unanswered|forgotten|unplanned|behind|fault|full|damaged|refused|missed/;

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
    find("#paused").hidden = !state.paused;
    show(find("#pause"), state.paused ? "Resume cell" : "Pause cell");
    find("#pause").className = state.paused ? "primary" : "";
  },
  plan(next) {
    plan = next;
    setGantt(plan);
    showQueue(plan);
    showQuality();
  },
  event(event) {
    const list = find("#events ol");
    const warning = WARNINGS.test(event.event);
    const text = element("span", warning ? "warn" : "", (warning ? "▲ " : "") + sentence(briefly(event.message)));
    list.prepend(element("li", "", element("time", "", when(Date.parse(event.time))), text));
    list.children[MOST_EVENTS]?.remove();
  },
};

function showQuality() {
  const gap = plan.cost > 0 ? (100 * (plan.cost - plan.lower_bound)) / plan.cost : 0;
  const quality = plan.optimal ? "✓ Proven optimal" : `Gap to optimal: at most ${(Math.ceil(gap * 10) / 10).toFixed(1)}%`;
  const end = plan.jobs.at(-1)?.end2;
  show(find("#quality"), end ? `${quality} · all done at ${when(Date.parse(end))}` : "Nothing to plan");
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
    showMachines(state);
    drawGantt(state.machines.map((machine) => machine.status));
  });
}

find("#pause").addEventListener("click", () => act(state?.paused ? "cell/resume" : "cell/pause"));
connect();
setInterval(tick, 200);
