import { post } from "./api.js";
import { element, find, lotOf, onPress, plural, sentence, show, showProduct } from "./dom.js";
import { howItEnded, offerReopen, openJob } from "./jobs.js";
import { briefly, spoken, when } from "./time.js";

const MOST_ROWS = 60;
const TYPING_PAUSE = 200;
const WHERE = { machine1: "Machine 1", between: "Between", machine2: "Machine 2", waiting: "Waiting", held: "❚❚ Held", unplanned: "▲ Unplanned" };

const body = find("#queue tbody");
const filter = find("#filter");
let jobs = [];
let takenBySecond = 0; // 1 while machine 2 has a job, which is the first in its sequence
let listed = [];
let ended; // the ended job whose id is in the search box
let lookUpTimer;

filter.addEventListener("input", search);
onPress(find("#ended button"), () => ended, offerReopen);

/** @param {string} id */
const isOpen = (id) => jobs.some((job) => job.id === id);

/** search lists the open jobs that match, and asks Tandem about the id if no open job has it. */
function search() {
  const id = filter.value.trim();
  ended = undefined;
  clearTimeout(lookUpTimer);
  if (id && !isOpen(id)) lookUpTimer = setTimeout(lookUp, TYPING_PAUSE, id);
  showRows();
}

/** @param {string} id */
async function lookUp(id) {
  const job = await post("job/explain", { id }).then((reply) => reply.explanation, () => undefined);
  if (id !== filter.value.trim() || isOpen(id)) return;
  ended = ["done", "scrapped", "cancelled"].includes(job?.state) ? job : undefined;
  showRows();
}

export function showQueue(plan) {
  const sought = filter.value.trim();
  const wasOpen = isOpen(sought);
  // What has no place needs attention, so it must not sink below a long queue.
  jobs = [...plan.unplanned, ...plan.jobs];
  takenBySecond = plan.jobs.filter((job) => job.state === "machine2").length;
  const late = plan.jobs.filter((job) => job.late).length;
  find("#counts").replaceChildren(plural(jobs.length, "job"), late ? element("b", "bad", ` · ! ${late.toLocaleString("en")} late`) : "");
  if (isOpen(sought) === wasOpen) showRows();
  else search();
}

// showRows keeps its rows and changes their texts, so that a replan never takes a button from under a finger.
function showRows() {
  const wanted = filter.value.trim().toLowerCase();
  const found = jobs.filter((job) => job.id.toLowerCase().includes(wanted) || job.product?.toLowerCase().includes(wanted));
  listed = found.slice(0, MOST_ROWS);
  while (body.rows.length > listed.length) body.lastChild.remove();
  while (body.rows.length < listed.length) body.append(newRow(body.rows.length));
  listed.forEach((job, i) => fillRow(body.rows[i].cells, job));
  const hidden = found.length - listed.length;
  show(find("#more"), hidden ? `and ${hidden.toLocaleString("en")} more; find one by its id` : !found.length && !ended && (wanted ? "No open job matches. To find one that has ended, type its whole id." : "No open jobs."));
  find("#ended").hidden = !ended;
  show(find("#ended p"), ended && `Job ${ended.id}: ${howItEnded(ended).replace("It", "it")}`);
}

function newRow(index) {
  const cells = Array.from({ length: 5 }, () => element("td"));
  cells[0].append(element("div"), element("div", "note"));
  const details = element("button");
  onPress(details, () => listed[index], openJob);
  return element("tr", "", ...cells, element("td", "", details));
}

function fillRow(cells, job) {
  const [forecast, tone] = verdict(job);
  const texts = [job.next ? "★ Rush" : WHERE[job.state], job.end2 ? when(Date.parse(job.end2)) : "–", job.due ? when(Date.parse(job.due)) : "–", forecast];
  show(cells[0].firstChild, job.id);
  showProduct(cells[0].lastChild, job.product, lotOf(job));
  if (job.position2 && job.state !== "machine2") texts[0] += ` · no. ${job.position2 - takenBySecond} for M2`;
  texts.forEach((text, i) => show(cells[i + 1], text));
  cells[4].className = tone;
  cells[4].style.whiteSpace = job.reason ? "normal" : "";
  show(cells[5].firstChild, job.late ? "Why late?" : "Details");
}

function verdict(job) {
  if (job.reason) return [sentence(briefly(job.reason)), "warn"];
  if (job.late) return [`! ${spoken(job.late * 1000)} late`, "bad"];
  if (job.due) return [`✓ ${spoken(Date.parse(job.due) - Date.parse(job.end2))} to spare`, "good"];
  return ["–", "note"];
}
