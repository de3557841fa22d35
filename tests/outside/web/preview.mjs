// A running `qfs watch` in a scratch folder, and Chromium. The benchmark uses these too.

/** @import { Browser, BrowserContextOptions, Page } from "playwright-core" */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { chromium } from "playwright-core";

export const JULIA = "julia_fractal <-0.083, 0, -0.83, -0.025>\n";

/** @returns {Promise<Browser>} the one that CHROMIUM names, or else the one on the PATH */
export function launch() {
  const candidates = (process.env.PATH ?? "")
    .split(delimiter)
    .map((folder) => join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM ?? candidates.find(existsSync);
  if (!executablePath) throw new Error("chromium is not on the PATH; install it, or set CHROMIUM");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

export class Preview {
  folder = mkdtempSync(join(tmpdir(), "qfs-watch-"));
  url = "";
  /** @type {import("node:child_process").ChildProcess | undefined} */
  process;

  /** @param {string} qfs the program */
  constructor(qfs) {
    this.qfs = resolve(qfs);
  }

  /** @param {string[]} args the scene, and options */
  async start(...args) {
    const all = [
      "watch",
      "--quiet",
      "--no-open",
      "--port",
      new URL(this.url || "http://localhost").port || "0",
      ...args,
    ];
    const server = spawn(this.qfs, all, { cwd: this.folder, stdio: ["ignore", "pipe", "inherit"] });
    this.process = server;
    for await (this.url of createInterface(server.stdout)) return;
    throw new Error("qfs watch printed no address");
  }

  async stop() {
    if (this.process?.kill()) await once(this.process, "exit");
    this.process = undefined;
  }

  async remove() {
    await this.stop();
    rmSync(this.folder, { recursive: true });
  }

  /**
   * @param {string} name
   * @param {string} text
   */
  write(name, text) {
    writeFileSync(join(this.folder, name), text);
  }

  /**
   * Saves as many editors do: under another name, which then takes the file's place.
   * @param {string} name
   * @param {string} text
   */
  replace(name, text) {
    this.write(`${name}~`, text);
    renameSync(join(this.folder, `${name}~`), join(this.folder, name));
  }

  /**
   * @param {Browser} browser
   * @param {BrowserContextOptions} options
   * @returns {Promise<Page>}
   */
  async open(browser, options) {
    const page = await browser.newPage(options);
    await page.goto(this.url);
    return page;
  }
}
