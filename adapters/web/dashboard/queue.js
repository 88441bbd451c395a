import { element, find, onPress, plural, sentence, show } from "./dom.js";
import { openJob } from "./jobs.js";
import { briefly, spoken, when } from "./time.js";

const MOST_ROWS = 60;
const WHERE = { machine1: "Machine 1", between: "Between", machine2: "Machine 2", waiting: "Waiting", held: "❚❚ Held", unplanned: "▲ Unplanned" };

const body = find("#queue tbody");
const filter = find("#filter");
let jobs = [];
let listed = [];

filter.addEventListener("input", showRows);

export function showQueue(plan) {
  // What has no place needs attention, so it must not sink below a long queue.
  jobs = [...plan.unplanned, ...plan.jobs];
  const late = plan.jobs.filter((job) => job.late).length;
  find("#counts").replaceChildren(plural(jobs.length, "job"), late ? element("b", "bad", ` · ! ${late.toLocaleString("en")} late`) : "");
  showRows();
}

// showRows keeps its rows and changes their texts, so that a replan never takes a button from under a finger.
function showRows() {
  const wanted = filter.value.trim().toLowerCase();
  const found = jobs.filter((job) => job.id.toLowerCase().includes(wanted));
  listed = found.slice(0, MOST_ROWS);
  while (body.rows.length > listed.length) body.lastChild.remove();
  while (body.rows.length < listed.length) body.append(newRow(body.rows.length));
  listed.forEach((job, i) => fillRow(body.rows[i].cells, job));
  const hidden = found.length - listed.length;
  show(find("#more"), hidden ? `and ${hidden.toLocaleString("en")} more; find one by its id` : !found.length && (wanted ? "No open job matches." : "No open jobs."));
}

function newRow(index) {
  const cells = Array.from({ length: 5 }, () => element("td"));
  const details = element("button");
  onPress(details, () => listed[index], openJob);
  return element("tr", "", ...cells, element("td", "", details));
}

function fillRow(cells, job) {
  const [forecast, tone] = verdict(job);
  const texts = [job.id, job.next ? "★ Rush" : WHERE[job.state], job.end2 ? when(Date.parse(job.end2)) : "–", job.due ? when(Date.parse(job.due)) : "–", forecast];
  texts.forEach((text, i) => show(cells[i], text));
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
