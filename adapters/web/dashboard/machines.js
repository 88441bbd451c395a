import { act, onSubmit, open, post } from "./api.js";
import { element, find, sentence, show } from "./dom.js";
import { briefly, now, spoken, when } from "./time.js";

const STATUS = { running: "▶ Running", ordered: "➜ Ordered", overrun: "▲ Overrun", idle: "○ Idle", down: "✖ Down" };

let machines = [];
let asked; // the machine that a dialog is about, as it was when the dialog opened

const cards = [1, 2].map((number) => {
  const card = find("#machine").content.firstElementChild.cloneNode(true);
  card.id = `machine${number}`;
  show(find("h2", card), `Machine ${number}`);
  find(".actions", card).addEventListener("click", ({ target }) => press(machines[number - 1], target.dataset));
  find("#machines").append(card);
  return card;
});

function press(machine, { report, resolve }) {
  asked = machine;
  if (resolve !== undefined) {
    show(find("#resolve h2"), `Settle order ${machine.current.order}, job ${machine.current.job}`);
    open(find("#resolve"));
  } else if (report === "down") {
    show(find("#down h2"), `Machine ${machine.machine} is down`);
    find("#down form").reset();
    open(find("#down"));
  } else if (report) {
    act(`machine/${machine.machine}/report`, report === "up" ? { state: report } : { state: report, order: machine.current.order });
  }
}

onSubmit(find("#down"), async ({ until }) => {
  await post(`machine/${asked.machine}/report`, { state: "down", until });
  return `Machine ${asked.machine} gets no orders until it is back.`;
});

onSubmit(find("#resolve"), async (_, outcome) => {
  await post("order/resolve", { order: asked.current.order, outcome });
  return `Order ${asked.current.order} is settled.`;
});

export function showMachines(state) {
  machines = state.machines;
  for (const machine of machines) {
    const card = cards[machine.machine - 1];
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

function showActions(card, { status, current }) {
  const offered = { started: status === "ordered", finished: Boolean(current), down: status !== "down", up: status === "down" };
  for (const [report, on] of Object.entries(offered)) find(`[data-report=${report}]`, card).hidden = !on;
  find("[data-resolve]", card).hidden = !current || status === "running";
}

function describeUsage(usage) {
  const parts = [];
  if (usage.every_running) parts.push(`${spoken(usage.running * 1000)} of ${spoken(usage.every_running * 1000)}`);
  if (usage.every_jobs) parts.push(`${usage.jobs} of ${usage.every_jobs} jobs`);
  return `${usage.window}: ${parts.join(", ")}`;
}
