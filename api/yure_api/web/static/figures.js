// Draws each <figure class="figure"> from the Plotly JSON inside it, with buttons that save it.
// A plain script, not a module, because the report inlines it.
(() => {
  const config = {
    displaylogo: false,
    responsive: true,
    modeBarButtons: [["zoom2d", "pan2d", "resetScale2d"]], // none that sends a figure anywhere
  };

  const messages = window.yureMessages ?? JSON.parse(document.getElementById("messages")?.textContent ?? "{}");
  const _ = (message, values) => (messages[message] ?? message).replace(/\{(\w+)\}/g, (whole, name) => values[name]);

  function saveButton(plot, title, format) {
    const button = Object.assign(document.createElement("button"), { type: "button", className: "small" });
    button.textContent = _("Save {format}", { format: format.toUpperCase() });
    button.addEventListener("click", () => {
      const filename = title.replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "").slice(0, 80) || "figure";
      const size = { width: Math.max(plot.clientWidth, 760), height: plot.clientHeight };
      Plotly.downloadImage(plot, { format, filename, ...size, scale: format === "png" ? 3 : 1 });
    });
    return button;
  }

  /** Plotly cuts off a title that is wider than its plot. */
  function withWrappedTitle(layout, width) {
    if (!layout.title?.text || layout.title.subtitle || !width) return layout;
    const pixels = (text) => 8.4 * (text.length + (text.match(/[\u3000-\uffff]/g)?.length ?? 0));
    const lines = [""];
    for (const word of layout.title.text.split(/(?<=[ 、：])|(?=（)/)) {
      if (lines.at(-1) && pixels(lines.at(-1) + word) > width - 20) lines.push("");
      lines[lines.length - 1] += word;
    }
    if (lines.length === 1) return layout;
    const title = { ...layout.title, text: lines.join("<br>"), y: 1 - 24 / layout.height, yanchor: "bottom" };
    return { ...layout, title, margin: { ...layout.margin, t: 22 + 20 * lines.length } };
  }

  async function draw(figure, { data, layout }) {
    const plot = figure.querySelector(".plot");
    const caption = figure.querySelector("figcaption .title")?.textContent;
    try {
      await Plotly.newPlot(plot, data, withWrappedTitle(layout, plot.clientWidth), config);
    } catch (error) {
      console.error(error);
      plot.replaceChildren(_("The figure “{title}” could not be drawn.", { title: caption ?? layout.title?.text }));
      plot.className = "notice warning";
      plot.style.height = "";
      return;
    }
    const title = caption ?? plot.querySelector(".gtitle")?.textContent ?? "figure";
    figure.setAttribute("aria-label", title);
    const tools = Object.assign(document.createElement("div"), { className: "tools" });
    tools.append(saveButton(plot, title, "svg"), saveButton(plot, title, "png"));
    figure.append(tools);
    plot.on("plotly_relayout", () => plot.dispatchEvent(new Event("zoom", { bubbles: true })));
  }

  window.drawFigure = draw; // for the pages, which fetch a step's figures when they come into view

  const waiting = [...document.querySelectorAll("figure.figure")].map((figure) => [
    figure,
    JSON.parse(figure.querySelector("script").textContent),
  ]);
  const drawNow = (pairs) => pairs.forEach((pair) => draw(...pair));

  // The browser prints as soon as this returns, and waits for no timer.
  window.addEventListener("beforeprint", () => drawNow(waiting.splice(0)));
  // A heatmap is an image, which would still be loading then, so those are drawn with the page.
  const isImage = ([, { data }]) => data.some((trace) => trace.type === "heatmap");
  drawNow(waiting.filter(isImage));
  waiting.splice(0, waiting.length, ...waiting.filter((pair) => !isImage(pair)));

  (async () => {
    while (waiting.length) {
      await draw(...waiting.shift());
      await new Promise((resume) => setTimeout(resume)); // lets the browser show each as it is done
    }
    document.documentElement.dataset.figures = "drawn";
  })();
})();
