// The text of a batch: check it or run it, and point at the line of each fault.
import { _, api, h, ngettext, onSubmit, say } from "./common.js";

const form = document.querySelector("#editor");
const text = form.querySelector("textarea");
const verdict = document.querySelector("#verdict");

/** The line of a fault, from 0: of its deepest key that is written, sought key by key. */
function lineOf({ path, detail }) {
  const stated = /^Line (\d+)/.exec(detail);
  if (stated) return stated[1] - 1;
  const lines = text.value.split("\n");
  const indent = (line) => line.search(/[^\s#]|#/);
  let [found, end] = [undefined, lines.length];
  for (const key of path.filter((key) => !/^\d+$/.test(key))) {
    const written = new RegExp(`(^|[\\s{,"'])${key.replace(/[^\p{L}\p{N}_]/gu, ".")}["']?\\s*:`, "iu");
    const matches = lines.flatMap((line, i) => (i >= (found ?? 0) && i < end && written.test(line) ? [i] : []));
    if (!matches.length) break;
    // A step may bear the name of a parameter, so take the outermost, and only the parent's own line if need be.
    const inner = matches.filter((i) => i !== found);
    found = inner.sort((a, b) => indent(lines[a]) - indent(lines[b]) || a - b)[0] ?? found;
    const next = lines.findIndex((line, i) => i > found && /^\s*[^\s#-]/.test(line) && indent(line) <= indent(lines[found]));
    end = next < 0 ? lines.length : next;
  }
  return found;
}

function select(line) {
  const lines = text.value.split("\n");
  const start = lines.slice(0, line).reduce((sum, each) => sum + each.length + 1, 0);
  text.focus();
  text.setSelectionRange(start, start + (lines[line]?.length ?? 0));
  text.scrollTop = (line - 4) * parseFloat(getComputedStyle(text).lineHeight);
}

function entry(fault) {
  const line = lineOf(fault);
  const go = line >= 0 && h("button", { type: "button", class: "small", onclick: () => select(line) }, _("Line {number}", { number: line + 1 }));
  const where = fault.path.length > 0 && h("code", {}, `${fault.path.join(".")} `);
  return h("li", {}, go, " ", where, fault.detail.replace(/^Line \d+: /, ""));
}

onSubmit(form, async (button) => {
  text.ariaInvalid = null;
  try {
    if (button?.value !== "check") return location.assign(`/batches/${(await api("POST", "/v1/batches", text.value)).id}`);
    const { cases } = await api("POST", "/v1/batches/check", text.value);
    verdict.className = "notice";
    say(verdict, ngettext("The batch is valid: {count} step.", "The batch is valid: {count} steps.", Object.keys(cases).length));
  } catch (error) {
    verdict.className = "notice error";
    if (!error.faults?.length) return say(verdict, error.message);
    text.ariaInvalid = "true";
    say(verdict, h("ul", { class: "plain" }, error.faults.map(entry)));
    const first = lineOf(error.faults[0]);
    if (first >= 0) select(first);
    verdict.scrollIntoView({ block: "nearest" });
  }
});
