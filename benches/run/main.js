// Runs the benchmarks on the apps in dist/bench, which scripts/bench builds.

import { cpus } from "node:os";
import { chromium } from "@playwright/test";
import { launchOptions } from "../../tests/e2e/support/browser.js";
import { grid, todos } from "./apps.js";
import { disk } from "./disk.js";
import { edit } from "./edit.js";
import { flood } from "./flood.js";
import { live } from "./live.js";
import { memory } from "./memory.js";
import { reload } from "./reload.js";
import { save } from "./save.js";
import { size } from "./size.js";
import { article, pages } from "./ssr.js";
import { table } from "./table.js";

/** @type {Record<string, (browser: import("@playwright/test").Browser) => Promise<void>>} */
const all = { table, edit, live, grid, todos, save, disk, flood, size, memory, pages, article, reload };
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(all);
const unknown = chosen.find((name) => !Object.hasOwn(all, name));
if (unknown) {
  console.error(`There is no benchmark named '${unknown}'. There are: ${Object.keys(all).join(" ")}`);
  process.exit(2);
}

const browser = await chromium.launch(launchOptions);
console.log(`Chromium ${browser.version()}, ${cpus().length} × ${cpus()[0].model}`);
for (const name of chosen) await all[name](browser);
await browser.close();
