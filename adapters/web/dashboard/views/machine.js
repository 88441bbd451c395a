// The operator's touch panel for one machine.

import { html, useEffect, useRef, useState } from "../core/html.js";
import { t } from "../core/language.js";
import { live, machineAt, machineTitle, openJobWith, workOf } from "../core/live.js";
import { JobData } from "../parts/lot.js";
import { MachineButtons, MachineHeading, Mounted, Next, Work } from "../parts/machine-card.js";

/**
 * check compares a scanned code with the machine's job: during a changeover the one that it is for, and while idle the next.
 * @param {string} code
 * @param {Machine} machine
 */
function check(code, { current, changeover, next }) {
  const job = (current ?? changeover ?? next)?.job;
  const product = current ? current.product : changeover ? changeover.to : next?.product;
  const names = { code, job };
  if (!job) return { right: false, text: t("This machine has no job for {code}.", names) };
  if (code === job) return { right: true, text: t(current ? "Right part: job {job}." : "Right part for the next job, {job}.", names) };
  if (code === product) return { right: true, text: t("Right product for job {job}: {code}.", names) };
  return { right: false, text: t(openJobWith(code) ? "Wrong part: that is job {code}, and this machine needs {job}." : "Wrong part: {code} is not job {job} or its product.", names) };
}

/**
 * Scan takes the focus when typing begins, and not before, so a scanner needs no tap and no on-screen keyboard comes up.
 * @param {{onScan: (code: string) => void}} props
 */
function Scan({ onScan }) {
  const field = useRef(/** @type {HTMLInputElement | null} */ (null));
  useEffect(() => {
    /** @param {KeyboardEvent} event */
    function catchTyping({ key, metaKey }) {
      if (key.length !== 1 || key === " " || metaKey) return;
      // A question has no field to type in, and the scan's Enter would close it and lose the code.
      const dialog = document.querySelector("dialog");
      if (dialog?.id === "question") dialog.close();
      if (!dialog?.open) field.current?.focus();
    }
    addEventListener("keydown", catchTyping);
    return () => removeEventListener("keydown", catchTyping);
  }, []);
  /** @param {SubmitEvent & {currentTarget: HTMLFormElement}} event */
  function submit(event) {
    event.preventDefault();
    const code = field.current?.value.trim();
    event.currentTarget.reset();
    if (code) onScan(code);
  }
  return html`<form onSubmit=${submit}><input id="scan" ref=${field} autocomplete="off" autocapitalize="off" placeholder=${t("Scan the part")} aria-label=${t("Scan the part")} /></form>`;
}

/** @param {{path: string[]}} props */
export function MachineView({ path }) {
  const machine = machineAt(path[0] === "2" ? 2 : 1);
  const [scan, setScan] = useState({ about: "", right: true, text: "" });
  // A scan's verdict holds only for the work that it was checked against.
  const about = `${machine.machine} ${workOf(machine) ?? machine.next?.job}`;
  const verdict = scan.about === about ? scan : undefined;
  return html`<section id="machine${machine.machine}" class="panel machine" data-status=${machine.status}>
    <div class="top">
      <${MachineHeading} machine=${machine} />
      <${Mounted} machine=${machine} />
      <div class="segments">${live.state.machines.map(({ machine: n }) => n !== machine.machine && html`<a class="button" href="#machine/${n}">${machineTitle(n)} ›</a>`)}</div>
    </div>
    <${Work} machine=${machine} />
    <div class="scroll"><${JobData} data=${machine.current?.data} /></div>
    <div class="scanner">
      <${Scan} onScan=${(/** @type {string} */ code) => setScan({ about, ...check(code, machine) })} />
      <p id="verdict" role="status" class=${verdict?.right ? "good" : "bad"}>${verdict && `${verdict.right ? "✓" : "✖"} ${verdict.text}`}</p>
    </div>
    <${MachineButtons} machine=${machine} panel doubt=${verdict?.right === false ? verdict.text : undefined} />
    <${Next} machine=${machine} />
  </section>`;
}
