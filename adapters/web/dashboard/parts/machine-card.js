// The pieces that show a machine, which the wall, the machine's panel and the planning view each arrange in their own way.

import { atTime, briefly, ms, now, spoken, when } from "../core/calendar.js";
import { html } from "../core/html.js";
import { joined, named, t } from "../core/language.js";
import { awaitsStart, bufferPlaces, isManual, live, machineName, machineTitle, mayChange, openJobWith } from "../core/live.js";
import { preferences } from "../core/preferences.js";
import { Button } from "../core/presses.js";
import { Product, lotOf } from "./lot.js";
import { finishChangeover, isStale, openDown, openMount, openScrap, openSettle, reportByHand, reportRepaired, resumeCell } from "./machine-actions.js";
import { askToReopen } from "./price.js";

const MOST_PLACES = 4;
const MOST_IN_STATE = 200; // the state lists no more of the buffer

/** @type {Record<string, Phrase>} */
const STATUS = { running: "▶ Running", ordered: "➜ Ordered", ready: "➜ Ready to start", wait: "○ Do not start yet", overrun: "▲ Overrun", changeover: "⇄ Changeover", idle: "○ Idle", down: "✖ Down" };

/** @type {Record<string, Phrase>} */
const CHANGED_BY = { operator: "by an operator", order: "by the machine", timer: "on a timer" };

/** @type {Record<string, Phrase>} */
export const IDLE = {
  no_jobs: "No job is waiting", upstream: "Waits for the first machine", release: "The next job is not released yet", settling: "Choosing the first job",
  window: "Maintenance or a break", gap: "The next job would not end before a stop", no_wait: "The second machine could not take the job at once",
  blocked: "No room for the part", part_left: "A scrapped part may be in the way", changeover: "A changeover comes first", not_set_up: "What is mounted is not known",
  min_wait: "The part must still wait", max_wait: "The part would wait too long", down: "Broken down", failing: "Too many failures in a row",
  expiring: "Waits for an old order to expire", paused: "The cell is paused", link: "Orders cannot reach the machine", operator: "A person must settle the order",
  clock: "The clock is wrong", storage: "Nothing can be stored", not_started: "Not started yet",
};

/**
 * whyIdle takes the daemon's own sentence where it fits, since that says more than its code.
 * @param {Machine} machine
 * @param {boolean} [short]
 */
function whyIdle({ idle, changeover, reason }, short) {
  if (!idle || idle.code === "not_started" || (changeover && idle.code === "changeover")) return ""; // the status says it
  if (!short && preferences.lang === "en") return briefly(idle.reason);
  return joined([named(IDLE, idle.code), idle.code === "down" ? reason : idle.job, idle.until && t("until {time}", { time: when(idle.until) })]);
}

/** @param {{machine: Machine}} props */
export function MachineHeading({ machine }) {
  const link = machine.link_up ? html`<p class="link note">✓ ${t("Link up")}</p>` : html`<p class="link bad">✖ ${t("No link")}: ${machine.link_reason}</p>`;
  const status = !awaitsStart(machine) ? machine.status : whyIdle(machine, true) ? "wait" : "ready";
  return html`<div class="heading">
    <h2>${machineTitle(machine.machine)}</h2>
    <p class="status chip">${named(STATUS, status)}</p>
    ${!isManual(machine) && link}
  </div>`;
}

/**
 * timeLeft shows no clock running on a hand-run machine before its start.
 * @param {Machine} machine
 * @param {{start: string, end: string}} work
 */
function timeLeft(machine, { start, end }) {
  const { current, status } = machine;
  const remaining = (current?.remaining ?? 0) * 1000;
  if (awaitsStart(machine)) return { text: t("takes {time}", { time: spoken(remaining || ms(end) - ms(start)) }), done: 0 };
  const left = status === "down" ? remaining : ms(end) - now();
  const over = status === "overrun" || (current && !remaining) || left <= 0;
  return {
    text: !current && status === "down" ? "" : over ? t("past its time") : t("{time} left", { time: spoken(left) }),
    done: current?.progress ?? Math.min(1, Math.max(0, (now() - ms(start)) / Math.max(1, ms(end) - ms(start)))),
  };
}

/**
 * Work shows a machine's job or changeover, or why it has none.
 * @param {{machine: Machine, short?: boolean}} props
 */
export function Work({ machine, short }) {
  const { current, changeover } = machine;
  const work = current ?? changeover;
  const reason = whyIdle(machine, short);
  const left = work && timeLeft(machine, work);
  const name = current?.job ?? (changeover?.from || changeover?.to ? `${changeover.from ?? "?"} → ${changeover.to ?? "?"}` : t("Set up"));
  const lot = changeover
    ? joined([t("for job {job}", { job: changeover.job }), !short && named(CHANGED_BY, changeover.by ?? "")])
    : joined([lotOf(current ?? {}), current?.pieces && t("{n} made", { n: current.pieces })]);
  return html`
    ${left && html`<div class="now">
      <p class="job" style=${{ "--letters": name.length }}>${name}</p>
      <p class="lot"><${Product} product=${current?.product ?? changeover?.to} text=${lot} /></p>
      <p class="left">${left.text}</p>
    </div>`}
    ${left && !reason && html`<progress value=${left.done} aria-label=${left.text} />`}
    ${reason && html`<p class="reason">${reason}</p>`}`;
}

