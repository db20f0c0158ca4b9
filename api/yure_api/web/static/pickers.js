// Editors that choose among the stored records, models and tables.
import { _, api, h, ngettext, pgettext } from "./common.js";

const MOST_OFFERED = 30;
const MOST_COUNTED = 200;

/** Calls `show` with the answer to the latest request only, once typing has paused. */
function latest(request, show) {
  let [turn, timer] = [0, 0];
  return () => {
    const mine = ++turn;
    clearTimeout(timer);
    timer = setTimeout(async () => {
      const answer = await request().catch((error) => ({ error }));
      if (mine === turn) show(answer);
    }, mine === 1 ? 0 : 200);
  };
}

function detail(thing, context) {
  if (thing.row_count !== undefined) return ngettext("{count} row", "{count} rows", thing.row_count);
  if (!thing.measures) return thing.isPublished ? pgettext("form", "published") : pgettext("form", "fitted here");
  const { pga_gal: peak } = thing.measures;
  const { magnitude } = thing.event;
  const origin = context.definitions.RecordQuery.properties.origin.choices[thing.origin];
  return [origin, magnitude && `M ${magnitude}`, peak && `${Number(peak.toPrecision(3))} gal`].filter(Boolean).join(" · ");
}

/** A searchable list with a checkbox for each. What is ticked stays at the top, whatever is searched for. */
export function picker(sort, value, context, { fallback, takes }) {
  const types = sort === "Models" && takes ? takes.split(" ") : [];
  const published = Object.entries(context.published).filter(([, { type }]) => types.includes(type)).map(([id, one]) => ({ id, ...one, isPublished: true }));
  const nameOf = (id) => context.names[id] ?? context.published[id]?.name ?? id;
  const chosen = new Map([value ?? []].flat().map((id) => [id, { id, name: nameOf(id) }]));
  const search = h("input", { type: "search", placeholder: _("Search by name"), "aria-label": _("Search by name") });
  const offered = h("div", { class: "offered" });
  const tally = h("p", { class: "hint", role: "status" });

  function count() {
    const none = fallback ? _("None chosen, so {name}", { name: nameOf(fallback) }) : _("None chosen");
    tally.textContent = chosen.size ? _("{count} chosen", { count: chosen.size }) : none;
  }

  function entry(thing) {
    const box = h("input", { type: "checkbox", checked: chosen.has(thing.id) });
    box.addEventListener("input", () => {
      if (box.checked) chosen.set(thing.id, thing);
      else chosen.delete(thing.id);
      context.names[thing.id] = thing.name;
      count();
    });
    return h("label", { class: "check" }, box, h("span", {}, thing.name), Object.keys(thing).length > 2 && h("small", {}, detail(thing, context)));
  }

  function show({ items = [], next_cursor: more, error }) {
    const sought = search.value.trim().toLowerCase();
    const found = [...published.filter(({ id, name }) => `${id} ${name}`.toLowerCase().includes(sought)), ...items];
    const things = new Map([...chosen, ...found.map((thing) => [thing.id, thing])]);
    const none = sought ? _("Nothing has that in its name.") : _("None is stored yet.");
    const note = error?.message ?? (more ? _("There are more: search to find them.") : found.length ? "" : none);
    offered.replaceChildren(...[...things.values()].map(entry), h("p", { class: "hint" }, note));
  }

  async function request() {
    const sought = search.value.trim() ? { [sort === "Records" ? "find" : "name"]: search.value.trim() } : {};
    const ask = (filter) => api("GET", `/v1/${sort.toLowerCase()}?${new URLSearchParams({ limit: MOST_OFFERED, ...sought, ...filter })}`);
    const pages = await Promise.all((types.length ? types.map((type) => ({ type })) : [{}]).map(ask));
    return { items: pages.flatMap(({ items }) => items), next_cursor: pages.some((page) => page.next_cursor) };
  }

  const load = latest(request, show);
  search.addEventListener("input", load);
  search.addEventListener("keydown", (event) => event.key === "Enter" && event.preventDefault());
  load();
  count();
  const read = () => (chosen.size > 1 ? [...chosen.keys()] : chosen.keys().next().value);
  return { element: h("div", { class: "picker" }, search, offered, tally), wide: true, read };
}

/** An editor of conditions on records, with how many meet them now. */
export function withMatches(conditions) {
  const tally = h("p", { class: "notice", role: "status" }, _("Counting…"));
  const wanted = () => ({ origin: "observed", ...conditions.read() }); // as in a batch

  function request() {
    const pairs = Object.entries(wanted()).flatMap(([name, value]) => [value].flat().map((x) => [name, x]));
    return api("GET", `/v1/records?${new URLSearchParams([...pairs, ["limit", MOST_COUNTED]])}`);
  }

  const load = latest(request, ({ items, next_cursor: more, error }) => {
    if (error) return (tally.textContent = error.message);
    const names = items.slice(0, 2).map((record) => record.name).join("; ") + (items.length > 2 ? "; …" : "");
    const count = items.length;
    const found = more ? _("More than {count} records meet these conditions", { count }) : ngettext("{count} record meets these conditions", "{count} records meet these conditions", count);
    tally.textContent = found + (names && `: ${names}`);
  });
  const element = h("div", { oninput: load }, conditions.element, tally);
  load();
  return { ...conditions, element, read: wanted };
}
