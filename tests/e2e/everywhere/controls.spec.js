// What takes a real keyboard and mouse. The rest is in tests/browser.

import { KEY, expect } from "../support/webdriver.js";
import { test } from "./probe.js";

test.beforeEach(({ tab, site }) => tab.goto(`${site}/controls`));

const messages = (tab) => tab.texts(".messages p");
const isBad = (tab, selector) => tab.sees((it) => document.querySelector(it).validity.badInput, selector);

for (const [what, field, keys, message] of [
  ["31 April", "day", "04/31/2030", /no such day/],
  ["a date without a year", "day", "04/30", /not complete/],
  ["the year 26", "day", "04/30/26", /year in full/],
  ["12-5 as a number", "weight", "12-5", /Enter a number/],
]) {
  test(`${what} is not submitted, gets a message, and is cleared by Reset`, async ({ tab }) => {
    await tab.type("[name=name]", "Ada");
    await tab.type(`[name=${field}]`, keys);
    await tab.click("#submit");
    await messages(tab).toEqual([expect.stringMatching(message)]);
    await tab.texts("#sent").toEqual([""]);
    await tab.click("#reset");
    await messages(tab).toEqual([]);
    await isBad(tab, `[name=${field}]`).toBe(false);
    await tab.type("[name=name]", `Ada${KEY.enter}`);
    await tab.texts("#sent").toEqual(["Ada None None"]);
  });
}

test("a date and a number that the browser has read are submitted", async ({ tab }) => {
  await tab.type("[name=day]", "04/30/2030");
  await tab.type("[name=weight]", "1.125");
  await tab.type("[name=name]", `Ada${KEY.enter}`);
  await tab.texts("#sent").toEqual(['Ada Some("2030-04-30") Some(1.125)']);
});

test("one click on a button below a field that is left with a message is enough", async ({ tab }) => {
  await tab.click("[name=name]");
  await tab.click("#cancel");
  await tab.texts("#sent").toEqual(["cancelled"]);
  await messages(tab).toEqual(["Enter a name."]);
  await tab.click("[name=name]");
  await tab.click("#reset");
  await messages(tab).toEqual([]);
});

test("half a date does not erase the db's, is reported, and gives way when it is left again", async ({ tab }) => {
  await tab.type("#due", KEY.backspace);
  await isBad(tab, "#due").toBe(true);
  await tab.run(() => document.querySelector("#due").addEventListener("invalid", () => (window.wasReported = true)));
  await tab.click("#elsewhere");
  await tab.sees(() => [window.wasReported, document.activeElement.id]).toEqual([true, "due"]);
  await tab.run(() => document.querySelector("#due").blur());
  await tab.sees(() => document.querySelector("#due").value).toBe("2030-01-31");
  await tab.texts("#stored").toEqual(["2030-01-31"]);
});

test("a click on a plain form's reset button leaves its controls with the db", async ({ tab }) => {
  await tab.run(() => addEventListener("reset", () => setTimeout(() => (window.wasReset = true))));
  await tab.click("#plain-reset");
  await tab.sees(() => window.wasReset && document.querySelector("#due").value).toBe("2030-01-31");
});

test("a row that typing moves keeps the focus and the caret", async ({ tab }) => {
  await tab.type("li input", `eg${KEY.left}g`);
  await tab
    .sees(() => [...document.querySelectorAll("li input")].map((it) => (it === document.activeElement ? [it.value, it.selectionStart] : it.value)))
    .toEqual(["apple", "bread", "dates", ["egg", 2]]);
});
