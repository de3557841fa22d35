// Measures `qfs watch` on the one-line Julia scene, as a viewer sees it in Chromium.
// Usage: npm ci --prefix tests/outside/web && node benches/watch.mjs target/release/qfs

/** @import { Page } from "../tests/outside/web/node_modules/playwright-core" */
import { cpus, loadavg } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { JULIA, Preview, launch } from "../tests/outside/web/preview.mjs";

const [WIDTH, HEIGHT] = [960, 540];
const PANEL_WIDTH = 300;
const SAVES = 21;
const DRAG_SECONDS = 5;

/** @type {(values: number[], share: number) => number} */
const quantile = (values, share) =>
  values.toSorted((a, b) => a - b)[Math.round((values.length - 1) * share)] ?? NaN;

/** @type {{ time: number, width: number }[]} Each picture, as it goes onto the canvas. */
let pictures = [];

/** @param {Page} page */
async function logPictures(page) {
  await page.exposeFunction(
    "logPicture",
    (/** @type {number} */ time, /** @type {number} */ width) => pictures.push({ time, width }),
  );
  await page.evaluate(`{
    const canvas = document.querySelector("#picture");
    new MutationObserver(() => logPicture(Date.now(), canvas.width)).observe(canvas, { attributeFilter: ["width"] });
  }`);
}

/** @param {Page} page */
async function rest(page) {
  await page.waitForSelector("#viewport[data-state=sharp]");
  await sleep(200);
}

/**
 * @param {Page} page
 * @param {Preview} preview
 */
async function measureSaves(page, preview) {
  const [first, sharp] = /** @type {[number[], number[]]} */ ([[], []]);
  for (let save = 1; save <= SAVES; save++) {
    pictures = [];
    const saved = Date.now();
    preview.replace("scene.qfs", JULIA.replace(", 0,", `, ${save / 1000},`));
    while (pictures.length === 0) await sleep(50);
    await rest(page);
    first.push((pictures[0]?.time ?? NaN) - saved);
    sharp.push((pictures.at(-1)?.time ?? NaN) - saved);
  }
  console.log(
    `save to first picture: median ${quantile(first, 0.5)} ms, slowest ${quantile(first, 1)} ms (target: 100)`,
  );
  console.log(`save to sharp picture: median ${quantile(sharp, 0.5)} ms`);
}

/** @param {Page} page */
async function measureDrag(page) {
  await page.mouse.move(WIDTH / 2, HEIGHT / 2);
  await page.mouse.down();
  pictures = [];
  const end = Date.now() + DRAG_SECONDS * 1000;
  for (let step = 0; Date.now() < end; step++) {
    await page.mouse.move(
      WIDTH / 2 + 300 * Math.sin(step / 50),
      HEIGHT / 2 + 100 * Math.sin(step / 31),
    );
  }
  const widths = pictures.filter(({ time }) => time <= end).map(({ width }) => width);
  await page.mouse.up();
  const rate = (widths.length / DRAG_SECONDS).toFixed(1);
  console.log(
    `dragging: ${rate} pictures a second (target: 20), at a median width of ${quantile(widths, 0.5)}`,
  );
}

/**
 * The rate of a drag if no draft were ever made smaller, without the browser.
 * @param {Preview} preview
 */
async function measureWholeDrafts(preview) {
  let count = 0;
  for (const end = Date.now() + DRAG_SECONDS * 1000; Date.now() < end; count++) {
    const moves = [{ orbit: [count / 100, 0] }];
    const body = JSON.stringify({ width: WIDTH, height: HEIGHT, quality: { draft: 1 }, moves });
    const headers = { "content-type": "application/json" };
    const response = await fetch(`${preview.url}picture`, { method: "POST", headers, body });
    if (!response.ok) throw new Error(await response.text());
    await response.arrayBuffer();
  }
  console.log(
    `the server alone, at the whole width: ${(count / DRAG_SECONDS).toFixed(1)} pictures a second`,
  );
}

console.log(
  `${WIDTH}x${HEIGHT}, ${cpus().length} cores of ${cpus()[0]?.model}, load ${loadavg()[0]}`,
);
const preview = new Preview(process.argv[2] ?? "target/release/qfs");
const browser = await launch();
try {
  preview.write("scene.qfs", JULIA);
  await preview.start("scene.qfs");
  const page = await preview.open(browser, {
    viewport: { width: WIDTH + PANEL_WIDTH, height: HEIGHT },
  });
  await logPictures(page);
  await rest(page);
  await measureSaves(page, preview);
  await measureDrag(page);
  await rest(page);
  await measureWholeDrafts(preview);
} finally {
  await browser.close();
  await preview.remove();
}
