// A list of like things as a table, which takes a paste from a spreadsheet.
import { _, h, ngettext, pgettext, say } from "./common.js";
import { button, fold, isScalar } from "./controls.js";
import { editor, options } from "./fields.js";
import { group, showFault, words } from "./groups.js";

const MOST_COLUMNS = 7;

/** The clipboard's cells. A spreadsheet puts tabs between them, and quotes one that holds a line break. */
export function pastedRows(event) {
  const text = event.clipboardData.getData("text/plain");
  const flat = text.replace(/(?<=^|[\t\n])"((?:[^"]|"")*)"(?=$|[\t\r\n])/g, (whole, inner) => inner.replace(/\s+/g, " ").replaceAll('""', '"'));
  return flat.replace(/[\r\n]+$/, "").split(/\r\n|\r|\n/).map((line) => line.split("\t").map((cell) => cell.trim()));
}

/** A heading's words and its unit, as they are compared. */
function heading(text) {
  const [, name, unit = ""] = /^(.*?)(?:[([](.*)[)\]])?$/s.exec(fold(text));
  return { name, unit: unit.replace("sec", "s").replace("g/cm3", "t/m3").replace("回", "") };
}

/** For each pasted column, the table's own or nothing; or undefined if the first row is no header. */
function byHeader(cells, columns) {
  const names = ({ name, schema }) => [name, schema.title, ...(schema.headed ?? [])].map((text) => heading(text).name);
  const found = cells.map((cell) => (cell ? columns.find((column) => names(column).includes(heading(cell).name)) : undefined));
  if (!found.some(Boolean) || cells.some((cell) => cell && Number.isFinite(Number(fold(cell))))) return undefined;
  found.forEach((column, i) => {
    if (!column) return;
    const [unit, own] = [heading(cells[i]).unit, heading(column.schema.title).unit];
    const about = { pasted: cells[i], column: column.schema.title };
    if (unit && own && unit !== own) throw new Error(_("Nothing was pasted: “{pasted}” is not in the unit of “{column}”.", about));
    if (found.indexOf(column) < i) throw new Error(_("Nothing was pasted: two columns are headed as “{column}”.", about));
  });
  return found;
}

