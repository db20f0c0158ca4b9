// The editor of files: drop or choose them, and upload each once, when the form is sent.
import { _, api, h, ngettext, pgettext } from "./common.js";

const AT_ONCE = 4;
const MOST_LISTED = 200;

/** The files under a dropped file or folder, with their relative paths. */
async function* walk(entry) {
  if (entry.isFile) return yield { path: entry.fullPath.slice(1), file: await new Promise((ok, no) => entry.file(ok, no)) };
  const reader = entry.createReader();
  for (let some; (some = await new Promise((ok, no) => reader.readEntries(ok, no))).length; ) {
    for (const inner of some) yield* walk(inner); // a reader gives a hundred at a time
  }
}

const size = (bytes) => (bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`);

export function dropZone(value, context) {
  const files = new Map([value ?? []].flat().map((id) => [id, { path: context.names[id] ?? id, id }]));
  const list = h("ul", { class: "offered plain" });
  const tally = h("span", { role: "status" });
  const clear = h("button", { type: "button", class: "small", onclick: () => forget([...files.keys()]) }, _("Remove all"));

  function forget(keys) {
    keys.forEach((key) => files.delete(key));
    render();
    zone.querySelector("button").focus();
  }

  function render() {
    const rows = [...files].slice(0, MOST_LISTED).map(([key, { path, file }]) => {
      const remove = h("button", { type: "button", class: "small", "aria-label": _("Remove {name}", { name: path }), onclick: () => forget([key]) }, pgettext("form", "Remove"));
      return h("li", {}, h("span", {}, path), file && h("small", {}, size(file.size)), remove);
    });
    list.replaceChildren(...rows);
    list.hidden = clear.hidden = !files.size;
    tally.textContent = files.size ? `${ngettext("{count} file", "{count} files", files.size)} ` : "";
    zone.dispatchEvent(new Event("change", { bubbles: true }));
  }

  function add(found) {
    found.sort((a, b) => a.path.localeCompare(b.path, "en")); // a folder's come in no order
    for (const entry of found) files.set(entry.path, entry); // a mended file takes the place of its earlier self
    render();
  }

  function chooser(text, attributes) {
    const input = h("input", { type: "file", multiple: true, hidden: true, ...attributes });
    input.addEventListener("change", () => {
      add([...input.files].map((file) => ({ path: file.webkitRelativePath || file.name, file })));
      input.value = "";
    });
    return [h("button", { type: "button", onclick: () => input.click() }, text), input];
  }

  const buttons = h("div", { class: "actions" }, chooser(_("Choose files"), {}), chooser(_("Choose a folder"), { webkitdirectory: true }));
  const zone = h("div", { class: "drop" }, h("strong", {}, _("Drop files, folders or archives here")), buttons);

  // Anywhere on the page, since a near miss would have the browser leave the form to show the file.
  function hasFiles(event) {
    if (!event.dataTransfer.types.includes("Files")) return false;
    event.preventDefault();
    const open = [...document.querySelectorAll(".drop")].filter((one) => one.offsetParent);
    return (open.length === 1 ? open[0] : event.target.closest?.(".drop")) === zone;
  }
  document.addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    zone.classList.add("over");
  });
  document.addEventListener("dragleave", () => zone.classList.remove("over"));
  document.addEventListener("drop", async (event) => {
    if (!hasFiles(event)) return;
    zone.classList.remove("over");
    const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
    const found = [];
    for (const [entry, file] of items.map((item) => [item.webkitGetAsEntry(), item.getAsFile()])) {
      if (entry) for await (const each of walk(entry)) found.push(each);
      else found.push({ path: file.name, file });
    }
    add(found);
  });

  async function upload(progress) {
    const waiting = [...files.values()].filter((entry) => !entry.id);
    const [count, faults] = [waiting.length, []];
    let done = 0;
    async function work() {
      for (let entry; !faults.length && (entry = waiting.shift()); ) {
        progress(_("Uploading file {number} of {count}…", { number: done + 1, count }), done / count || undefined);
        try {
          entry.id = (await api("POST", `/v1/files?${new URLSearchParams({ name: entry.path })}`, entry.file)).id;
          context.names[entry.id] = entry.path;
          done += 1;
        } catch (error) {
          const changed = error.status ? "" : ` ${_("If the file has changed since you chose it, choose it again.")}`;
          faults.push(`${entry.path}: ${error.message}${changed}`);
        }
      }
    }
    await Promise.all(Array.from({ length: AT_ONCE }, work));
    if (faults.length) throw new Error(faults.join("\n"));
  }

  function label() {
    const tops = [...new Set([...files.values()].map(({ path }) => path.split("/")[0]))];
    return tops.length > 1 ? _("{first} and {count} more", { first: tops[0], count: tops.length - 1 }) : tops[0];
  }

  context.drops.push({ element: zone, upload, label });
  render();
  const read = () => (files.size ? [...files.values()].map((entry) => entry.id).filter(Boolean) : undefined);
  return { element: h("div", {}, zone, list, h("p", { class: "hint" }, tally, clear)), wide: true, read };
}
