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

test("a component whose part did not change does not render again, wherever its row moves", async ({ page }) => {
  const rendersAfter = (action) =>
    page.evaluate(async (action) => {
      renders.length = 0;
      domino.dispatch(action);
      await new Promise(requestAnimationFrame);
      return renders;
    }, action);
  const rows = (...rows) => ({ type: "rows", payload: rows.map(([id, n]) => ({ id, tags: { n } })) });
  await expect(page.getByRole("button")).toHaveText("count 0");
  expect(await rendersAfter(rows([1, 0], [2, 0], [3, 0]))).toEqual(["list", 1, 2, 3]);
  expect(await rendersAfter({ type: "count/add", payload: { by: 1 } })).toEqual([]);
  expect(await rendersAfter(rows([3, 0], [2, 5]))).toEqual(["list", 2]);
  await expect(page.locator("p")).toHaveText(['{"id":3,"tags":{"n":0}}', '{"id":2,"tags":{"n":5}}']);
});

test("a member named __proto__ stays a member", async ({ page }) => {
  const json = await page.evaluate(() => {
    for (const n of [1, 2]) domino.dispatch({ type: "rows", payload: JSON.parse(`[{"id":1,"tags":{"__proto__":${n}}}]`) });
    return JSON.stringify(domino.getState().rows);
  });
  expect(json).toBe('[{"id":1,"tags":{"__proto__":2}}]');
});

test("what a subscriber dispatches is applied on return, and a long chain of them ends well", async ({ page }) => {
  const seen = await page.evaluate(() => {
    const [seen, add] = [[], () => domino.dispatch({ type: "count/add", payload: { by: 1 } })];
    domino.subscribe(() => {
      if (domino.getState().count >= 3) return;
      add();
      seen.push(domino.getState().count);
    });
    add();
    domino.subscribe(() => domino.getState().count < 5000 && add());
    add();
    return seen;
  });
  expect(seen).toEqual([3, 3]);
  await expect(page.getByRole("button")).toHaveText("count 5000");
});

test("the middleware shares actions out, and what Domino sends to Redux does not come back", async ({ page }) => {
  const state = await page.evaluate(() => {
    for (const action of [{ type: "count/add", payload: { by: 5 } }, { type: "other", payload: 1 }, { type: "echo" }, { type: "greet" }]) {
      redux.dispatch(action);
    }
    return domino.getState();
  });
  expect(state).toEqual({ count: 5, greeting: "Hello, Ada", rows: [] });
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

test.describe("a store with nested rows", () => {
  test.beforeEach(async ({ page }) => {
    await page.evaluate(() => {
      window.inbox = wasmBindings.create_inbox();
      window.thread = (id, unread = 0) => ({ id, unread, people: [`person ${id}`] });
      window.load = (threads, prices = {}) => (inbox.dispatch({ type: "Loaded", payload: { threads, prices } }), inbox.getState());
    });
  });

  test("a row that changes and moves keeps its unchanged parts", async ({ page }) => {
    const isSame = await page.evaluate(() => {
      const before = load([thread(1), thread(2), thread(3)]);
      return load([thread(3, 1), thread(1), thread(2)]).threads[0].people === before.threads[2].people;
    });
    expect(isSame).toBe(true);
  });

  test("a HashMap that is loaded again with the same content stays the same object", async ({ page }) => {
    const isSame = await page.evaluate(() => {
      const prices = Object.fromEntries([..."abcdefghijklmnop"].map((name, at) => [name, at]));
      return load([], prices).prices === load([], prices).prices;
    });
    expect(isSame).toBe(true);
  });

  test("a component that sorts the state in place does not make later states wrong", async ({ page }) => {
    const threads = await page.evaluate(() => {
      load([thread(1), thread(2), thread(3)]).threads.sort((a, b) => b.id - a.id);
      return load([thread(1, 7), thread(2), thread(3)]).threads.map(({ id, unread }) => `${id}: ${unread}`);
    });
    expect(threads).toEqual(["1: 7", "2: 0", "3: 0"]);
  });
});
