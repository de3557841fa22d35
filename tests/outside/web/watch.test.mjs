// The preview page in Chromium. With SCREENSHOTS set to a folder, each test leaves a picture there.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { after, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { JULIA, Preview, launch } from "./preview.mjs";

const browser = await launch();
after(() => browser.close());

const OPTIONS = {
  viewport: { width: 780, height: 480 },
  permissions: ["clipboard-read", "clipboard-write"],
};
const CAMERA = "camera { location -5 * z }\nbackground { rgb 0 }\n";
const glowing = (color) =>
  `pigment { rgb ${color} } finish { emission 1 diffuse 0 specular 0 phong 0 }`;
const ball = (color, where = "0, 1") => `${CAMERA}sphere { ${where} ${glowing(color)} }\n`;

/** A test with a server on `scene` and a page on that. It fails on any fault of the page's script. */
function scenario(name, scene, run, options = {}) {
  test(name, async (context) => {
    const preview = new Preview(process.env.QFS);
    context.after(() => preview.remove());
    preview.write("scene.qfs", scene);
    await preview.start("scene.qfs");
    const page = await browser.newPage({ ...OPTIONS, ...options });
    context.after(() => page.close());
    const faults = [];
    page.on("pageerror", (error) => faults.push(error));
    page.on(
      "request",
      (sent) => sent.url().includes(new URL(preview.url).host) || faults.push(sent.url()),
    );
    await page.goto(preview.url);
    await run(page, preview);
    const path =
      process.env.SCREENSHOTS && join(process.env.SCREENSHOTS, `${name.replace(/\W+/g, "-")}.png`);
    if (path) await page.screenshot({ path });
    assert.deepEqual(faults, []);
  });
}

async function until(what, holds) {
  for (let tries = 0; tries < 1200; tries++) {
    if (await holds()) return;
    await sleep(50);
  }
  assert.fail(`never happened: ${what}`);
}

const state = (page, name) =>
  page.waitForSelector(`#viewport[data-state=${name}]`, { timeout: 60_000 });
const text = (page) => page.textContent("#text");

/** Does something, and waits until the scene text has changed and the picture is sharp. */
async function change(page, act) {
  await state(page, "sharp");
  const before = await text(page);
  await act();
  await until("a change", async () => (await text(page)) !== before);
  await state(page, "sharp");
}

/** Where the canvas is bright in a channel: the share of its pixels, and their middle. */
function patch(page, channel) {
  return page.locator("#picture").evaluate((canvas, channel) => {
    const [width, height] = [160, 160];
    const copy = new OffscreenCanvas(width, height).getContext("2d");
    copy.drawImage(canvas, 0, 0, width, height);
    const { data } = copy.getImageData(0, 0, width, height);
    let [count, x, y] = [0, 0, 0];
    for (let at = 0; at < width * height; at++) {
      if (data[4 * at + channel] < 200) continue;
      [count, x, y] = [count + 1, x + (at % width) + 0.5, y + Math.floor(at / width) + 0.5];
    }
    return { share: count / (width * height), x: x / count / width, y: y / count / height };
  }, channel);
}

const [RED, GREEN, BLUE] = [0, 1, 2];
const shows = (page, channel) =>
  until(`channel ${channel}`, async () => (await patch(page, channel)).share > 0.01);
const near = (found, expected, within) =>
  assert.ok(Math.abs(found - expected) < within, `${found}, not ${expected}`);

async function drag(page, x, y) {
  await page.mouse.move(240, 240);
  await page.mouse.down();
  await page.mouse.move(240 + x, 240 + y, { steps: 4 });
  await page.mouse.up();
}

/** Waits until every move has arrived, which shows when the patch is at `x`. */
async function reaches(page, channel, x) {
  await until(
    `the patch at ${x}`,
    async () => Math.abs((await patch(page, channel)).x - x) < 0.005,
  );
  await state(page, "sharp");
}

