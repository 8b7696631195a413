// What the map of either page shows at a place, and a stand-in for OpenStreetMap's tiles.

import assert from 'node:assert/strict';

import { settle } from './browser.js';

/** A handle on the page's map, once it is drawn. */
export async function mapOf(page) {
  await settle(page);
  return page.evaluateHandle(() => (typeof current === 'undefined' ? map : current.placement.map));
}

/** Puts a place in the middle of the map, with so many degrees or units from bottom to top. */
export async function lookAt(page, [x, y], height) {
  await (await mapOf(page)).evaluate((map, [x, y, height]) => {
    map.framing = null;
    map.view.fit(boxAround([-0.5, 0.5].map((side) => map.space.flatten(x, y + side * height))), 1);
    [map.view.x, map.view.y] = map.space.flatten(x, y);
    map.refresh();
  }, [x, y, height]);
  await settle(page);
}

/** The [red, green, blue, opacity] of each pixel of a layer, in a square round a place. */
export async function pixelsAt(page, layer, place, side = 1) {
  return (await mapOf(page)).evaluate((map, [layer, place, side]) => {
    const [left, top] = map.view.toScreen(map.space.flatten(...place)).map((at) => Math.floor(at * (map[layer].density ?? devicePixelRatio)) - (side >> 1));
    const { data } = map[layer].canvas.getContext('2d').getImageData(left, top, side, side);
    return Array.from({ length: side * side }, (_, at) => [...data.subarray(4 * at, 4 * at + 4)]);
  }, [layer, place, side]);
}

/** Which of these places a layer has painted near. */
export async function painted(page, layer, places) {
  const squares = await Promise.all(places.map((place) => pixelsAt(page, layer, place, 8)));
  return squares.map((pixels) => pixels.some(([, , , opacity]) => opacity > 0));
}

/** A BMP file of a tile in black and white. */
function bitmap(isBlack) {
  const file = Buffer.alloc(26 + 3 * 256 * 256);
  file.write('BM');
  [file.length, 0, 26, 12, 256 + (256 << 16), 1 + (24 << 16)].forEach((field, at) => file.writeUInt32LE(field, 2 + 4 * at));
  for (let at = 0; at < 3 * 256 * 256; at++) file[26 + at] = isBlack(Math.floor(at / 3) % 256, 255 - Math.floor(at / 768)) ? 0 : 255;
  return file;
}

/**
 * Answers for the tile server with white tiles, in which the quarter of the world north-east of
 * `corner` is black. Returns the requests as they come.
 */
export async function mockStreets(page, [lon, lat], status = 200) {
  const requests = [];
  page.mocks = /^https:\/\/tile\.openstreetmap\.org\/(\d+)\/(\d+)\/(\d+)\.png$/;
  await page.route(page.mocks, (route) => {
    requests.push(route.request());
    const [zoom, column, row] = route.request().url().match(page.mocks).slice(1).map(Number);
    const east = 256 * (2 ** zoom * (lon / 360 + 0.5) - column);
    const south = 256 * (2 ** zoom * (0.5 - Math.log(Math.tan(Math.PI / 4 + (lat * Math.PI) / 360)) / (2 * Math.PI)) - row);
    const body = status === 200 ? bitmap((left, top) => left + 0.5 > east && top + 0.5 < south) : '';
    return route.fulfill({ status, contentType: 'image/bmp', body });
  });
  return requests;
}

/** The corner of `mockStreets` must be within a pixel or two of its place on the map. */
export async function assertStreetsLineUp(page, corner) {
  const map = await mapOf(page);
  await page.waitForFunction(({ backdrop: { streets } }) => [...streets.images.values()].every((image) => image.complete), map);
  await map.evaluate((map) => {
    // An image is complete a moment before it says so.
    map.backdrop.streets.isStale = true;
    map.draw(false);
  });
  const [x, y] = await map.evaluate((map, corner) => map.view.toScreen(map.space.flatten(...corner)), corner);
  // Another origin's images make a canvas unreadable, so this goes by a screenshot.
  const hidden = await page.locator('#map').evaluateHandle((canvas) => Object.assign(canvas.style, { opacity: 0 }));
  await page.locator('#map').scrollIntoViewIfNeeded();
  const frame = await page.locator('#map').boundingBox();
  const picture = await page.screenshot({ clip: { x: Math.round(frame.x + x) - 4, y: Math.round(frame.y + y) - 4, width: 8, height: 8 } });
  await hidden.evaluate((style) => (style.opacity = ''));
  const isDark = await page.evaluate(async (bytes) => {
    const context = new OffscreenCanvas(8, 8).getContext('2d');
    context.drawImage(await createImageBitmap(new Blob([Uint8Array.from(bytes)])), 0, 0);
    return [[6, 1], [1, 1], [1, 6], [6, 6]].map(([left, top]) => context.getImageData(left, top, 1, 1).data[0] < 128);
  }, [...picture]);
  assert.deepEqual(isDark, [true, false, false, false], await page.textContent('#scale'));
}

/** GeoJSON text of polygons, each a list of rings. */
export function polygons(...all) {
  const feature = (rings) => ({ type: 'Feature', properties: {}, geometry: { type: 'Polygon', coordinates: rings.map((ring) => [...ring, ring[0]]) } });
  return JSON.stringify({ type: 'FeatureCollection', features: all.map(feature) });
}

const square = (left, bottom, side) => [[left, bottom], [left + side, bottom], [left + side, bottom + side], [left, bottom + side]];

/** Two polygons that overlap, one with a hole, less a third; and which places that bars. */
export const AREAS = {
  flags: ['--within', 'within.geojson', '--avoid', 'avoid.geojson'],
  files: {
    'within.geojson': polygons([square(4.4, 51.5, 1), square(4.6, 51.7, 0.2)], [square(5.2, 52, 0.8)]),
    'avoid.geojson': polygons([square(5.6, 52.4, 0.3)]),
  },
  places: [[4.5, 52.3], [5.3, 52.2], [5.4, 52.2], [5.8, 52.2], [4.7, 51.8], [5.75, 52.55], [5.8, 51.7]],
  barred: [false, false, false, false, true, true, true],
};

/**
 * Along the equator a degree is 111,319 m on the ellipsoid, and along a meridian 110,574 m there;
 * on the sphere both are 111,195 m. So a disk of 111,000 m holds two of these, but none on the sphere.
 */
export const CROSS = {
  flags: ['cross.csv', '--weight', 'weight', '--sites', 'site.csv', '-m', '1', '--earth', 'wgs84'],
  files: { 'cross.csv': 'lon,lat,weight\n21,0,1\n19,0,2\n20,1,4\n20,-1,8\n', 'site.csv': 'lon,lat\n20,0\n' },
};
