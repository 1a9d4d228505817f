// Anchors and clicks, as they behave without a router.

import { KEY, expect } from "../support/webdriver.js";
import { test } from "./probe.js";

const pause = (ms = 800) => new Promise((next) => setTimeout(next, ms));
const text = (tab, selector) => tab.run((it) => document.querySelector(it)?.textContent.trim(), selector);
const address = (tab) => tab.run(() => location.href.slice(location.origin.length));
const shows = (tab, page) => expect.poll(() => text(tab, "h1")).toBe(page);
const addLink = (tab, html) => tab.run((it) => document.querySelector("nav").insertAdjacentHTML("beforeend", it), html);

test("the same anchor three times is one step back in hash mode", async ({ tab, site }) => {
  await tab.goto(`${site}/hash#/list`);
  await tab.texts("#row150").toEqual(["item 150"]);
  for (const _ of [1, 2, 3]) await tab.click("[href='#row150']").then(() => pause(300));
  await tab.back();
  await expect.poll(() => address(tab)).toBe("/sub/hash#/list");
});

test("Back stays Back after a script has called location.replace with a fragment", async ({ tab, site }) => {
  await tab.goto(`${site}/`);
  for (const page of ["list", "edit"]) await tab.click(`nav a[href$="/${page}"]`);
  await shows(tab, "Edit by Some(Push)");
  await tab.type("[aria-label=draft]", "x");
  await tab.run(() => location.replace(`${location.pathname}#section`));
  await pause(300);
  await tab.back();
  await pause(1500);
  expect(await address(tab)).toMatch(/^\/sub\/edit/);
  await tab.click("#discard");
  await pause(1500);
  expect([await text(tab, "h1"), await address(tab)]).toEqual(["List by Some(Traverse)", "/sub/list"]);
  await tab.back();
  await shows(tab, "Home by Some(Traverse)");
});

test("a checkbox in a link is ticked, as it is without the router", async ({ tab, site }) => {
  await tab.goto(`${site}/`);
  await shows(tab, "Home by Some(Load)");
  for (const rel of ["external", "next"]) {
    await addLink(tab, `<a rel="${rel}" href="/sub/edit"><input type="checkbox" id="${rel}"> row</a>`);
    await tab.click(`#${rel}`);
    await pause();
    expect([rel, await text(tab, "h1"), await tab.run((it) => document.getElementById(it)?.checked, rel)]).toEqual([rel, "Home by Some(Load)", true]);
  }
});

test("Tab goes on from the anchor that a link to another page has led to", async ({ tab, site }) => {
  await tab.goto(`${site}/`);
  await shows(tab, "Home by Some(Load)");
  await addLink(tab, '<a id="deep" href="/sub/list#row150">deep</a>');
  await tab.click("#deep");
  await tab.texts("#row150").toEqual(["item 150"]);
  await pause();
  await tab.keys(KEY.tab);
  expect(await tab.run(() => document.activeElement.textContent)).toBe("item 150");
});
