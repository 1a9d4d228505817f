// What a visitor downloads: the wasm and its JavaScript, with Brotli at its highest level.

import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { brotliCompressSync } from "node:zlib";
import { distOf, print } from "./support.js";

/** @param {string} name */
export function kilobytes(name) {
  const files = readdirSync(distOf(name), { recursive: true, encoding: "utf8" }).filter((file) => /\.(wasm|js)$/.test(file));
  return files.reduce((sum, file) => sum + brotliCompressSync(readFileSync(join(distOf(name), file))).length, 0) / 1000;
}

export async function size() {
  const [rows, leptos, todomvc, conduit, tracker] = ["rows", "rows-leptos", "todomvc", "conduit", "tracker"].map(kilobytes);
  print(
    ["bundle", "Brotli, kB"],
    [["rows", rows], ["rows-leptos", leptos], ["the difference", rows - leptos], ["todomvc", todomvc], ["conduit", conduit], ["tracker", tracker]],
  );
}
