import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import { expect, testOf } from "./support/fixtures.js";

const test = testOf("bridge");
const entry = fileURLToPath(new URL("apps/bridge/react.js", import.meta.url));

test.beforeEach(async ({ page }) => {
  const { outputFiles } = buildSync({ entryPoints: [entry], bundle: true, write: false });
  await page.goto("/");
  await page.waitForFunction(() => window.wasmBindings);
  await page.addScriptTag({ content: outputFiles[0].text });
});

test("react-redux renders the store and dispatches to it", async ({ page }) => {
  await page.getByRole("button", { name: "count 0" }).click();
  await page.getByRole("button", { name: "count 2" }).click();
  await expect(page.getByRole("button")).toHaveText("count 4");
});

test("the state is the same object until the db changes, and a subscriber can leave", async ({ page }) => {
  const facts = await page.evaluate(() => {
    const [before, add] = [domino.getState(), (by) => domino.dispatch({ type: "count/add", payload: { by } })];
    let calls = 0;
    const unsubscribe = domino.subscribe(() => calls++);
    add(0);
    const same = domino.getState() === before;
    add(1);
    unsubscribe();
    unsubscribe();
    add(1);
    return { same, calls, count: domino.getState().count };
  });
  expect(facts).toEqual({ same: true, calls: 1, count: 2 });
});

test("the middleware shares actions out, and what Domino sends to Redux does not come back", async ({ page }) => {
  const state = await page.evaluate(() => {
    for (const action of [{ type: "count/add", payload: { by: 5 } }, { type: "other", payload: 1 }, { type: "echo" }, { type: "greet" }]) {
      redux.dispatch(action);
    }
    return domino.getState();
  });
  expect(state).toEqual({ count: 5, greeting: "Hello, Ada" });
  await expect(page.locator("output")).toHaveText("other:1 echo:5");
});

test("a malformed action throws an error that names the cause, and changes nothing", async ({ page }) => {
  const messages = await page.evaluate(() => {
    const circular = {};
    circular.self = circular;
    return [null, { type: "nope" }, { type: "count/add", payload: { by: "2" } }, { type: "count/add", payload: circular }].map((action) => {
      try {
        domino.dispatch(action);
      } catch (error) {
        return error.message;
      }
    });
  });
  [/string `type`/, /no event `nope`; there are: count\/add/, /at count\/add\.by: invalid type/, /not JSON.*circular/].forEach(
    (pattern, index) => expect(messages[index]).toMatch(pattern),
  );
  await page.getByRole("button", { name: "count 0" }).click();
  await expect(page.getByRole("button")).toHaveText("count 2");
});
