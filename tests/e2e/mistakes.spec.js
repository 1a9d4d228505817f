// What the compiler says to likely mistakes, in a build for the browser as `trunk serve` makes it.

import { spawnSync } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { expect, test } from "@playwright/test";

const programs = new URL("../mistakes/src/bin/", import.meta.url);

test.describe.configure({ mode: "default", timeout: 600_000 });

for (const file of readdirSync(programs)) {
  const name = file.replace(".rs", "");
  test(`${name.replaceAll("_", " ")}: the error names the cause and the fix`, () => {
    const build = ["build", "--locked", "--color=never", "--target=wasm32-unknown-unknown", "--features=wrong", "--bin", name];
    const { status, stderr } = spawnSync("cargo", build, { cwd: programs, encoding: "utf8" });
    const wanted = [...readFileSync(new URL(file, programs), "utf8").matchAll(/^\/\/ says: (.*)$/gm)];
    expect([status, wanted.length > 0]).toEqual([101, true]);
    for (const [, words] of wanted) expect(stderr).toContain(words);
  });
}
