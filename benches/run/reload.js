// From saving a file under `trunk serve` to the restored page, in this checkout and in an earlier commit.

import { execSync, spawn } from "node:child_process";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { serveSite } from "../../tests/e2e/support/site.js";
import { distOf, median, print } from "./support.js";

const root = fileURLToPath(new URL("../..", import.meta.url));
const AGAINST = process.env.AGAINST ?? "090c56b";
const ROUNDS = 3;

/**
 * The page, and edits that each add something at a mark, so that they can be repeated.
 *
 * @type {Record<string, { page: string, edits: Record<string, [string, string, (round: number) => string]> }>}
 */
const APPS = {
  todomvc: {
    page: "index.html",
    edits: {
      "a text": ["views.rs", '<h1>"todos', () => "!"],
      "a new element": ["views.rs", '<header class="header">', (round) => `<p>{move || ${round}}</p>`],
      "a new field": ["db.rs", "pub draft: String,", (round) => `#[serde(default)] pub field${round}: u8,`],
    },
  },
  conduit: {
    page: "examples/conduit/index.html",
    edits: {
      "a text": ["shell.rs", '"There is no such', () => "!"],
      "a new element": ["pages/auth/view.rs", "<h1>{title}</h1>", (round) => `<p>{move || ${round}}</p>`],
      "a new field": ["app.rs", "pub route: Page,", (round) => `#[serde(default)] pub field${round}: u8,`],
    },
  },
};

/**
 * Serves a copy, which has a target folder of its own.
 *
 * @param {import("@playwright/test").Browser} browser
 * @param {string} app
 * @param {string} side
 * @param {string} archive a command that prints the files as a tar archive
 */
async function serve(browser, app, side, archive) {
  const copy = distOf(`reload/${side}`);
  // Only to find a free port.
  const probe = await serveSite(copy);
  const { port } = new URL(probe.url);
  await probe.close();
  rmSync(copy, { recursive: true, force: true });
  mkdirSync(copy, { recursive: true });
  execSync(`${archive} | tar -xmf - -C "$COPY"`, { cwd: root, env: { ...process.env, COPY: copy } });
  const env = { ...process.env, CARGO_TARGET_DIR: `${copy}-target`, CARGO_INCREMENTAL: "1", NO_COLOR: "true" };
  const trunk = spawn("trunk", ["serve", APPS[app].page, "--port", port], { cwd: copy, env, stdio: "ignore" });
  const url = `http://127.0.0.1:${port}/`;
  while (!(await fetch(url).then((reply) => reply.ok, () => false))) {
    if (trunk.exitCode !== null) throw new Error(`trunk has stopped in ${copy}`);
    await sleep(1000);
  }
  const page = await browser.newPage();
  await page.goto(url);

  /** @param {string} file @param {string} mark @param {string} addition */
  async function edit(file, mark, addition) {
    // Until the other side's trunk, which may build twice for one save, is at rest.
    await sleep(4000);
    const path = join(copy, "examples", app, "src", file);
    const [text, before] = [readFileSync(path, "utf8"), await page.locator("link[href$='.wasm']").getAttribute("href")];
    if (!text.includes(mark)) throw new Error(`${path} has no ${mark}`);
    const began = performance.now();
    writeFileSync(path, text.replace(mark, () => mark + addition));
    const isRestored = (/** @type {string | null} */ old) => "domino" in window && document.querySelector("link[href$='.wasm']")?.getAttribute("href") !== old;
    await page.waitForFunction(isRestored, before, { timeout: 180_000, polling: 20 });
    return (performance.now() - began) / 1000;
  }
  return { edit, stop: () => page.close().then(() => trunk.kill()) };
}

/** @param {import("@playwright/test").Browser} browser */
export async function reload(browser) {
  const rows = [];
  for (const [app, { edits }] of Object.entries(APPS)) {
    const sides = await Promise.all([
      serve(browser, app, "now", "git ls-files -z | tar --null -T - -cf -"),
      serve(browser, app, "earlier", `git archive ${AGAINST}`),
    ]);
    try {
      for (const [name, [file, mark, addition]] of Object.entries(edits)) {
        /** @type {number[][]} */
        const times = [[], []];
        for (let round = 1; round <= ROUNDS; round++) {
          for (const [index, side] of sides.entries()) times[index].push(await side.edit(file, mark, addition(round)));
        }
        const [now, earlier] = times.map(median);
        rows.push([app, name, now, earlier, now / earlier]);
      }
    } finally {
      await Promise.all(sides.map((side) => side.stop()));
    }
  }
  print(["app", "edit", "now, s", `${AGAINST}, s`, "ratio"], rows);
}
