// The form for one step.
import { _, api, h, pause } from "./common.js";
import { build } from "./form.js";

const form = document.querySelector("#job");
const setup = JSON.parse(form.querySelector("script").textContent);
const { fields, drops, progress, submit, working } = build(form, setup);

/** Whether files can be read shows only in the job, so stay here, with all that was typed, until it ends. */
async function awaitImport(batch) {
  const leave = h("a", { href: `/batches/${batch.id}` }, _("Watch it, or cancel"));
  working.lastChild.before(leave);
  try {
    while (!batch.finished_at) {
      const { status, job_count: all, jobs_left: left } = Object.values(batch.steps)[0];
      progress(status === "running" ? _("Reading the files…") : _("Waiting for a worker…"), 1 - left / all || undefined);
      await pause(0.4);
      batch = await api("GET", `/v1/batches/${batch.id}`);
    }
  } finally {
    leave.remove();
  }
  const { error } = Object.values(batch.steps)[0];
  if (!error) return;
  const at = (name, detail) => ({ path: ["steps", setup.kind, name], detail });
  const asked = Object.keys(setup.schema.properties).filter((name) => new RegExp(`\\bgive (its |their |the )?${name}\\b`, "i").test(error));
  throw { faults: [at("files", error), ...asked.map((name) => at(name, _("The files need this.")))] };
}

submit(async (isComplete) => {
  const typed = document.querySelector("#batch-name").value.trim();
  const name = typed || [setup.title, drops()[0]?.label()].filter(Boolean).join(": ").slice(0, 200);
  const written = { name, steps: { [setup.kind]: { kind: setup.kind, ...fields.read() } } };
  if (!isComplete) return api("POST", "/v1/batches/check", written); // for the rest of its faults
  const batch = await api("POST", "/v1/batches", written);
  if ("files" in setup.schema.properties) await awaitImport(batch);
  location.assign(`/batches/${batch.id}`);
}, 2);
