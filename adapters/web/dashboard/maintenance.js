import { attempt, onSubmit, open, post, tell } from "./api.js";
import { button, element, find } from "./dom.js";
import { HOUR, MINUTE, forInput, now, spoken, timeOfDay, when } from "./time.js";

const dialog = find("#maintenance");
const slots = find(".slots", dialog);
const amount = (cost) => Math.round(cost).toLocaleString("en");

find("#open-maintenance").addEventListener("click", () => {
  find("[name=earliest]", dialog).value = forInput(now() + 30 * MINUTE);
  find("[name=latest]", dialog).value = forInput(now() + 8 * HOUR);
  slots.hidden = true;
  open(dialog);
});

// Slots that were priced for other fields must not be booked.
find("form", dialog).addEventListener("input", () => (slots.hidden = true));

onSubmit(dialog, async ({ id, machine, duration, earliest, latest }) => {
  const stop = { machine: machine ? Number(machine) : null, duration: duration * 60 };
  tell(dialog, "Pricing the slots…");
  const { options, curve } = await post("window/suggest", { ...stop, earliest, latest });
  tell(dialog, "");
  find("tbody", slots).replaceChildren(...options.map((option, i) => optionRow(option, i + 1, { id, ...stop })));
  drawCurve(curve, options);
  slots.hidden = false;
});

function optionRow(option, rank, stop) {
  const slot = `${when(Date.parse(option.start))} – ${timeOfDay(Date.parse(option.end))}`;
  const delay = option.finish_delay * 1000;
  const late = option.made_late.slice(0, 3).join(", ") + (option.made_late.length > 3 ? ` and ${option.made_late.length - 3} more` : "");
  const book = () =>
    attempt(dialog, async () => {
      const { conflicts } = await post("window/add", { ...stop, start: option.start });
      return `Maintenance is booked for ${slot}.` + (conflicts ? ` It overlaps job ${conflicts[0].job}, which is running.` : "");
    });
  return element("tr", "",
    element("td", "good", String(rank)),
    element("td", "", slot),
    element("td", "", amount(option.added_cost)),
    element("td", "", delay ? `${spoken(Math.abs(delay))} ${delay > 0 ? "later" : "sooner"}` : "no later"),
    element("td", late ? "bad" : "", late ? `! ${late}` : "none"),
    element("td", "", button("Book", book, rank === 1 ? "primary" : "")));
}

function shape(tag, attributes, text = "") {
  const made = document.createElementNS(find(".curve").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.textContent = text;
  return made;
}

function drawCurve(curve, options) {
  const [left, right, top, bottom] = [90, 785, 28, 138];
  const [first, last] = [curve[0], curve.at(-1)].map((point) => Date.parse(point.start));
  const highest = Math.max(1, ...curve.map((point) => point.added_cost));
  const x = (point) => left + ((right - left) * (Date.parse(point.start) - first)) / Math.max(1, last - first);
  const y = (point) => bottom - ((bottom - top) * point.added_cost) / highest;
  find(".curve").replaceChildren(
    shape("text", { x: left, y: 13 }, "Added cost, by start time"),
    ...[[top, highest], [bottom, 0]].flatMap(([level, cost]) => [
      shape("line", { x1: left, x2: right, y1: level, y2: level }),
      shape("text", { x: left - 14, y: level + 4, "text-anchor": "end" }, amount(cost)),
    ]),
    ...["start", "middle", "end"].map((anchor, i) =>
      shape("text", { x: left + ((right - left) * i) / 2, y: 166, "text-anchor": anchor }, when(first + ((last - first) * i) / 2))),
    shape("polyline", { points: curve.map((point) => `${x(point)},${y(point)}`).join(" ") }),
    ...options.flatMap((option, i) => [
      shape("circle", { cx: x(option), cy: y(option), r: 10 }),
      shape("text", { x: x(option), y: y(option) + 4.5, "text-anchor": "middle", class: "rank" }, i + 1),
    ]),
  );
}
