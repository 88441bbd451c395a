import { act, ask, onSubmit, open, post } from "./api.js";
import { element, find, lotOf, onPress, sentence, show, showProduct, toast } from "./dom.js";
import { askToReopen, hasNoBuffer } from "./jobs.js";
import { briefly, now, spoken, when } from "./time.js";

const STATUS = { running: "▶ Running", ordered: "➜ Ordered", overrun: "▲ Overrun", changeover: "⇄ Changeover", idle: "○ Idle", down: "✖ Down" };

// For so many milliseconds after one job has replaced another on a card, a press may have been meant for the old one.
const DOUBTFUL_FOR = { started: 3000, finished: 30_000 };
const MOST_PLACES = 4;
const MOST_IN_STATE = 200; // the state lists no more of the buffer
const MOST_SUGGESTED = 500;
const CHANGED_BY = { operator: "by an operator", order: "by the machine", timer: "on a timer" };

let machines = [];
// For each card: the last work that it showed, the one before and when that left, and this screen's last report.
const seen = [{}, {}];
let asked; // the machine that a dialog is about, as it was when the dialog opened

const cards = [1, 2].map((number) => {
  const card = find("#machine").content.firstElementChild.cloneNode(true);
  card.id = `machine${number}`;
  show(find("h2", card), `Machine ${number}`);
  for (const action of card.querySelectorAll("button")) onPress(action, () => machines[number - 1], press);
  find("#buffer")[number === 1 ? "before" : "after"](card);
  return card;
});

/** @typedef {{job: string, from?: string, to?: string, start: string, end: string, by: string, order?: number}} Changeover */
/** @typedef {{machine: number, reports_itself?: boolean, mounted?: string, current?: {order: number, job: string}, changeover?: Changeover, idle?: {code: string, reason: string}}} Machine */

/**
 * workOf tells one operation or changeover of a machine from the next. Only some changeovers have an order number.
 * @param {Machine} machine
 */
const workOf = ({ current, changeover }) => current?.order ?? (changeover && `${changeover.order} ${changeover.start} ${changeover.job}`);

/** @param {Changeover} changeover */
const changeOf = ({ from, to }) => (from ? ` from ${from}` : "") + (to ? ` to ${to}` : "");

/**
 * @param {Machine} machine as it was shown when the press began
 * @param {MouseEvent} event
 */
function press(machine, event) {
  const { report, resolve, resume, reopen, mount } = event.currentTarget.dataset;
  const number = machine.machine;
  const byKey = event.isTrusted && !event.detail;
  asked = machine;
  if (resume !== undefined) {
    act(async () => void (await post("cell/resume")));
  } else if (reopen !== undefined) {
    askToReopen(leftPart(machine), "Its part is still there, and machine 2 gets a new order for it.", [2]);
  } else if (mount !== undefined) {
    openMount(machine);
  } else if (report === "down") {
    show(find("#down h2"), `Machine ${number} is down`);
    find("#down form").reset();
    open(find("#down"));
  } else if (report === "up") {
    const up = async () => void (await post(`machine/${number}/report`, { state: "up" }));
    if (machine.reports_itself) ask(`Is machine ${number} repaired?`, `It reports by itself. It gets orders again at once.`, { "It is repaired": up });
    else act(up);
  } else if (!workOf(machine) || workOf(machine) !== workOf(machines[number - 1])) {
    toast(`The job on machine ${number} has just changed. Nothing was done.`, "warn");
  } else if (resolve !== undefined) {
    openResolve(machine);
  } else if (machine.changeover) {
    finishChangeover(machine, byKey);
  } else {
    reportByHand(machine, report, byKey);
  }
}

/**
 * leftPart is the job whose part may be in a machine's way. Only the reason names it.
 * @param {Machine} machine
 * @returns {string | undefined}
 */
function leftPart({ idle }) {
  if (idle?.code !== "part_left") return undefined;
  try {
    return JSON.parse(idle.reason.match(/".*"/)[0]);
  } catch {
    return undefined; // an id with control characters; the search still finds the job
  }
}

/** @param {Machine} machine */
function openResolve({ machine: number, current, changeover, reports_itself }) {
  const { order, job } = current ?? changeover;
  show(find("#resolve h2"), `Settle order ${order}, ${changeover ? `the changeover${changeOf(changeover)} for ` : ""}job ${job}`);
  show(find("#resolve p"), changeover ? "Look at the machine first. What became of the changeover?" : "Look at the part first. What happened to it?");
  show(find("#resolve .warn"), reports_itself && overruling(number));
  open(find("#resolve"));
}

/** @param {Machine} machine */
function openMount({ machine: number, mounted, changeover }) {
  show(find("#mount h2"), `What is machine ${number} set up for?`);
  show(find("#mount .warn"), changeover && `A changeover${changeOf(changeover)} is under way. Naming another product than the old one ends it.`);
  find("#mount input").value = mounted ?? "";
  open(find("#mount"));
  find("#mount input").select();
}

