// everywhere/journeys.spec.js drives this build.

import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { distOf, expect, test } from "./support/fixtures.js";

const code = (build) =>
  readdirSync(distOf(build))
    .filter((file) => /\.(wasm|js)$/.test(file))
    .map((file) => readFileSync(join(distOf(build), file), "latin1"))
    .join("");

test("a release build holds none of the developer tools that a debug build holds", () => {
  const traces = ["__REDUX_DEVTOOLS_EXTENSION__", "domino.devtools", "domino-recording", "attachShadow"];
  const found = (build) => traces.filter((trace) => code(build).includes(trace));
  expect(found("todomvc")).toEqual(traces);
  expect(found("todomvc-release")).toEqual([]);
});

test("an app without an operator holds none of their code", () => {
  const hasOperators = (build) => /subscription(::|4)live/.test(code(build));
  expect([hasOperators("todomvc"), hasOperators("conduit")]).toEqual([true, false]);
});
