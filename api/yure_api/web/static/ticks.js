// The list's tick boxes. Ticks last for this tab, so a set can be gathered over several searches.
import { _ } from "./common.js";
import "./viewer.js";

const bar = document.querySelector("#ticked");
const boxes = [...document.querySelectorAll("td.tick input")];
const all = document.querySelector("#tick-all");
const stored = () => new Set(JSON.parse(sessionStorage.getItem("ticked")));

function show(ticked = stored()) {
  sessionStorage.setItem("ticked", JSON.stringify([...ticked]));
  for (const box of boxes) box.checked = ticked.has(box.value);
  const here = boxes.filter((box) => box.checked).length;
  if (all) Object.assign(all, { checked: here === boxes.length, indeterminate: here > 0 && here < boxes.length });
  const counts = { count: ticked.size, others: ticked.size - here, most: bar.dataset.most };
  const tooMany = ticked.size > bar.dataset.most;
  bar.hidden = !ticked.size;
  bar.querySelector("strong").textContent = tooMany
    ? _("{count} ticked, but {most} is the most", counts)
    : counts.others
      ? _("{count} ticked, {others} of them not on this page", counts)
      : _("{count} ticked", counts);
  for (const link of bar.querySelectorAll("a")) {
    link.hidden = tooMany;
    link.href = `${link.dataset.path}?${new URLSearchParams([...ticked].map((id) => [link.dataset.as, id]))}`;
  }
}

function tick(some, on) {
  const ticked = stored();
  for (const box of some) ticked[on ? "add" : "delete"](box.value);
  show(ticked);
}

if (bar) {
  for (const box of boxes) box.addEventListener("change", () => tick([box], box.checked));
  all?.addEventListener("change", () => tick(boxes, all.checked));
  bar.querySelector("button").addEventListener("click", () => show(new Set()));
  addEventListener("pageshow", () => show()); // after Back, the browser puts back boxes as they once were
  show();
}