/**
 * finishChangeover asks first wherever the press may not have been meant for this changeover.
 * @param {Machine} machine
 * @param {boolean} byKey
 */
function finishChangeover(machine, byKey) {
  const { machine: number, changeover } = machine;
  const card = seen[number - 1];
  const send = async () => {
    // The same job may have got another changeover while the question was open.
    if (workOf(machine) !== workOf(machines[number - 1])) return `The changeover for job ${changeover.job} had ended already. Nothing was changed.`;
    card.reported = workOf(machine);
    if ((await post("changeover/done", { machine: number, job: changeover.job, to: changeover.to })).duplicate) return `A changeover on machine ${number} had only just ended. Nothing was changed.`;
  };
  const changed = performance.now() - card.leftAt < DOUBTFUL_FOR.finished && "The work on this machine has just changed.";
  const why = changeover.by === "timer" ? "Its time is not up yet." : changed;
  if (!why && !byKey) return act(send);
  ask(`Is machine ${number} changed over${changeOf(changeover)} for job ${changeover.job}?`, why || "", { "It is changed over": send });
}

/** @param {number} number */
const overruling = (number) => `Machine ${number} reports by itself, and has not said so. This overrules it.`;

/** @param {{order: number, job: string}} current */
const endedAlready = ({ order, job }) => `Order ${order} for job ${job} had ended already. Nothing was changed.`;

/**
 * reportByHand asks first wherever the press may not have been meant for this job.
 * @param {Machine} machine
 * @param {"started" | "finished"} state
 * @param {boolean} byKey since a scanner types Enter too
 */
function reportByHand({ machine: number, current, reports_itself }, state, byKey) {
  const { order, job } = current;
  const card = seen[number - 1];
  const send = async () => {
    card.reported = order;
    if ((await post(`machine/${number}/report`, { state, order, job })).duplicate) return endedAlready(current);
  };
  // Whoever has started this job here, or has just ended the one before and now starts it, knows of the change.
  const knows = card.reported === order || (state === "started" && card.before && card.reported === card.before);
  const changed = performance.now() - card.leftAt < DOUBTFUL_FOR[state] && !knows;
  if (!reports_itself && !changed && !byKey) return act(send);
  const why = reports_itself ? overruling(number) : changed ? "The job on this machine has just changed." : "";
  ask(`Has job ${job} ${state} on machine ${number}?`, why, { [`It has ${state}`]: send });
}

/** @param {Machine} machine */
function noteWork(machine) {
  const card = seen[machine.machine - 1];
  if (card.work && card.work !== workOf(machine)) Object.assign(card, { before: card.work, leftAt: performance.now() });
  card.work = workOf(machine);
}

const products = new Set();

/**
 * noteProducts offers the products that the page has met in its dialogs. The first one brings up all that concerns products.
 * @param {(string | undefined)[]} names
 */
export function noteProducts(names) {
  for (const name of names) {
    if (!name || products.has(name) || products.size >= MOST_SUGGESTED) continue;
    if (!products.size) Object.assign(find("#add details"), { hidden: false, open: true });
    products.add(name);
    find("#products").append(new Option(name, name));
  }
}

onSubmit(find("#mount"), async ({ product }) => {
  const number = asked.machine;
  const latest = machines[number - 1];
  if (latest.mounted !== asked.mounted || latest.changeover?.start !== asked.changeover?.start) {
    asked = latest;
    throw new Error(`Machine ${number} has begun or ended a changeover in the meantime. Look at it again, then press once more.`);
  }
  const reply = await post("machine/mount", { machine: number, product: product || null });
  const done = reply.duplicate ? "Tandem knew that already. Nothing was changed." : `Machine ${number} is set up for ${product || "no known product"}.`;
  return [done, ...(reply.notes ?? []).map(sentence)].join(" ");
});

onSubmit(find("#down"), async (fields) => {
  await post(`machine/${asked.machine}/report`, { state: "down", lock: true, ...Object.fromEntries(Object.entries(fields).filter(([, value]) => value)) });
  return `Machine ${asked.machine} gets no orders until it is back.`;
});

onSubmit(find("#resolve"), async (_, outcome) => {
  const current = asked.current ?? asked.changeover;
  const reply = await post("order/resolve", { order: current.order, outcome });
  return reply.duplicate ? endedAlready(current) : `Order ${current.order} is settled.`;
});

