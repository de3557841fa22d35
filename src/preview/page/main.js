// Holds what this viewer has changed, and ties the parts of the page to the server.

/** @import { Move, Pose, Quality, PictureReply, PictureRequest, ShownPicture } from "./protocol.js" */
import { find, write } from "./dom.js";
import { combined, followGestures } from "./gestures.js";
import { RenderScheduler } from "./scheduler.js";
import { showProblems } from "./problems.js";
import { Sliders } from "./sliders.js";
import { Timeline } from "./timeline.js";

/** A larger screen gets this many pixels, stretched. */
const MAX_PIXELS = 3840 * 2160;
const MAX_SIDE = 8192;
const MAX_MOVES = 64;

const viewport = find("#viewport", HTMLElement);
const picture = find("#picture", HTMLCanvasElement);
const resetView = find("#reset-view", HTMLButtonElement);
const scheduler = new RenderScheduler(paint, fail);
const sliders = new Sliders(() => scheduler.redraw());
const timeline = new Timeline(() => scheduler.redraw());

/**
 * The camera: the server's last pose, and the moves since. The first `sent` are on their way.
 * @type {{ pose: Pose | null, moves: Move[], sent: number }}
 */
let view = { pose: null, moves: [], sent: 0 };
/** @type {{ revision: number, shown: ShownPicture } | null} The last good picture. */
let last = null;
/** @type {AbortController | null} */
let saving = null;

/** @returns {number} the picture's pixels for each of the page's */
function density() {
  const { clientWidth: width, clientHeight: height } = viewport;
  const most = Math.min(
    Math.sqrt(MAX_PIXELS / (width * height)),
    MAX_SIDE / Math.max(width, height),
  );
  return Math.min(devicePixelRatio, most);
}

/**
 * @param {Quality} quality
 * @param {AbortSignal} signal
 * @returns {Promise<{ reply: PictureReply, png: Blob }>}
 */
async function ask(quality, signal) {
  /** @type {PictureRequest} */
  const request = {
    width: Math.max(Math.round(viewport.clientWidth * density()), 1),
    height: Math.max(Math.round(viewport.clientHeight * density()), 1),
    quality,
    values: Object.fromEntries(sliders.moved),
    frame: timeline.frame,
    pose: view.pose,
    moves: view.moves,
  };
  const headers = { "content-type": "application/json" };
  const response = await fetch("picture", {
    method: "POST",
    headers,
    body: JSON.stringify(request),
    signal,
  });
  if (!response.ok) throw new Error(await response.text());
  const bytes = new Uint8Array(await response.arrayBuffer());
  const end = bytes.indexOf(10);
  /** @type {unknown} */
  const reply = JSON.parse(new TextDecoder().decode(bytes.subarray(0, end)));
  const png = new Blob([bytes.subarray(end + 1)], { type: "image/png" });
  return { reply: /** @type {PictureReply} */ (reply), png };
}

/** @type {import("./scheduler.js").Paint} */
async function paint(quality, signal) {
  const asked = view;
  asked.sent = asked.moves.length;
  const { reply, png } = await ask(quality, signal);
  const { revision, name, problems, shown } = reply;
  document.title = `${name} · qfs`;
  write("#name", name);
  showProblems(problems);
  if (!shown) {
    asked.moves.splice(0, asked.sent);
    asked.sent = 0;
    report("error", last ? "Showing the last good picture" : "Waiting for the scene to be mended");
    return null;
  }
  const bitmap = await createImageBitmap(png);
  signal.throwIfAborted();
  Object.assign(asked, { pose: shown.pose, moves: asked.moves.slice(asked.sent), sent: 0 });
  if (last && last.revision !== revision) {
    if (shown.home !== last.shown.home) goHome();
    if (sliders.yieldTo(shown.sliders)) scheduler.redraw();
  }
  last = { revision, shown };
  present(shown, bitmap, quality === "sharp");
  return shown.milliseconds;
}

/**
 * @param {ShownPicture} shown
 * @param {ImageBitmap} bitmap
 * @param {boolean} isSharp
 */
