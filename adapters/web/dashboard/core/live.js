// The cell as the daemon's stream last showed it.

import { setClock, setZone } from "./calendar.js";
import { t } from "./language.js";
import { addressOf } from "./request.js";

const SILENCE = 6000; // the daemon speaks every two seconds
const TICK = 500;
const RECHECK = 30e3;
const MOST_EVENTS = 100;
const MOST_PRODUCTS = 500;

/** @typedef {{work?: string, before?: string, leftAt: number, reported?: string}} Sighting a machine's last work, the one before and when that left, and this screen's last report */

export const live = {
  /** @type {Hello} */
  hello: { cell: "Tandem" },
  /** @type {CellState} */
  state: { timezone: "UTC", transfer: "buffer", paused: false, open_jobs: 0, late_jobs: 0, machines: [] },
  /** @type {Plan} */
  plan: { revision: -1, jobs: [], unplanned: [], windows: [], cost: 0, lower_bound: 0, optimal: false },
  /** @type {(Notice & {serial: number})[]} newest first */
  events: [],
  /** @type {Set<string>} those that this screen has met */
  products: new Set(),
  /** @type {Sighting[]} */
  sightings: [{ leftAt: -Infinity }, { leftAt: -Infinity }],
  /** Whether the buffer has held a job. It then stays in view, so that the cards keep still. */
  buffered: false,
  /** For how many milliseconds the daemon has been silent, once that is too long. */
  lostFor: 0,
  /** Counts the events, and the changes made on this screen. */
  changes: 0,
};

/** pastVersion changes whenever the history may have. */
export const pastVersion = () => `${live.changes} ${live.sightings.map(({ work }) => work)} ${Math.floor(performance.now() / RECHECK)}`;

export const mayChange = () => !live.hello.view_only;

/** @param {number} number */
export const machineAt = (number) => live.state.machines[number - 1];

/**
 * machineName is for the middle of a sentence.
 * @param {number} n
 */
export const machineName = (n) => machineAt(n)?.name || t("machine {n}", { n });

/** @param {number} [n] none for both */
export const machineTitle = (n) => (n ? machineAt(n)?.name || t("Machine {n}", { n }) : t("Both machines"));

/** @param {Machine} machine */
export const isManual = ({ feedback }) => feedback === "manual";

/** @param {Machine} machine */
export const awaitsStart = (machine) => isManual(machine) && machine.status === "ordered";

/** bufferPlaces is Infinity for a buffer with no limit. */
export const bufferPlaces = () => (live.state.transfer === "buffer" ? (live.state.buffer_size ?? Infinity) : 0);

/** @param {string} [id] */
export const openJobWith = (id) => live.plan.jobs.find((job) => job.id === id) ?? live.plan.unplanned.find((job) => job.id === id);

/**
 * workOf tells one operation or changeover of a machine from the next. Only some changeovers have an order number.
 * @param {Machine} machine
 */
export const workOf = ({ current, changeover }) => (current ? String(current.order) : changeover && `${changeover.order} ${changeover.start} ${changeover.job}`);

/** @param {(string | undefined)[]} names */
function noteProducts(names) {
  for (const name of names) if (name && live.products.size < MOST_PRODUCTS) live.products.add(name);
}

const handlers = {
  /** @param {Hello} hello */
  hello(hello) {
    Object.assign(live, { hello, events: [], changes: live.changes + 1 });
  },
  clock: setClock,
  /** @param {CellState} state */
  state(state) {
    live.state = state;
    live.buffered ||= Boolean(state.buffer?.length);
    setZone(state.timezone);
    state.machines.forEach((machine, i) => {
      const seen = live.sightings[i];
      if (seen.work && seen.work !== workOf(machine)) Object.assign(seen, { before: seen.work, leftAt: performance.now() });
      seen.work = workOf(machine);
      noteProducts([machine.mounted, machine.changeover?.from, machine.changeover?.to]);
    });
  },
  /** @param {Plan} plan */
  plan(plan) {
    live.plan = plan;
    noteProducts(plan.jobs.map((job) => job.product));
  },
  /** @param {Notice} notice */
  event(notice) {
    live.events = [{ ...notice, serial: ++live.changes }, ...live.events.slice(0, MOST_EVENTS - 1)];
  },
};

let draw = () => {};
let drawPending = false;

/** redraw draws the page once for all the changes of this moment. */
export function redraw() {
  if (drawPending) return;
  drawPending = true;
  setTimeout(() => {
    drawPending = false;
    draw();
  });
}

/**
 * follow keeps the stream open, and has the page drawn as the cell changes and as time passes.
 * @param {() => void} drawPage
 */
export function follow(drawPage) {
  draw = drawPage;
  let heardAt = performance.now();
  let triedAt = heardAt;
  let stream = connect();
  function connect() {
    const source = new EventSource(addressOf("api/stream"));
    for (const [name, handle] of Object.entries(handlers)) {
      source.addEventListener(name, (message) => {
        heardAt = performance.now();
        live.lostFor = 0;
        handle(JSON.parse(message.data));
        if (name !== "clock") redraw();
      });
    }
    return source;
  }
  // A browser allows six connections to one address, so a tab in the background, or one kept for Back, gives up its own.
  let resting = false;
  /** @param {boolean} rest */
  function setResting(rest) {
    if (rest === resting) return;
    resting = rest;
    stream.close();
    if (rest) return;
    heardAt = triedAt = performance.now();
    stream = connect();
  }
  document.addEventListener("visibilitychange", () => setResting(document.hidden));
  addEventListener("pagehide", () => setResting(true));
  addEventListener("pageshow", () => setResting(document.hidden));
  setInterval(() => {
    if (resting) return;
    const silence = performance.now() - heardAt;
    live.lostFor = silence > SILENCE ? silence : 0;
    if (live.lostFor && performance.now() - triedAt > SILENCE / 2) {
      stream.close();
      triedAt = performance.now();
      stream = connect();
    }
    redraw();
  }, TICK);
}