export function showMachines(state, plan) {
  machines = state.machines;
  if (state.catalogue) find("#add details").hidden = false;
  for (const machine of machines) {
    const card = cards[machine.machine - 1];
    noteWork(machine);
    card.dataset.status = machine.status;
    show(find(".status", card), STATUS[machine.status]);
    show(find(".link", card), machine.link_up ? "✓ Link up" : `✖ No link: ${machine.link_reason}`);
    find(".link", card).className = `link ${machine.link_up ? "note" : "bad"}`;
    const shownAbove = machine.changeover && machine.idle?.code === "changeover";
    show(find(".reason", card), machine.idle && !shownAbove && sentence(briefly(machine.idle.reason)));
    const notSetUp = machine.idle?.code === "not_set_up";
    find("[data-mount]", card).classList.toggle("primary", notSetUp);
    showProduct(find("[data-mount]", card), machine.mounted, products.size || notSetUp ? `Mounted: ${machine.mounted ?? "unknown"}` : "");
    show(find(".usage", card), state.usage?.filter((usage) => usage.machine === machine.machine).map(describeUsage).join(" · "));
    showCurrent(card, machine, machine.idle && !shownAbove);
    showNext(find(".next", card), machine.next);
    showActions(card, machine);
  }
  showBuffer(state, plan);
}

function showCurrent(card, { current, changeover, status }, stalled) {
  const work = current ?? changeover;
  find(".now", card).hidden = !work;
  find(".now", card).classList.toggle("change", Boolean(changeover));
  find("progress", card).hidden = !work || Boolean(stalled);
  showProduct(find(".lot", card), current?.product ?? changeover?.to, changeover ? `for job ${changeover.job} · ${CHANGED_BY[changeover.by]}` : lotOf(current ?? {}));
  if (!work) return;
  const start = Date.parse(work.start);
  const end = Date.parse(work.end);
  const left = status === "down" ? work.remaining * 1000 : end - now();
  const over = status === "overrun" || (current && !current.remaining) || left <= 0;
  show(find(".job", card), current?.job ?? (changeover.from || changeover.to ? `${changeover.from ?? "?"} → ${changeover.to ?? "?"}` : "Set up"));
  show(find(".left", card), changeover && status === "down" ? "" : over ? "past its time" : `${spoken(left)} left`);
  find("progress", card).value = Math.min(1, Math.max(0, (now() - start) / Math.max(1, end - start)));
}

function showNext(line, next) {
  const time = next ? ` at ${when(Date.parse(next.start))}` : "";
  const lot = next && lotOf(next) ? ` ${lotOf(next)}` : "";
  if (line.textContent !== `Next ${next?.job ?? "–"}${time}${lot}`) line.replaceChildren("Next ", element("b", "", next?.job ?? "–"), time, element("small", "", lot));
}

function showActions(card, machine) {
  const { status, current, changeover, idle } = machine;
  const offered = { started: status === "ordered", finished: Boolean(current), down: status !== "down", up: status === "down" };
  for (const [report, on] of Object.entries(offered)) find(`[data-report=${report}]`, card).hidden = !on;
  find("[data-changed]", card).hidden = !changeover || changeover.by === "order";
  find("[data-changed]", card).className = changeover?.by === "operator" ? "primary" : "";
  find("[data-resolve]", card).hidden = !(current ?? changeover)?.order || status === "running";
  find("[data-resume]", card).hidden = !["failing", "part_left"].includes(idle?.code);
  find("[data-reopen]", card).hidden = !leftPart(machine);
}

/**
 * showBuffer lists the buffer's first places. An unlimited buffer stays in view once it has been listed, so that the cards keep still.
 * @param {{buffer?: string[], buffer_size?: number}} state
 * @param {{jobs: {id: string, product?: string}[]}} [plan]
 */
function showBuffer({ buffer = [], buffer_size: size }, plan) {
  const panel = find("#buffer");
  panel.hidden = hasNoBuffer() || (panel.hidden && !size && !buffer.length);
  if (panel.hidden) return;
  const list = find("ol", panel);
  const count = Math.min(MOST_PLACES, size ?? buffer.length);
  while (list.children.length > count) list.lastChild.remove();
  while (list.children.length < count) list.append(element("li"));
  [...list.children].forEach((place, i) => {
    showProduct(place, plan?.jobs.find((job) => job.id === buffer[i])?.product, buffer[i] ?? "free");
    place.classList.toggle("free", i >= buffer.length);
  });
  const cut = buffer.length >= MOST_IN_STATE && buffer.length !== size ? "+" : "";
  show(find(".count", panel), size ? `${buffer.length}${cut} of ${size}${buffer.length >= size ? ", full" : ""}` : `${buffer.length}${cut} waiting`);
  find(".count", panel).classList.toggle("warn", buffer.length >= size);
  show(find(".note", panel), buffer.length > count && `and ${buffer.length - count}${cut} more`);
}

function describeUsage(usage) {
  const parts = [];
  if (usage.every_running) parts.push(`${spoken(usage.running * 1000)} of ${spoken(usage.every_running * 1000)}`);
  if (usage.every_jobs) parts.push(`${usage.jobs} of ${usage.every_jobs} jobs`);
  return `${usage.window}: ${parts.join(", ")}`;
}
