import { act, ask, onSubmit, open, post } from "./api.js";
import { element, find, onPress, sentence, show, toast } from "./dom.js";
import { briefly, now, spoken, when } from "./time.js";

const STATUS = { running: "▶ Running", ordered: "➜ Ordered", overrun: "▲ Overrun", idle: "○ Idle", down: "✖ Down" };

// For so many milliseconds after one job has replaced another on a card, a press may have been meant for the old one.
const DOUBTFUL_FOR = { started: 3000, finished: 30_000 };

let machines = [];
// For each card: the last order that it showed, the one before and when that left, and this screen's last report.
const seen = [{}, {}];
let asked; // the machine that a dialog is about, as it was when the dialog opened

const cards = [1, 2].map((number) => {
  const card = find("#machine").content.firstElementChild.cloneNode(true);
  card.id = `machine${number}`;
  show(find("h2", card), `Machine ${number}`);
  for (const action of card.querySelectorAll(".actions button")) onPress(action, () => machines[number - 1], press);
  find("#machines").append(card);
  return card;
});

/** @typedef {{machine: number, reports_itself?: boolean, current?: {order: number, job: string}}} Machine */

/**
 * @param {Machine} machine as it was shown when the press began
 * @param {MouseEvent} event
 */
function press(machine, event) {
  const { report, resolve, resume } = event.currentTarget.dataset;
  const number = machine.machine;
  asked = machine;
  if (resume !== undefined) {
    act(async () => void (await post("cell/resume")));
  } else if (report === "down") {
    show(find("#down h2"), `Machine ${number} is down`);
    find("#down form").reset();
    open(find("#down"));
  } else if (report === "up") {
    const up = async () => void (await post(`machine/${number}/report`, { state: "up" }));
    if (machine.reports_itself) ask(`Is machine ${number} repaired?`, `It reports by itself. It gets orders again at once.`, { "It is repaired": up });
    else act(up);
  } else if (!machine.current || machine.current.order !== machines[number - 1].current?.order) {
    toast(`The job on machine ${number} has just changed. Nothing was done.`, "warn");
  } else if (resolve !== undefined) {
    show(find("#resolve h2"), `Settle order ${machine.current.order}, job ${machine.current.job}`);
    show(find("#resolve .warn"), machine.reports_itself && overruling(number));
    open(find("#resolve"));
  } else {
    reportByHand(machine, report, event.isTrusted && !event.detail);
  }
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
function noteOrder({ machine, current }) {
  const card = seen[machine - 1];
  if (card.order && card.order !== current?.order) Object.assign(card, { before: card.order, leftAt: performance.now() });
  card.order = current?.order;
}

onSubmit(find("#down"), async (fields) => {
  await post(`machine/${asked.machine}/report`, { state: "down", ...Object.fromEntries(Object.entries(fields).filter(([, value]) => value)) });
  return `Machine ${asked.machine} gets no orders until it is back.`;
});

onSubmit(find("#resolve"), async (_, outcome) => {
  const { current } = asked;
  const reply = await post("order/resolve", { order: current.order, outcome });
  return reply.duplicate ? endedAlready(current) : `Order ${current.order} is settled.`;
});

export function showMachines(state) {
  machines = state.machines;
  for (const machine of machines) {
    const card = cards[machine.machine - 1];
    noteOrder(machine);
    card.dataset.status = machine.status;
    show(find(".status", card), STATUS[machine.status]);
    show(find(".link", card), machine.link_up ? "✓ Link up" : `✖ No link: ${machine.link_reason}`);
    find(".link", card).className = `link ${machine.link_up ? "note" : "bad"}`;
    show(find(".reason", card), machine.idle && sentence(briefly(machine.idle.reason)));
    show(find(".usage", card), state.usage?.filter((usage) => usage.machine === machine.machine).map(describeUsage).join(" · "));
    showCurrent(card, machine);
    showNext(find(".next", card), machine.next);
    showActions(card, machine);
  }
}

function showCurrent(card, { current, status, idle }) {
  find(".now", card).hidden = !current;
  find("progress", card).hidden = !current || Boolean(idle);
  if (!current) return;
  const start = Date.parse(current.start);
  const end = Date.parse(current.end);
  const left = status === "down" ? current.remaining * 1000 : end - now();
  show(find(".job", card), current.job);
  show(find(".left", card), status === "overrun" || !current.remaining || left <= 0 ? "past its time" : `${spoken(left)} left`);
  find("progress", card).value = Math.min(1, Math.max(0, (now() - start) / Math.max(1, end - start)));
}

function showNext(line, next) {
  const time = next ? ` at ${when(Date.parse(next.start))}` : "";
  if (line.textContent !== `Next ${next?.job ?? "–"}${time}`) line.replaceChildren("Next ", element("b", "", next?.job ?? "–"), time);
}

function showActions(card, { status, current, idle }) {
  const offered = { started: status === "ordered", finished: Boolean(current), down: status !== "down", up: status === "down" };
  for (const [report, on] of Object.entries(offered)) find(`[data-report=${report}]`, card).hidden = !on;
  find("[data-resolve]", card).hidden = !current || status === "running";
  find("[data-resume]", card).hidden = idle?.code !== "failing";
}

function describeUsage(usage) {
  const parts = [];
  if (usage.every_running) parts.push(`${spoken(usage.running * 1000)} of ${spoken(usage.every_running * 1000)}`);
  if (usage.every_jobs) parts.push(`${usage.jobs} of ${usage.every_jobs} jobs`);
  return `${usage.window}: ${parts.join(", ")}`;
}