scenario("a save redraws, however it is made", ball("x"), async (page, preview) => {
  await shows(page, RED);
  preview.write("scene.qfs", ball("y"));
  await shows(page, GREEN);
  preview.replace("scene.qfs", ball("z"));
  await shows(page, BLUE);
  rmSync(join(preview.folder, "scene.qfs"));
  await page.getByRole("alert").getByText("cannot read").waitFor();
  preview.replace("scene.qfs", ball("x"));
  await shows(page, RED);
});

scenario(
  "an include is followed before it exists, and through a link",
  '#include "parts/a.inc"',
  async (page, preview) => {
    await page.getByRole("alert").getByText("cannot find").waitFor();
    mkdirSync(join(preview.folder, "parts"));
    preview.write("real.inc", ball("y"));
    symlinkSync("../real.inc", join(preview.folder, "parts/a.inc"));
    await shows(page, GREEN);
    preview.replace("real.inc", ball("z"));
    await shows(page, BLUE);
  },
);

scenario("a coarse picture comes first and sharpens", JULIA, async (page, preview) => {
  await state(page, "sharp");
  const widths = page.locator("#picture").evaluate(async (canvas) => {
    const seen = [];
    while (!seen.length || canvas.parentElement.dataset.state !== "sharp") {
      await new Promise((resolve) =>
        new MutationObserver(resolve).observe(canvas, { attributes: true }),
      );
      seen.push(canvas.width);
    }
    return seen;
  });
  await sleep(200);
  preview.write("scene.qfs", JULIA.replace("-0.83", "-0.7"));
  const seen = await widths;
  assert.ok(seen[0] <= 240 && seen.at(-1) === 480, String(seen));
});

scenario("a save stops work that has no end", ball("x"), async (page, preview) => {
  await shows(page, RED);
  const ticks = () => {
    const fields = readFileSync(`/proc/${preview.process.pid}/stat`, "utf8").split(" ");
    return Number(fields[13]) + Number(fields[14]);
  };
  const endless = "quantum_fractal { cube alpha 0.5 jumps 1e13 }";
  for (const [scene, color, channel] of [
    [endless, "y", GREEN],
    ["#while (1) #declare A = vlength(x + y); #end", "z", BLUE],
  ]) {
    await state(page, "sharp");
    const idle = ticks();
    preview.write("scene.qfs", scene);
    await until("work", () => ticks() > idle + 20);
    preview.write("scene.qfs", ball(color));
    await shows(page, channel);
    await until("rest", async () => ticks() === (await sleep(500), ticks()));
  }
});

const SLIDING = `#declare R = 0.5; // [0:0.1:2]\n${ball("x", "0, R")}`;

scenario("a slider changes the picture and not the file", SLIDING, async (page, preview) => {
  const slider = page.getByRole("slider", { name: "R" });
  await state(page, "sharp");
  const small = (await patch(page, RED)).share;
  await change(page, () => slider.fill("1"));
  near((await patch(page, RED)).share / small, 99 / 24, 0.2);
  assert.equal(readFileSync(join(preview.folder, "scene.qfs"), "utf8"), SLIDING);

  preview.write("scene.qfs", SLIDING.replace("rgb x", "rgb y"));
  await shows(page, GREEN);
  assert.equal(await slider.inputValue(), "1");
  preview.write("scene.qfs", SLIDING.replace("0.5", "1.5"));
  await until("the file's value", async () => (await text(page)).includes("R = 1.5;"));
  assert.equal(await slider.inputValue(), "1.5");
});

scenario(
  "a value that breaks the scene can be taken back",
  "#declare N = 1; // [0:1:3]\nsphere { 0, 1 / N }",
  async (page) => {
    await page.getByRole("slider", { name: "N" }).fill("0");
    await state(page, "error");
    await page.getByRole("button", { name: "Reset N" }).click();
    await state(page, "sharp");
  },
);