function present(shown, bitmap, isSharp) {
  const [width, height] = shown.fitted;
  Object.assign(picture.style, {
    width: `${width / density()}px`,
    height: `${height / density()}px`,
  });
  Object.assign(picture, { width: bitmap.width, height: bitmap.height });
  picture.getContext("bitmaprenderer")?.transferFromImageBitmap(bitmap);
  sliders.show(shown.sliders);
  timeline.show(shown.frames, shown.fps);
  write("#text", shown.text);
  write("#drag-does", shown.flat ? "pan" : "orbit");
  if (isSharp) report("sharp", `${width} × ${height} in ${Math.ceil(shown.milliseconds)} ms`);
  else report("draft", "Sharpening…");
}

/**
 * @param {"draft" | "sharp" | "error" | "offline"} state
 * @param {string} words
 */
function report(state, words) {
  viewport.dataset.state = state;
  write("#status", words);
}

/** @param {unknown} error */
function fail(error) {
  // This is how `fetch` says that nobody answers, which `followFiles` reports.
  if (error instanceof TypeError) return;
  showProblems([{ error: true, message: String(error), help: null, place: null }]);
  report("error", "The picture could not be drawn");
}

/** @param {Move} move */
function moveCamera(move) {
  const previous = view.moves.length > view.sent ? view.moves.at(-1) : undefined;
  const both = previous && combined(previous, move);
  if (both) view.moves.splice(-1, 1, both);
  else if (view.moves.length < MAX_MOVES) view.moves.push(move);
  resetView.disabled = false;
  scheduler.redraw();
}

function goHome() {
  if (resetView.disabled) return;
  view = { pose: null, moves: [], sent: 0 };
  resetView.disabled = true;
  scheduler.redraw();
}

async function copy() {
  if (!last) return;
  try {
    await navigator.clipboard.writeText(last.shown.text);
    write("#notice", "Copied the camera and values. Paste them over those in the scene.");
  } catch {
    find("#scene-text", HTMLDetailsElement).open = true;
    getSelection()?.selectAllChildren(find("#text", HTMLElement));
    write("#notice", "The browser keeps the clipboard closed. The text is selected below.");
  }
}

async function save() {
  if (saving) {
    saving.abort();
    return;
  }
  const { signal } = (saving = new AbortController());
  const frame = last && last.shown.frames > 1 ? `-${timeline.frame}` : "";
  write("#save", "Cancel");
  write("#notice", "Drawing at full quality…");
  try {
    const { reply, png } = await ask("full", signal);
    const problem = reply.problems.find(({ error }) => error);
    if (problem) throw new Error([problem.message, problem.help].filter(Boolean).join("; "));
    const download = `${reply.name.replace(/\.[^.]*$/, "")}${frame}.png`;
    const href = URL.createObjectURL(png);
    Object.assign(document.createElement("a"), { href, download }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    write("#notice", `Saved ${download} to your downloads.`);
  } catch (error) {
    write(
      "#notice",
      signal.aborted || !(error instanceof Error) ? "" : `Not saved: ${error.message}`,
    );
  }
  write("#save", "Save picture");
  saving = null;
}

/** A hidden tab lets go of its connection, since a browser has only six for each server. */
async function followFiles() {
  for (let known = 0; ;) {
    const control = new AbortController();
    document.onvisibilitychange = () => control.abort();
    try {
      if (document.hidden) await new Promise((resolve) => (control.signal.onabort = resolve));
      const response = await fetch(`revision?known=${known}`, { signal: control.signal });
      known = Number(await response.json());
      report("draft", "Drawing…");
      scheduler.restart(viewport.clientWidth * density());
    } catch {
      if (control.signal.aborted) continue;
      known = 0;
      report("offline", "qfs watch has stopped. Waiting for it…");
      await new Promise((resolve) => setTimeout(resolve, 1000));
    }
  }
}

find("#copy", HTMLButtonElement).onclick = copy;
find("#save", HTMLButtonElement).onclick = save;
resetView.onclick = goHome;
followGestures(picture, () => last?.shown.flat ?? false, moveCamera);

addEventListener("keydown", ({ key, target, ctrlKey, metaKey, altKey, repeat }) => {
  const isTyping = target instanceof HTMLInputElement && target.type === "number";
  if (ctrlKey || metaKey || altKey || repeat || isTyping) return;
  if (key.toLowerCase() === "c") void copy();
  if (key.toLowerCase() === "s") void save();
  if (key.toLowerCase() === "r") goHome();
  if (key === " " && !(target instanceof Element && target.matches("button, summary")))
    timeline.toggle();
});
addEventListener("resize", () => scheduler.redraw());
void followFiles();
