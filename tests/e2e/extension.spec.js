// Against the real page script of Redux DevTools. The test plays the extension's other half.

import { fileURLToPath } from "node:url";
import { expect, testOf } from "./support/fixtures.js";
import { send } from "./support/lab.js";

const test = testOf("lab");
const script = new URL("../../node_modules/electron-devtools-vendor/extensions/redux-devtools/page.bundle.js", import.meta.url);
const count = (page, text) => expect(page.locator("h1")).toHaveText(text);
const heard = (page, type) => page.evaluate((type) => heard.filter((message) => message.type === type), type);
const tell = (page, message) =>
  page.evaluate((message) => postMessage({ source: "@devtools-extension", id: String(heard.at(-1).instanceId), ...message }, "*"), message);
const dispatch = (page, payload) => tell(page, { type: "DISPATCH", payload });

test.beforeEach(async ({ page }) => {
  await page.addInitScript({ path: fileURLToPath(script) });
  await page.addInitScript(() => {
    window.heard = [];
    addEventListener("message", ({ data }) => data?.source === "@devtools-page" && data.instanceId && heard.push(data));
  });
  await page.goto("/");
  await send(page, { Add: 1 }, "Roll", { Add: 2 }, "Double");
  await expect.poll(() => heard(page, "ACTION")).toHaveLength(4);
});

test("it is initialised first, and then gets each action with its state", async ({ page }) => {
  const types = await page.evaluate(() => heard.map((message) => message.type).filter((type) => type !== "INIT_INSTANCE"));
  expect(types[0]).toBe("INIT");
  expect((await heard(page, "INIT"))[0].libConfig.features.import).toBe("custom");
  const last = (await heard(page, "ACTION")).at(-1);
  expect([JSON.parse(last.action).action.type, JSON.parse(last.payload).count]).toEqual(["Double", 6]);
});

test("a jump keeps integers that JavaScript cannot", async ({ page }) => {
  const rolled = await page.locator("#large").textContent();
  await dispatch(page, { type: "JUMP_TO_ACTION", actionId: 2 });
  await count(page, "1");
  await expect(page.locator("#large")).toHaveText(rolled);
  await dispatch(page, { type: "JUMP_TO_STATE", index: 4 });
  await count(page, "6");
});

test("commit, rollback, reset and dispatch", async ({ page }) => {
  await dispatch(page, { type: "COMMIT" });
  await tell(page, { type: "ACTION", payload: '{"Add":10}' });
  await count(page, "16");
  await dispatch(page, { type: "JUMP_TO_ACTION", actionId: 0 });
  await count(page, "6");
  await dispatch(page, { type: "JUMP_TO_ACTION", actionId: 1 });
  await count(page, "16");
  await dispatch(page, { type: "ROLLBACK" });
  await count(page, "6");
  await dispatch(page, { type: "RESET" });
  await count(page, "0");
});

test("a toggle sends the new history, and importing that gives the same db", async ({ page }) => {
  const rolled = await page.locator("#large").textContent();
  await dispatch(page, { type: "TOGGLE_ACTION", id: 3 });
  await count(page, "2");
  await expect.poll(() => heard(page, "STATE")).toHaveLength(1);
  const [{ payload, actionsById, computedStates }] = await heard(page, "STATE");
  expect(payload.skippedActionIds).toEqual([3]);

  await dispatch(page, { type: "RESET" });
  await count(page, "0");
  const state = JSON.stringify({ ...payload, actionsById: JSON.parse(actionsById), computedStates: JSON.parse(computedStates) });
  await tell(page, { type: "IMPORT", state });
  await count(page, "2");
  await expect(page.locator("#large")).toHaveText(rolled);
  await tell(page, { type: "IMPORT", state: '{"other":1}' });
  await expect(page.getByRole("alert")).toContainText("not from Domino");
});
