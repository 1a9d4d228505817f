// Controls that come and go, adjust their value, or have it changed under the user's hands.

import { KEY, expect } from "../support/webdriver.js";
import { test } from "./probe.js";

const pause = (ms = 800) => new Promise((next) => setTimeout(next, ms));
const text = (tab, selector) => tab.run((it) => document.querySelector(it)?.textContent.trim(), selector);
const value = (tab, selector) => tab.run((it) => document.querySelector(it).value, selector);

test.beforeEach(async ({ tab, site }) => {
  await tab.goto(`${site}/editing`);
  await tab.texts("#toggle").toEqual(["Toggle"]);
});

test("an optional date that was lost with its hidden form gets a message, and can then be submitted blank", async ({ tab }) => {
  await tab.type("[name=day]", "04/30");
  await tab.click("#toggle");
  await tab.click("#toggle");
  await tab.type("[name=name]", "Ada");
  expect(await tab.run(() => [...document.querySelectorAll("[name=day]")].map((it) => [it.value, it.validity.badInput]))).toEqual([["", false]]);
  await tab.click("#submit");
  await tab.sees(() => document.activeElement.matches("[name=day][aria-invalid=true]")).toBe(true);
  expect(await text(tab, "#sent")).toBe("");
  await tab.click("#submit");
  await tab.texts("#sent").toEqual([expect.stringMatching(/^Ada None/)]);
});

test("a slider in a blank form submits what it shows", async ({ tab }) => {
  await tab.type("[name=name]", "Ada");
  const shown = await value(tab, "[name=stars]");
  await tab.click("#submit");
  await expect.poll(() => text(tab, "#sent")).toBe(`Ada None Some(${shown})`);
});

test("a slider whose max is lowered submits what it shows", async ({ tab }) => {
  await tab.type("[name=stars]", KEY.right);
  await tab.run(() => (document.querySelector("[name=stars]").max = 10));
  await tab.type("[name=name]", `Ada`);
  const shown = await value(tab, "[name=stars]");
  await tab.click("#submit");
  await expect.poll(() => text(tab, "#sent")).toBe(`Ada None Some(${shown})`);
});

test("1.05 can be typed into a number input whose db holds a number", async ({ tab }) => {
  await tab.type("#price", "");
  await tab.run(() => document.querySelector("#price").select());
  await tab.keys("1.05");
  await expect.poll(() => text(tab, "#stored-price")).toBe("1.05");
});

test("the caret stays when the db's text grows behind it", async ({ tab }) => {
  await tab.type("#note", `first second${KEY.left.repeat(7)}`);
  await tab.run(() => document.querySelector("#append").click());
  await expect.poll(() => value(tab, "#note")).toBe("first second and more");
  await tab.keys("!");
  await expect.poll(() => value(tab, "#note")).toBe("first! second and more");
});

test("a select shows the db when the text of its options changes", async ({ tab }) => {
  await tab.click("#swap");
  await pause();
  expect(await value(tab, "#town")).toBe(await text(tab, "#stored-town"));
});

test("a script's reset that moves the focus does not erase the stored date", async ({ tab, site }) => {
  await tab.goto(`${site}/controls`);
  await tab.type("#due", "");
  await tab.run(() => (document.querySelector("#due").form.reset(), document.querySelector("#elsewhere").focus()));
  await pause();
  expect(await text(tab, "#stored")).toBe("2030-01-31");
});

test("a multiple select of numbers submits 1.125", async ({ tab }) => {
  await tab.run(() => {
    const select = document.querySelector("[name=sizes]");
    select.options[0].selected = true;
    select.dispatchEvent(new Event("change"));
  });
  await tab.click("#submit");
  await tab.texts("#sent").not.toEqual([""]);
  await tab.texts(".messages p").toEqual([]);
});

test("a moved row that is only text keeps its selection", async ({ tab }) => {
  await tab.texts("#words").toEqual(["alpha beta gamma"]);
  await tab.run(() => {
    const word = document.querySelector("#words").firstChild;
    getSelection().setBaseAndExtent(word, 0, word, 5);
    document.querySelector("#rotate").click();
  });
  await tab.texts("#words").toEqual(["beta gamma alpha"]);
  expect(await tab.run(() => String(getSelection()))).toBe("alpha");
});

test("31 April is not dropped without a message when Enter closes its editor", async ({ tab }) => {
  await tab.run(() => addEventListener("invalid", () => (window.wasTold = true), true));
  await tab.type("#deadline", `04/31/2030${KEY.enter}`);
  await pause();
  expect(await tab.run(() => Boolean(window.wasTold && document.querySelector("#deadline")))).toBe(true);
});