scenario(
  "a Julia solid has sliders, and its copied text is a scene",
  JULIA,
  async (page, preview) => {
    await change(page, () => page.getByRole("slider", { name: "slice" }).fill("0.25"));
    assert.equal(await page.getByRole("slider").count(), 5);
    await change(page, () => page.keyboard.press("ArrowRight"));
    await change(page, () => page.locator("#picture").press("ArrowLeft"));
    await page.getByRole("button", { name: "Copy as text" }).click();
    await page.getByText("Copied").waitFor();
    const copied = await page.evaluate(() => navigator.clipboard.readText());
    assert.match(copied, /^camera \{[^]*slice <0, 0, 0, 1>, 0\.251\n/);

    preview.write("scene.qfs", copied);
    await page.locator("#reset-view:disabled + #reset-values:disabled").waitFor();
    await state(page, "sharp");
    assert.equal(await page.getByRole("spinbutton", { name: "slice" }).inputValue(), "0.251");
  },
);

const PAIR = `${ball("x", "-x, 0.2")}sphere { x, 0.2 ${glowing("y")} }`;

scenario("a drag orbits, and the view outlives a save", PAIR, async (page, preview) => {
  await reaches(page, RED, 0.3);
  await drag(page, 480, 0);
  await reaches(page, RED, 0.7);
  preview.write("scene.qfs", PAIR.replace("rgb x", "rgb z"));
  await reaches(page, BLUE, 0.7);
  await page.keyboard.press("r");
  await reaches(page, BLUE, 0.3);
});

scenario("the wheel zooms at the pointer", PAIR, async (page) => {
  await state(page, "sharp");
  const before = await patch(page, RED);
  await page.mouse.move(0.3 * 480, 240);
  await change(page, () => page.mouse.wheel(0, -350));
  const after = await patch(page, RED);
  near(after.x, before.x, 0.01);
  near(after.share / before.share, 3.8, 0.6);
});

const TRIANGLE =
  "ifs <0.5, 0, 0, 0.5, 0, 0> <0.5, 0, 0, 0.5, 0.5, 0> <0.5, 0, 0, 0.5, 0.25, 0.433>";

scenario("a flat figure pans", TRIANGLE, async (page) => {
  const place = async () =>
    (await text(page))
      .match(/location <(.*), (.*), (.*)>/)
      .slice(1)
      .map(Number);
  await state(page, "sharp");
  const [x, y, z] = await place();
  const height = Number((await text(page)).match(/up y \* (.*)/)[1]);
  await drag(page, 120, 0);
  await until(
    "a pan by a quarter",
    async () => Math.abs((await place())[0] - (x - height / 4)) < 1e-3,
  );
  assert.deepEqual((await place()).slice(1), [y, z]);
  await state(page, "sharp");
});

scenario(
  "an error lies over the last good picture until it is mended",
  ball("x"),
  async (page, preview) => {
    await shows(page, RED);
    preview.write("scene.qfs", "// A solid\njulia_fractal { <0, 0> precison 3 }");
    await state(page, "error");
    assert.match(
      await page.getByRole("alert").innerText(),
      /scene\.qfs:2:24[^]*<0, 0> precison 3[^]*did you mean/,
    );
    assert.equal(await page.textContent("#errors mark"), "precison");
    await shows(page, RED);
    preview.write("scene.qfs", ball("y"));
    await shows(page, GREEN);
    assert.equal(await page.locator("#errors *").count(), 0);
  },
);

const HTML = "<img src=x onerror='document.title=1'><b>bold</b>";

scenario(
  "HTML in a scene stays text",
  `#declare A = 0; // [0:1] ${HTML}\nsphere { 0, 1 }`,
  async (page, preview) => {
    await state(page, "sharp");
    preview.write("scene.qfs", `#warning "${HTML}"\n#error "${HTML}"`);
    await state(page, "error");
    for (const part of ["#errors .message", "#errors pre", "#warnings .message", "#text"]) {
      assert.ok((await page.textContent(part)).includes(HTML), part);
    }
    assert.equal(await page.locator("b, img[src=x]").count(), 0);
    assert.equal(await page.title(), "scene.qfs · qfs");
  },
);

scenario(
  "two tabs keep their own values and both follow the file",
  SLIDING,
  async (page, preview) => {
    const other = await preview.open(browser, OPTIONS);
    await change(other, () => other.getByRole("slider", { name: "R" }).fill("2"));
    preview.write("scene.qfs", SLIDING.replace("rgb x", "rgb y"));
    await Promise.all([shows(page, GREEN), shows(other, GREEN)]);
    assert.ok((await patch(other, GREEN)).share > 10 * (await patch(page, GREEN)).share);
    await other.close();
    preview.write("scene.qfs", ball("z"));
    await shows(page, BLUE);
  },
);

const MOVING = `render { frames 11 fps 10 size 300, 300 }\n${ball("x", "x * clock, 0.4")}`;

scenario("an animation plays, scrubs and saves a frame", MOVING, async (page, preview) => {
  await page.getByRole("button", { name: "Play" }).click();
  await until("a later frame", async () => (await patch(page, RED)).x > 0.55);
  await page.getByRole("button", { name: "Pause" }).click();
  await page.getByRole("slider", { name: "Frame" }).fill("11");
  await reaches(page, RED, 0.7);

  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByText("Save picture").click(),
  ]);
  assert.equal(download.suggestedFilename(), "scene-11.png");
  spawnSync(preview.qfs, ["scene.qfs", "--clock", "1", "-o", "still.png"], { cwd: preview.folder });
  const pixels = (path) => {
    const file = readFileSync(path);
    return file.subarray(file.indexOf("IDAT"));
  };
  assert.ok(pixels(await download.path()).equals(pixels(join(preview.folder, "still.png"))));
});

