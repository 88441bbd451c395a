// The frame around the views. The part of the address after # chooses the view.

import { briefly, dayAndTime, now, spoken } from "./core/calendar.js";
import { Overlays, showDialog } from "./core/dialog.js";
import { html, render } from "./core/html.js";
import { t } from "./core/language.js";
import { follow, live, redraw } from "./core/live.js";
import { prefer, preferences } from "./core/preferences.js";
import { addressOf } from "./core/request.js";
import { DispatchList, DispatchView } from "./views/dispatch.js";
import { HistoryView } from "./views/history.js";
import { MachineView } from "./views/machine.js";
import { MaintenanceView } from "./views/maintenance.js";
import { PlanningView } from "./views/planning.js";
import { WallView } from "./views/wall.js";

/** @type {{name: string, title: Phrase, View: (props: {path: string[]}) => Markup, unlisted?: boolean}[]} */
const VIEWS = [
  { name: "planning", title: "Planning", View: PlanningView },
  { name: "machine", title: "Machine", View: MachineView },
  { name: "maintenance", title: "Maintenance", View: MaintenanceView },
  { name: "history", title: "History", View: HistoryView },
  { name: "wall", title: "Wall", View: WallView },
  { name: "dispatch", title: "Dispatch list", View: DispatchView, unlisted: true },
];

function addressed() {
  const [name, ...path] = location.hash.slice(1).split("/");
  return { ...(VIEWS.find((view) => view.name === name) ?? VIEWS[0]), path };
}

/** @type {(name: "lang" | "theme", value: string) => () => void} */
const choose = (name, value) => () => {
  prefer(name, value);
  redraw();
};

/** @param {{shown: string}} props */
function Navigation({ shown }) {
  const [german, light] = [preferences.lang === "de", preferences.theme === "light"];
  return html`
    <nav aria-label=${t("Views")}>
      ${VIEWS.map(({ name, title, unlisted }) => !unlisted && html`<a href="#${name}" aria-current=${name === shown ? "page" : undefined}>${t(title)}</a>`)}
    </nav>
    <div class="preferences" data-harmless>
      ${live.hello.view_only && (live.hello.can_log_in ? html`<a href=${addressOf("login")}>${t("Log in")}</a>` : html`<span class="note">${t("View only")}</span>`)}
      <button id="language" aria-label=${german ? "English" : "Deutsch"} onClick=${choose("lang", german ? "en" : "de")}>${german ? "EN" : "DE"}</button>
      <button id="theme" aria-label=${t(light ? "Dark theme" : "Light theme")} onClick=${choose("theme", light ? "dark" : "light")}>◐</button>
    </div>`;
}

function App() {
  const { name, title, View, path } = addressed();
  const { state, hello, lostFor } = live;
  const ready = live.plan.revision >= 0;
  // A machine's card shows its own.
  const warnings = (state.warnings ?? []).filter((text) => !state.machines.some((machine) => machine.idle?.reason === text));
  const pageTitle = `${hello.cell} · ${t(title)} · Tandem`;
  if (document.title !== pageTitle) document.title = pageTitle;
  return html`<div class="frame ${lostFor ? "lost" : ""}" data-view=${name}>
    ${lostFor > 0 && html`<p id="lost" role="alert">${t("No connection to Tandem for {time}. What you see is out of date.", { time: spoken(lostFor) })}</p>`}
    <header>
      <h1><a href="#planning"><img src="icon.svg" alt="" />${hello.cell}</a></h1>
      ${name !== "wall" && html`<${Navigation} shown=${name} />`}
      <time id="clock">${ready && !lostFor && dayAndTime(now())}</time>
    </header>
    ${state.paused && html`<p id="paused" class="banner warn">❚❚ ${t(state.finishing ? "Paused: jobs under way run through" : "Paused: no orders go out")}</p>`}
    ${warnings.length > 0 && html`<p id="warnings" class="banner warn" role="status">${warnings.map((text) => `▲ ${briefly(text)}`).join("\n")}</p>`}
    <main inert=${lostFor > 0}>${ready && html`<${View} path=${path} />`}</main>
    <${Overlays} />
  </div>`;
}

const [screen, paper] = ["app", "paper"].map((id) => /** @type {HTMLElement} */ (document.getElementById(id)));

addEventListener("hashchange", () => showDialog());
// The queue holds only the rows in view, so its page prints as the dispatch list.
addEventListener("beforeprint", () => addressed().name === "planning" && render(html`<${DispatchList} plan=${live.plan} />`, paper));
addEventListener("afterprint", () => render(null, paper));
follow(() => render(html`<${App} />`, screen));
