// An upload is read on trial first, and again at each choice, so that what is sent is what was seen.

import { dayAndTime, exactly } from "../core/calendar.js";
import { Dialog, Field, Select, showDialog } from "../core/dialog.js";
import { html, useRef, useState } from "../core/html.js";
import { joined, named, number, someOf, t } from "../core/language.js";
import { machineTitle } from "../core/live.js";
import { notesOf, post, refusalOf, send, useLoaded } from "../core/request.js";
import { lotOf } from "./lot.js";

const FIELDS = ["id", "p1", "p2", "product", "quantity", "due", "release", "weight", "cycle1", "cycle2", "setup1", "setup2", "min_wait", "max_wait", "data",
  "due_clock", "release_clock", "base_quantity", "operation", "machine", "duration", "cycle", "setup"];
const COLUMN = "column:"; // before a heading, the name of that column's choice in the form

/** @type {Record<string, Phrase>} */
const CHANGES = { added: "to add", changed: "to change", cancelled: "to cancel", under_way: "under way, so only due date and weight can change", ended: "ended already", unchanged: "known already" };

/** @param {Fields} fields */
function queryOf(fields) {
  const query = new URLSearchParams();
  for (const [name, value] of Object.entries(fields)) {
    if (!value || name === "file") continue;
    const heading = name.slice(COLUMN.length);
    if (!name.startsWith(COLUMN)) query.append(name, value);
    else if (value === "keep") query.append("keep", heading.includes("=") ? `${heading.replaceAll("=", "_")}=${heading}` : heading);
    else query.append("column", `${value}=${heading}`);
  }
  return query;
}

/**
 * Choices has every option of a job list. A label ends in the flag by which a refusal names that option.
 * @param {{reading?: Reading, mode?: string, refused: boolean}} props
 */
function Choices({ reading, mode, refused }) {
  /** @type {(label: Phrase, name: string) => {label: string, name: string}} */
  const option = (label, name) => ({ name, label: joined([t(label), refused && `(--${name.replace("_", "-")})`], " ") });
  const unfolded = useRef(false);
  unfolded.current ||= refused;
  const asFound = ["", t("as the file shows")];
  return html`
    <div class="fields three">
      <${Select} ...${option("Plain numbers are", "unit")} options=${[asFound, ["s", t("seconds")], ["min", t("minutes")], ["h", t("hours")], ["d", t("days")], ["ms", "ms"]]} />
      <${Select} ...${option("1.500 is", "decimal")} options=${[asFound, ["point", t("one and a half")], ["comma", t("fifteen hundred")]]} />
      <${Select} ...${option("03/04/27 is", "dates")}
        options=${[asFound, ["dmy", t("3 April 2027")], ["mdy", t("4 March 2027")], ["ymd", t("27 April 2003")], ["serial", t("dates are day numbers")]]} />
      <${Select} label=${t("What to do")} name="mode" options=${[["", t("add the new jobs")], ["update", t("add and update")], ["sync", t("add, update, and cancel the unlisted")]]} />
      ${mode && html`<${Field} ...${option("Name of the list", "source")} />`}
      ${reading?.sheets?.[1] && html`<${Select} ...${option("Sheet", "sheet")} options=${[asFound, ...reading.sheets.map((name) => [name, name])]} />`}
    </div>
    <details open=${unfolded.current || undefined}>
      <summary>${t("Columns and more choices")}</summary>
      <div class="fields three">
        ${reading?.columns?.map(({ heading, field }, i) => html`<${Select} key="${i} ${heading}" label=${t("Column {heading}", { heading })} name=${COLUMN + heading}
          options=${[["", field ? t("as read: {field}", { field }) : t("ignored")], ["keep", t("keep it in the job's data")], ...FIELDS.map((name) => [name, name])]} />`)}
        <${Select} ...${option("Layout", "layout")}
          options=${[asFound, ["rows", t("a row for each job")], ["operations", t("a row for each operation")], ["columns", t("a column for each job")]]} />
        <${Field} ...${option("Time of a due date that has none", "due_time")} placeholder="00:00" />
        <${Field} ...${option("The file's names for the machines", "machines")} placeholder=${t("Saw,Drill")} />
        <${Field} ...${option("Encoding", "encoding")} placeholder="windows-1252" />
        ${reading && !reading.columns && html`<${Field} ...${option("A column by its number", "column")} placeholder="p1=#2" />`}
      </div>
    </details>`;
}