const NARROW = { viewport: { width: 340, height: 700 } };

scenario(
  "a narrow window holds everything, and Tab reaches it",
  JULIA,
  async (page) => {
    await state(page, "sharp");
    const reached = [];
    while (!reached.includes("Scene text") && reached.length < 30) {
      await page.keyboard.press("Tab");
      const { x, width } = await page.locator(":focus").boundingBox();
      assert.ok(x >= 0 && x + width <= 340);
      reached.push(
        await page
          .locator(":focus")
          .evaluate((element) => element.ariaLabel ?? element.textContent),
      );
    }
    for (const name of ["The scene", "c.x", "slice", "Copy as text", "Save picture"])
      assert.ok(reached.includes(name), name);
    await change(page, () => page.locator("#picture").press("+"));
  },
  NARROW,
);

scenario("the page finds a restarted server", ball("x"), async (page, preview) => {
  await state(page, "sharp");
  await preview.stop();
  await state(page, "offline");
  preview.write("scene.qfs", ball("y"));
  await preview.start("scene.qfs");
  await shows(page, GREEN);
});

scenario("the server refuses what is not its page's", JULIA, async (_, preview) => {
  const status = async (path, headers, body) => {
    const options = {
      path,
      method: body ? "POST" : "GET",
      headers: { "content-type": "application/json", ...headers },
    };
    const [response] = await once(
      request(preview.url, options).end(JSON.stringify(body)),
      "response",
    );
    return response.resume().statusCode;
  };
  const picture = { width: 8, height: 8, quality: "sharp" };
  assert.equal(await status("/picture", {}, picture), 200);
  assert.equal(await status("/picture", { origin: "http://elsewhere.invalid" }, picture), 403);
  assert.equal(await status("/", { host: "elsewhere.invalid" }), 403);
  assert.equal(await status("/picture", { "content-type": "text/plain" }, picture), 415);
  assert.equal(await status("/picture", {}, { ...picture, width: 100000 }), 422);
  assert.equal(await status("/picture", {}, { ...picture, values: { A: '1 #include "a"' } }), 422);
  for (const path of ["/scene.qfs", "/../scene.qfs", join(preview.folder, "scene.qfs")]) {
    assert.equal(await status(path, {}), 404);
  }

  const { port, hostname } = new URL(preview.url);
  const second = spawnSync(preview.qfs, ["watch", "scene.qfs", "--no-open", "--port", port], {
    cwd: preview.folder,
  });
  assert.deepEqual([hostname, second.status], ["127.0.0.1", 3]);
  assert.match(String(second.stderr), new RegExp(`port ${port} is in use`));
});