/** `schema` is a row's. Its single values are columns, and the rest of a row folds away under it. */
export function sheet(schema, values, context, about) {
  const names = Object.keys(schema.properties);
  const single = names.filter((name) => options(schema.properties[name], context).every(isScalar));
  const chosen = [...new Set([...words(schema.layout?.shown), ...(schema.required ?? [])])];
  const listed = names.length <= MOST_COLUMNS && single.length === names.length && !schema.layout?.shown ? names : chosen;
  const columns = listed.map((name) => ({ name, schema: schema.properties[name], head: h("th", { scope: "col" }, schema.properties[name].title) }));
  const others = Object.fromEntries(Object.entries(schema.properties).filter(([name]) => !listed.includes(name)));
  const hasMore = Object.keys(others).length > 0;
  const all = [];
  const table = h("table", { class: "entry", onpaste: paste }, h("thead", {}, h("tr", {}, columns.map(({ head }) => head), h("td"))));
  const note = h("p", { class: "hint", role: "status" }, _("Paste from a spreadsheet into any cell, with or without its header row."));
  const refusal = h("p", { class: "fault", role: "alert", hidden: true });

  function add(value = {}) {
    const fault = h("p", { class: "fault", hidden: true });
    const cells = new Map(columns.map(({ name, schema: inner }) => [name, editor(inner, value[name] ?? undefined, context)]));
    const rest = Object.fromEntries(Object.entries(value).filter(([name]) => !cells.has(name)));
    const fold = h("td", { colspan: columns.length + 1, class: "folded", hidden: true });
    let more;
    fold.unfold = (open = true) => {
      if (!more) fold.append((more = group({ ...schema, properties: others, required: [] }, rest, context, [])).element);
      fold.hidden = !open;
      opener.ariaExpanded = String(open);
    };
    const opener = button(pgettext("form", "More"), () => fold.unfold(fold.hidden));
    opener.ariaExpanded = "false";
    const remove = button("×", () => {
      all.splice(all.indexOf(row), 1);
      row.element.remove();
      changed();
      adder.focus();
    }, _("Remove this row"));
    const tds = columns.map(({ name, schema: inner, head }) => {
      const control = cells.get(name).element;
      [control.ariaLabel, control.title] = [inner.title, inner.description?.replaceAll("`", "") ?? ""];
      if (control.options && inner.default == null) control.options[0].text = "";
      fault.id ||= `row-${crypto.getRandomValues(new Uint32Array(1))}`;
      control.setAttribute("aria-describedby", fault.id);
      return h("td", { hidden: head.hidden }, control);
    });
    const inUse = () => columns.filter(({ head }) => !head.hidden).map(({ name }) => [name, cells.get(name).read()]);
    const cell = (name) => ({
      title: schema.properties[name].title,
      complain(text) {
        cells.get(name).element.ariaInvalid = "true";
        return showFault(fault, `${this.title}: ${text}`, cells.get(name).element);
      },
    });
    const whole = { complain: (text) => showFault(fault, text, tds[0].firstChild), named: () => new Map(listed.map((name) => [name, cell(name)])) };
    const row = {
      cells,
      tds,
      element: h("tbody", {}, h("tr", {}, tds, h("td", { class: "ends" }, hasMore && opener, remove)), h("tr", {}, h("td", { colspan: columns.length + 1 }, fault)), h("tr", {}, fold)),
      read: () => Object.fromEntries([...inUse(), ...Object.entries(more ? more.read() : rest)].filter(([, x]) => x !== undefined)),
      find: ([name, ...path]) => (cells.has(name) ? cell(name) : (name && more?.find([name, ...path])) || whole),
    };
    if (Object.keys(rest).length) fold.unfold();
    return keep(row);
  }

  function keep(row) {
    all.push(row);
    table.append(row.element);
    return row;
  }

  function paste(event) {
    const top = all.findIndex(({ cells }) => [...cells.values()].some(({ element }) => element === event.target));
    const pasted = pastedRows(event);
    if (top < 0 || (pasted.length === 1 && pasted[0].length === 1)) return;
    event.preventDefault();
    try {
      say(note, fill(pasted, top, event.target));
      say(refusal);
      changed();
    } catch (error) {
      say(refusal, error.message);
    }
  }

  /** A table with its header takes the place of what was here. Bare cells go where the cursor is. */
  function fill(pasted, top, cursor) {
    const shown = columns.filter(({ head }) => !head.hidden);
    const headed = byHeader(pasted[0], shown);
    const into = headed ?? shown.slice(shown.findIndex(({ name }) => all[top].cells.get(name).element === cursor));
    if (!headed && pasted.some((cells) => cells.slice(into.length).some(Boolean))) throw new Error(_("What was pasted has more columns than fit here."));
    const leftOut = headed ? pasted[0].filter((cell, i) => cell && !headed[i]) : [];
    const lines = headed ? pasted.slice(1).filter((cells) => cells.some(Boolean)) : pasted;
    const before = headed ? all.splice(0) : [];
    before.forEach(({ element }) => element.remove());
    const nameAt = into.findIndex((column) => column?.name === "name");
    lines.forEach((cells, i) => {
      // A row that comes again under its name keeps what was typed beside and under it, such as its soil.
      const known = before.findIndex((row) => cells[nameAt] && row.cells.get("name").read() === cells[nameAt]);
      const row = known >= 0 ? keep(before.splice(known, 1)[0]) : (all[(headed ? 0 : top) + i] ?? add());
      cells.forEach((text, j) => into[j] && row.cells.get(into[j].name).write(text));
    });
    if (headed) (all[0] ?? add()).tds[0].firstChild.focus();
    note.classList.toggle("caution", leftOut.length > 0);
    const done = ngettext("{count} row was pasted.", "{count} rows were pasted.", lines.length);
    return leftOut.length ? `${done} ${_("These columns are not known here, and were left out: {names}.", { names: leftOut.join(", ") })}` : done;
  }

  const changed = () => table.dispatchEvent(new Event("change", { bubbles: true }));
  const adder = button(_("Add a row"), () => add().tds[0].firstChild.focus());
  const filled = () => all.filter((row) => Object.keys(row.read()).length);
  (values ?? Array(about.required ? 2 : 1).fill()).forEach((value) => add(value));
  return {
    element: h("div", {}, h("div", { class: "scrolling" }, table), refusal, h("div", { class: "under" }, adder, note)),
    wide: true,
    read: () => (filled().length ? filled().map((row) => row.read()) : undefined),
    find: ([index, ...path]) => filled()[index]?.find(path),
    showColumn(name, show) {
      const index = listed.indexOf(name);
      for (const cell of [columns[index].head, ...all.map(({ tds }) => tds[index])]) cell.hidden = !show;
    },
  };
}

/** A curve, as pairs of a frequency and a factor. */
export function sheetOfPairs(pairs, context, about) {
  const column = (title) => ({ type: "number", title });
  const inner = sheet({ properties: { 0: column(about.parts[0]), 1: column(about.parts[1]) } }, pairs?.map((pair) => ({ ...pair })), context, about);
  return { ...inner, read: () => inner.read()?.map((row) => [row[0] ?? null, row[1] ?? null]) };
}