/** @param {{reading: Reading}} props */
function FirstJobs({ reading: { columns = [], first = [], count } }) {
  /** @type {(whole?: number, cycle?: number) => string} */
  const time = (whole, cycle) => (whole !== undefined ? exactly(whole) : cycle !== undefined ? t("{n} s a piece", { n: cycle }) : t("from the product"));
  const lots = first.some(lotOf);
  return html`
    <p class="note" id="columns">${joined(columns.map(({ heading, field, unit }) => field && `${heading} → ${field}${unit ? ` (${unit})` : ""}`))}</p>
    ${first.length > 0 && html`<div class="scroll" tabindex="0"><table id="preview">
      <thead><tr><th>${t("Job")}</th>${lots && html`<th>${t("Product")}</th>`}<th>${machineTitle(1)}</th><th>${machineTitle(2)}</th><th>${t("Due")}</th></tr></thead>
      <tbody>${first.map((job) => html`<tr>
        <td>${job.id}</td>${lots && html`<td>${lotOf(job)}</td>`}<td>${time(job.p1, job.cycle1)}</td><td>${time(job.p2, job.cycle2)}</td><td>${job.due ? dayAndTime(job.due) : "–"}</td>
      </tr>`)}</tbody>
    </table></div>`}
    ${count > first.length && html`<p class="note">${t("and {n} more", { n: count - first.length })}</p>`}`;
}

/** @param {{imported: Imported}} props */
function Changes({ imported: { changes = [], ...counts } }) {
  return html`<ul class="price" id="changes">${Object.entries(counts).map(([change, count]) => Object.hasOwn(CHANGES, change) && count > 0 && html`<li class=${change === "cancelled" && "bad"}>
    <b>${number(count)} ${named(CHANGES, change)}</b> ${someOf(changes.filter((job) => job.change === change).map(({ id, fields }) => (fields ? `${id} (${fields.join(", ")})` : id)), change === "unchanged" ? 0 : count)}
  </li>`)}</ul>`;
}

/** @param {Reply} reply */
function outcomeOf(reply) {
  const jobs = reply.jobs ?? [];
  const known = jobs.filter((job) => job.duplicate).length;
  const dropped = jobs.filter((job) => job.ended).length;
  const { added = reply.import ? 0 : jobs.length - known, changed, cancelled } = reply.import ?? {};
  return joined([
    t("{n} job added.|{n} jobs added.", { n: added }), changed && t("{n} changed.", { n: changed }), cancelled && t("{n} cancelled.", { n: cancelled }),
    !reply.import && known && t("{n} known already.", { n: known }), !reply.import && dropped && t("{n} ended unfinished, and will not run unless reopened.", { n: dropped }), notesOf(reply),
  ], " ");
}

function UploadDialog() {
  const [fields, setFields] = useState(/** @type {Fields} */ ({}));
  const [file, setFile] = useState(/** @type {{serial: number, content: Blob} | undefined} */ (undefined));
  const [reading, setReading] = useState(/** @type {Reading | undefined} */ (undefined)); // the last one, so that the choices stay while the next is awaited
  const query = queryOf(fields);
  const trial = useLoaded(file ? `${file.serial} ${query}` : "", async () => {
    const reply = await send(`job/upload?${query}&dry_run=true`, file?.content);
    setReading(reply.reading);
    return reply;
  });
  const doubtful = trial?.error?.code === "unconfirmed";
  const inSeconds = !fields.unit && trial?.reading?.columns?.some(({ unit }) => unit === "s");
  /** @param {{currentTarget: HTMLInputElement}} event */
  async function choose({ currentTarget }) {
    // A copy, since a file that is saved again while the preview is read would no longer be the one that was seen.
    const bytes = await currentTarget.files?.[0]?.arrayBuffer();
    setFile(bytes && { serial: performance.now(), content: new Blob([bytes]) });
  }
  const run = async () => outcomeOf(await post(`job/upload?${query}${doubtful ? "&confirm=true" : ""}`, file?.content));
  const label = t(doubtful ? "Cancel them all the same" : fields.mode ? "Make these changes" : "Add these jobs");
  return html`<${Dialog} id="upload" title=${t("Upload a job list")} onInput=${setFields}
    choices=${[{ label, value: "upload", tone: doubtful ? "danger" : "primary", disabled: !trial?.ok && !doubtful, run }]}>
    <button disabled hidden></button>
    <${Field} label=${t("A workbook or a CSV file, with a column for the job and for each machine's time")} name="file" type="file" accept=".csv,.tsv,.txt,.xlsx,.json" onChange=${choose} focus />
    ${file && !trial && html`<p class="note">${t("Reading the file…")}</p>`}
    ${trial?.error && html`<p class="price bad" role="alert">${refusalOf(trial)}</p>`}
    ${trial?.import && html`<${Changes} imported=${trial.import} />`}
    ${trial?.ok && trial.notes && html`<p class="warn" id="guesses">${notesOf(trial)}</p>`}
    ${inSeconds && html`<p class="warn" id="seconds">${t("Plain numbers are read as seconds. If they are not, choose their unit below.")}</p>`}
    ${trial?.reading && html`<${FirstJobs} reading=${trial.import ? trial.reading : { columns: trial.reading.columns, count: 0 }} />`}
    ${file && html`<${Choices} reading=${reading} mode=${fields.mode} refused=${Boolean(trial?.error) && !doubtful} />`}
  <//>`;
}

export const openUpload = () => showDialog(UploadDialog);
