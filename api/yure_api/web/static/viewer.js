// Plots of records, drawn again whenever one of their controls changes. See viewers.html.
import { api, h, say } from "./common.js";
import { loadPlotly } from "./page.js";

const THINNED = ["acceleration", "velocity", "displacement"];

function showWhatApplies(form) {
  for (const part of form.querySelectorAll("[data-with]")) {
    const [name, ...values] = part.dataset.with.split(" ");
    part.hidden = part.disabled = !values.includes(form.elements[name].value);
  }
}

// Choices last for this tab, so that one record after another is seen in the same way.
// The page's address comes before them, as when a step's link names its target.
function remember(form) {
  const named = [...form.elements].filter(({ name }) => name).map(({ name }) => [name, form.elements[name].value]);
  sessionStorage.setItem(form.id, JSON.stringify(Object.fromEntries(named)));
}

function recall(form) {
  const remembered = Object.entries(JSON.parse(sessionStorage.getItem(form.id)) ?? {});
  for (const [name, value] of [...remembered, ...new URLSearchParams(location.search)]) {
    const control = form.elements[name];
    if (control?.type === "text" || Array.from(control ?? []).some((option) => option.value === value)) control.value = value;
  }
}

function start(form) {
  const [notice, place] = form.querySelector(".canvas").children;
  const fetched = (more = []) => {
    const values = [...new FormData(form), ...more].filter(([, value]) => value !== "");
    return api("GET", `/plot?${form.dataset.of}&${new URLSearchParams(values)}`);
  };
  let turn = 0; // only the last request's answer is shown
  let whole;

  function replace(...frames) {
    for (const plot of place.querySelectorAll(".js-plotly-plot")) Plotly.purge(plot);
    place.replaceChildren(...frames);
  }

  async function draw() {
    const mine = ++turn;
    form.ariaBusy = "true";
    const [answer] = await Promise.all([fetched(), loadPlotly()]).catch((error) => [error]);
    if (mine !== turn) return;
    const wrong = answer.faults?.map(({ path }) => path[0]) ?? [];
    for (const control of form.elements) control.ariaInvalid = wrong.includes(control.name) ? "true" : null;
    if (answer instanceof Error) {
      say(notice, answer.message);
      replace(); // an old figure would pass for the one that was asked for
    } else {
      const plot = h("div", { class: "plot", style: `height: ${answer.layout.height}px` });
      const frame = h("figure", { class: "figure" }, plot);
      say(notice);
      replace(frame);
      whole = answer.data.map(({ x, y }) => ({ x, y }));
      await window.drawFigure(frame, answer);
      plot.on?.("plotly_click", ({ points: [{ customdata: id }] }) => id && location.assign(`/records/${id}`));
    }
    if (mine === turn) form.ariaBusy = null;
  }

  // Long traces arrive thinned. On zooming in, fetch the stretch again, so that it shows the real samples.
  form.addEventListener("zoom", async ({ target: plot }) => {
    if (form.ariaBusy || !THINNED.includes(form.elements.view.value)) return;
    const mine = ++turn;
    const { autorange, range } = plot.layout.xaxis;
    const span = Object.entries({ start_s: Math.max(range[0], 0), end_s: Math.max(range[1], 0) });
    const data = autorange ? whole : await fetched(span).then(({ data }) => data, () => whole);
    if (mine === turn) Plotly.restyle(plot, { x: data.map(({ x }) => x), y: data.map(({ y }) => y) });
  });
  form.addEventListener("submit", (event) => event.preventDefault());
  form.addEventListener("change", () => {
    showWhatApplies(form);
    remember(form);
    draw();
  });
  recall(form);
  showWhatApplies(form);

  const folded = form.closest("details");
  if (!folded) return draw();
  folded.addEventListener("toggle", () => {
    sessionStorage.setItem(`${form.id} open`, folded.open);
    if (folded.open && !turn) draw();
  });
  folded.open = sessionStorage.getItem(`${form.id} open`) === "true";
}

document.querySelectorAll(".viewer").forEach(start);
