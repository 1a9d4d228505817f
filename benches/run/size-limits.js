// For CI. A limit is less than a kilobyte above the figure in docs/performance.md: move the two together.

import { kilobytes } from "./size.js";

/** @type {[string, number, number][]} */
const bundles = [
  ["rows, over rows-leptos,", kilobytes("rows") - kilobytes("rows-leptos"), 29],
  ["todomvc", kilobytes("todomvc"), 176.4],
];
for (const [name, size, limit] of bundles) {
  console.log(`${name} is ${size.toFixed(1)} kB of Brotli, and may be ${limit}`);
  if (size > limit) process.exitCode = 1;
}
