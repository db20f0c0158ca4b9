// What the form for one step and the guided study share.
import { onSubmit } from "./common.js";
import { clearFaults, ownFaults, showFaults } from "./faults.js";
import { group } from "./groups.js";

/** Fills a form from its setup. `submit` calls `send` with whether the form itself finds all in order. */
export function build(form, setup) {
  const context = { definitions: setup.schema.$defs, names: setup.names, published: setup.published, drops: [] };
  const fields = group(setup.schema, setup.values, context, setup.shown);
  form.querySelector("#parameters").replaceChildren(fields.element);
  const working = form.querySelector("#working");
  const drops = () => context.drops.filter(({ element }) => element.isConnected && !element.closest(".field[hidden]"));

  function progress(text, share) {
    working.hidden = false;
    working.lastChild.textContent = text;
    if (share === undefined) working.firstChild.removeAttribute("value");
    else working.firstChild.value = share;
  }

  const submit = (send, skipped) =>
    onSubmit(form, async (button) => {
      clearFaults(form);
      const own = ownFaults(form);
      try {
        for (const drop of drops()) await drop.upload(progress);
        await send(!own.length, button);
        if (own.length) showFaults(form, fields, own);
      } catch (error) {
        showFaults(form, fields, own, error, skipped);
      } finally {
        working.hidden = true;
      }
    });
  return { fields, drops, progress, submit, working };
}
