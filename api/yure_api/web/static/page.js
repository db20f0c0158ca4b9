// What every page does: local times, buttons that call the API, figures, and keeping itself up to date.
import { _, api, h, pause, say } from "./common.js";

const pageError = document.querySelector("#page-error");
const served = new Map(); // each live region as the server last sent it, before any script touched it

const runScript = (name) =>
  new Promise((onload, reject) => {
    const onerror = () => reject(new Error(_("{name} did not load.", { name })));
    document.head.append(h("script", { src: new URL(name, import.meta.url), onload, onerror }));
  });
let plotly; // 5 MB, so it loads only for a figure, and holds up nothing else
export const loadPlotly = () => (plotly ??= runScript("plotly.min.js").then(() => runScript("figures.js")));

// Figures are fetched as they come near the screen, so a batch of many steps opens at once.
const nearScreen = new IntersectionObserver(
  (entries) => entries.filter((entry) => entry.isIntersecting).forEach((entry) => loadFigures(entry.target)),
  { rootMargin: "1200px" },
);

async function loadFigures(place) {
  nearScreen.unobserve(place);
  try {
    const [all] = await Promise.all([api("GET", place.dataset.figures), loadPlotly()]);
    const figures = all.slice(0, place.dataset.most || undefined);
    const frames = figures.map(({ layout }) =>
      h("figure", { class: "figure" }, h("div", { class: "plot", style: `height: ${layout.height ?? 420}px` })),
    );
    place.replaceChildren(...frames);
    if (!frames.length && !place.dataset.most) place.append(h("p", { class: "quiet" }, _("This step has no figures.")));
    for (const [i, frame] of frames.entries()) await window.drawFigure(frame, figures[i]);
  } catch (error) {
    place.replaceChildren(h("p", { class: "notice warning" }, _("The figures could not be drawn. {reason}", { reason: error.message })));
  }
}

function enliven(root) {
  for (const time of root.querySelectorAll("time")) {
    time.title = time.textContent;
    time.textContent = new Date(time.dateTime).toLocaleString("sv", { dateStyle: "short", timeStyle: "short" });
  }
  root.querySelectorAll(".figures").forEach((place) => nearScreen.observe(place));
}

/** Fetches this page again, and swaps in the live regions that have changed. */
export async function refresh() {
  const response = await fetch(location.href);
  if (response.redirected || response.status === 404) return location.reload(); // signed out, or deleted
  if (!response.ok) throw new Error(response.statusText);
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  for (const fresh of page.querySelectorAll("[data-live]")) {
    const stale = document.getElementById(fresh.id);
    if (!stale || served.get(fresh.id) === fresh.outerHTML) continue;
    served.set(fresh.id, fresh.outerHTML);
    const focused = stale.contains(document.activeElement) && document.activeElement;
    stale.replaceWith(fresh);
    enliven(fresh);
    if (focused) {
      const same = [...fresh.querySelectorAll("a, button, summary")].find((x) => x.isEqualNode(focused));
      (same ?? Object.assign(fresh, { tabIndex: -1 })).focus({ preventScroll: true });
    }
    if (fresh.dataset.announce !== stale.dataset.announce) {
      document.querySelector("#announcer").textContent = fresh.dataset.announce;
    }
  }
}

async function keepFresh() {
  const lost = _("The server cannot be reached, so this page may be out of date. Still trying.");
  for (;;) {
    await pause(document.querySelector("[data-refresh]")?.dataset.refresh ?? 1);
    if (document.hidden || !document.querySelector("[data-refresh]")) continue;
    try {
      await refresh();
      if (pageError.textContent === lost) say(pageError);
    } catch {
      say(pageError, lost);
    }
  }
}

document.addEventListener("click", async ({ target }) => {
  if (target.closest("[data-back]")) history.back();
  const { send, confirm: question, then, ifNeeded } = target.closest("[data-send]")?.dataset ?? {};
  if (!send || (question && !confirm(question))) return;
  try {
    await api(...send.split(" "));
    say(pageError);
    if (then) location.assign(then);
    else await refresh();
  } catch (error) {
    const onward = ifNeeded && error.message.includes("cascade") && h("a", { href: ifNeeded }, _("See all that would go"));
    say(pageError, ...(onward ? [error.message.replace(/To delete that.*/, ""), onward] : [error.message]));
    pageError.scrollIntoView({ block: "center" });
  }
});

// A blank field is no condition, and keeps out of the address.
document.addEventListener("formdata", ({ target, formData }) => {
  if (!("dropBlanks" in target.dataset)) return;
  for (const [name, value] of [...formData]) if (!value.trim()) formData.delete(name);
});

function openTarget() {
  const target = document.getElementById(location.hash.slice(1));
  if (target instanceof HTMLDetailsElement) target.open = true;
}
addEventListener("hashchange", openTarget);
openTarget();

for (const region of document.querySelectorAll("[data-live]")) served.set(region.id, region.outerHTML);
enliven(document);
if (document.querySelector("figure.figure")) loadPlotly();
if (served.size) keepFresh();
