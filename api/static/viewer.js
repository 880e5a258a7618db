// Replaces a page's picture with a Leaflet map of its IIIF tiles. One unit of the map is one pixel at full size.

for (const list of document.querySelectorAll(".headings")) {
  const current = [...list.querySelectorAll("[aria-current]")].at(-1);
  if (current) list.scrollTop = current.offsetTop - list.clientHeight / 2;
}

for (const figure of document.querySelectorAll("[data-image-service]")) {
  const service = figure.dataset.imageService;
  const [width, height, tile, levels] = ["width", "height", "tile", "levels"].map((name) => +figure.dataset[name]);
  const still = figure.querySelector(".still");
  const frame = figure.querySelector(".zoomable");
  still.hidden = true;
  frame.hidden = false;

  const map = L.map(frame, { crs: L.CRS.Simple, attributionControl: false, zoomSnap: 0, maxZoom: levels + 2 });
  map.zoomControl.setPosition("bottomright");
  const at = (x, y) => map.unproject([x, y], levels);
  const whole = L.latLngBounds(at(0, 0), at(width, height));
  const showWhole = (animate) => map.fitBounds(whole, { padding: [8, 8], animate });
  map.setMinZoom(-2).setMaxBounds(whole.pad(0.5));
  showWhole(false);

  const Tiles = L.GridLayer.extend({
    // Leaflet would take the nearest level, and enlarging it blurs small print.
    _clampZoom: (zoom) => Math.max(0, Math.min(levels, Math.ceil(map.getZoom() + Math.log2(devicePixelRatio)))),
    createTile({ x, y, z }, done) {
      const factor = 2 ** (levels - z);
      const [left, top] = [x * tile * factor, y * tile * factor];
      const region = [Math.min(tile * factor, width - left), Math.min(tile * factor, height - top)];
      const holder = document.createElement("div");
      if (Math.min(...region) <= 0) return holder;
      const picture = holder.appendChild(new Image(...region.map((side) => Math.ceil(side / factor))));
      picture.alt = "";
      picture.onload = () => done(null, holder);
      picture.onerror = () => {
        figure.querySelector("[data-failure]").hidden = false;
        done(new Error("The tile could not be loaded."), holder);
      };
      picture.src = `${service}/${left},${top},${region}/${picture.width},${picture.height}/0/default.jpg`;
      return holder;
    },
  });
  new Tiles({ tileSize: tile, bounds: whole, minZoom: -2, updateWhenZooming: false }).addTo(map);

  // The hits are drawn in the canvas's pixels, of which a preview has fewer.
  const marks = [...still.querySelectorAll("rect")].map((rect) => {
    const canvas = rect.ownerSVGElement.viewBox.baseVal;
    const [x, y, w, h] = ["x", "y", "width", "height"].map((name) => +rect.getAttribute(name));
    const corner = (x, y) => at((x * width) / canvas.width, (y * height) / canvas.height);
    return L.rectangle([corner(x, y), corner(x + w, y + h)], { className: "hit", interactive: false }).addTo(map);
  });

  let shown = -1;
  const actions = {
    whole: () => showWhole(true),
    hit() {
      shown = (shown + 1) % marks.length;
      map.fitBounds(marks[shown].getBounds().pad(0.25), { maxZoom: Math.max(levels, map.getZoom()) });
    },
    screen: () => (document.fullscreenElement ? document.exitFullscreen() : figure.requestFullscreen()),
  };
  for (const button of figure.querySelectorAll("[data-action]")) {
    button.hidden = button.dataset.action === "screen" && !document.fullscreenEnabled;
    button.addEventListener("click", actions[button.dataset.action]);
  }
  figure.addEventListener("fullscreenchange", () => {
    map.invalidateSize();
    showWhole(false);
  });
}
