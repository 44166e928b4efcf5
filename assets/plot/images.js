// Saves a figure as SVG or PNG, with the view and the labels as they are on screen.
(function (ca) {
  "use strict";

  const PNG_SCALE = 4;

  async function svgOf(plot) {
    const options = { format: "svg", width: plot.width, height: plot.height, imageDataOnly: true };
    const drawing = new DOMParser().parseFromString(await Plotly.toImage(plot.graph, options), "image/svg+xml");
    if (plot.labels) drawing.documentElement.append(ca.labels.layerOf(plot).cloneNode(true));
    drawing.querySelector(".pointed")?.remove();
    return new Blob([new XMLSerializer().serializeToString(drawing)], { type: "image/svg+xml" });
  }

  async function pngOf(plot) {
    const image = new Image();
    image.src = URL.createObjectURL(await svgOf(plot));
    await image.decode();
    const canvas = new OffscreenCanvas(plot.width * PNG_SCALE, plot.height * PNG_SCALE);
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
    URL.revokeObjectURL(image.src);
    return canvas.convertToBlob({ type: "image/png" });
  }

  document.addEventListener("click", async ({ target }) => {
    const button = target.closest?.("[data-image]");
    if (!button) return;
    const plot = ca.plots.beside(button);
    const format = button.dataset.image;
    const link = document.createElement("a");
    link.href = URL.createObjectURL(await (format === "svg" ? svgOf(plot) : pngOf(plot)));
    link.download = `${plot.host.id.replace(/^plot-/, "")}.${format}`;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  });
})(window.caExplorer);