/** @param {{machine: Machine}} props */
export const Next = ({ machine: { next } }) =>
  html`<p class="next">${t("Next")} <b>${next?.job ?? "–"}</b> ${next && html`${next.start ? atTime(next.start) : ""} <small>${lotOf(next)}</small>`}</p>`;

/** @param {{machine: Machine}} props */
export function Mounted({ machine }) {
  const needed = machine.idle?.code === "not_set_up";
  if (!live.products.size && !needed) return null;
  const label = html`<${Product} product=${machine.mounted} text=${t("Mounted: {product}", { product: machine.mounted ?? t("unknown") })} />`;
  return mayChange() ? html`<${Button} data-mount class=${needed && "primary"} onPress=${() => openMount(machine)}>${label}<//>` : label;
}

/**
 * MachineButtons offers what can be said of a machine now.
 * On its panel, the main buttons keep their places while they do not apply, so that none moves under a finger.
 * @param {{machine: Machine, panel?: boolean, doubt?: string}} props doubt is a reason to ask before a job is started or finished
 */
export function MachineButtons({ machine, panel, doubt }) {
  const { status, current, changeover, idle } = machine;
  if (!mayChange()) return null;
  /** @type {(action: import("../core/presses.js").Press) => import("../core/presses.js").Press} */
  const ifSame = (action) => (byKey) => isStale(machine) || action(byKey);
  /** @type {(name: string, label: Phrase, applies: boolean, onPress: import("../core/presses.js").Press, look?: {tone?: string | false, fixed?: boolean}) => Markup} */
  const button = (name, label, applies, onPress, { tone, fixed } = {}) =>
    (applies || (panel && fixed)) && html`<${Button} key=${name} data-action=${name} class=${tone} disabled=${!applies} onPress=${onPress}>${t(label)}<//>`;
  const byHand = isManual(machine) || (panel && !machine.reports_itself);
  const notYet = awaitsStart(machine) ? whyIdle(machine) : ""; // as when the job would run into maintenance
  const leftPart = idle?.code === "part_left" ? idle.job : undefined;
  const reopen = () => askToReopen(leftPart ?? "", t("Its part is still there, and {machine} gets a new order for it.", { machine: machineName(2) }), [2]);
  const mustSettle = Boolean((current ?? changeover)?.order) && status !== "running" && !isManual(machine);
  const changes = Boolean(changeover) && (changeover?.by !== "order" || isManual(machine));
  return html`<div class="actions">
    ${button("settle", "Settle…", mustSettle && !panel, ifSame(() => openSettle(machine)))}
    ${button("reopen", "Reopen…", Boolean(leftPart), reopen)}
    ${button("resume", "Resume cell", ["failing", "part_left"].includes(idle?.code ?? ""), resumeCell, { tone: "primary" })}
    ${button("changed", "Changeover done", changes, ifSame((byKey) => finishChangeover(machine, byKey)), { tone: changeover?.by === "operator" && "primary", fixed: live.state.catalogue })}
    ${button("started", "Start", status === "ordered", ifSame((byKey) => reportByHand(machine, "started", byKey, doubt ?? notYet)), { tone: byHand && !notYet && "primary", fixed: true })}
    ${button("finished", "Finished", Boolean(current), ifSame((byKey) => reportByHand(machine, "finished", byKey, doubt)), { tone: byHand && status !== "ordered" && "primary", fixed: true })}
    ${button("scrap", "Scrap", Boolean(current) && (panel || isManual(machine)), ifSame(() => openScrap(machine)), { fixed: true })}
    ${button("down", "Down", status !== "down", () => openDown(machine), { tone: panel && "danger" })}
    ${button("up", "Repaired", status === "down", (byKey) => reportRepaired(machine, byKey), { tone: panel && "primary" })}
    ${button("settle-order", "Settle…", mustSettle && Boolean(panel) && (!byHand || !current || idle?.code === "operator"), ifSame(() => openSettle(machine)))}
  </div>`;
}

/** Buffer lists the first places between the machines, in a cell that has them. */
export function Buffer() {
  const { buffer = [], buffer_size: size } = live.state;
  if (!bufferPlaces() || !(size || live.buffered)) return null;
  const places = Array.from({ length: Math.min(MOST_PLACES, size ?? buffer.length) }, (_, i) => buffer.at(i));
  const full = buffer.length >= bufferPlaces();
  const count = buffer.length + (buffer.length >= MOST_IN_STATE && !full ? "+" : "");
  return html`<section id="buffer" class="panel">
    <h2>${t("Buffer")}</h2>
    <p class=${full && "warn"}>${size ? t(full ? "{count} of {n}, full" : "{count} of {n}", { count, n: size }) : t("{count} waiting", { count })}</p>
    <ol>${places.map((id) => (id ? html`<li><${Product} product=${openJobWith(id)?.product} text=${id} /></li>` : html`<li class="free">${t("free")}</li>`))}</ol>
    ${buffer.length > places.length && html`<p class="note">${t("and {n} more", { n: buffer.length - places.length })}</p>`}
  </section>`;
}

/**
 * Machines shows both machines with the buffer between them.
 * @param {{content: (machine: Machine) => Markup}} props
 */
export function Machines({ content }) {
  const [first, second] = live.state.machines.map((machine) =>
    html`<section id="machine${machine.machine}" class="panel machine" data-status=${machine.status}><${MachineHeading} machine=${machine} />${content(machine)}</section>`);
  return html`<div id="machines">${first}<${Buffer} />${second}</div>`;
}
