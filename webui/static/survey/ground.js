// What lies under the sites: a grid in metres, the logger's tiles over it, scale and north.

import { element } from "../dom.js";
import { multiples, roundStep } from "./colours.js";
import { length, words } from "./words.js";

const METRES_PER_DEGREE = 111_195;
const LEAST_CELL_PX = 44;

export function addControl(map, corner, node) {
  const control = L.control({ position: corner });
  control.onAdd = () => node;
  L.DomEvent.disableClickPropagation(node);
  control.addTo(map);
}

function gridLines(map) {
  const bounds = map.getBounds().pad(0.5);
  const [south, north] = [bounds.getSouth(), bounds.getNorth()];
  const [west, east] = [bounds.getWest(), bounds.getEast()];
  // Rounded, so that the meridians stay put while the map is dragged north or south.
  const shrink = Math.cos((Math.round(map.getCenter().lat * 10) / 10) * (Math.PI / 180));
  const metresPerPixel = ((east - west) * METRES_PER_DEGREE * shrink) / (2 * map.getSize().x);
  const cellM = roundStep(LEAST_CELL_PX * metresPerPixel);
  const step = cellM / METRES_PER_DEGREE;
  const parallels = multiples(step, south, north).map((lat) => [[lat, west], [lat, east]]);
  const meridians = multiples(step / shrink, west, east).map((lng) => [[south, lng], [north, lng]]);
  return { cellM, lines: [...parallels, ...meridians] };
}

// L.TileLayer cancels a tile by pointing it at a data: address, which the security policy forbids.
function tileLayer({ url, min_zoom, max_zoom }) {
  const layer = L.gridLayer({ minZoom: min_zoom, maxNativeZoom: max_zoom, maxZoom: 24 });
  layer.createTile = (coords, done) => {
    const image = new Image();
    image.alt = "";
    image.onload = () => done(null, image);
    image.onerror = (error) => done(error, image);
    image.src = L.Util.template(url, coords);
    return image;
  };
  return layer;
}

// Returns a function that takes the document's `tiles`.
export function addGround(map) {
  map.createPane("grid").style.zIndex = 150; // under the tiles: it shows where they run out
  const renderer = L.svg({ pane: "grid", padding: 0.5 });
  const grid = L.polyline([], { renderer, className: "sv-grid", interactive: false }).addTo(map);
  const caption = element("div", "sv-caption");
  addControl(map, "bottomright", caption);
  addControl(map, "topleft", element("div", "sv-north", "N"));
  L.control.scale({ imperial: false, maxWidth: 120 }).addTo(map);
  let tiles = null;
  let layer = null;

  function redraw() {
    if (!map.getSize().x) return;
    const { cellM, lines } = gridLines(map);
    grid.setLatLngs(lines);
    const covered = tiles && map.getZoom() >= tiles.min_zoom;
    caption.textContent = covered ? tiles.attribution : words.grid(length(cellM));
  }

  map.on("moveend", redraw);
  return (latest) => {
    if (JSON.stringify(latest) === JSON.stringify(tiles)) return;
    tiles = latest;
    layer?.remove();
    layer = tiles && tileLayer(tiles).addTo(map);
    redraw();
  };
}
