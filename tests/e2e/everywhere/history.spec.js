import { expect } from "../support/webdriver.js";
import { test } from "./probe.js";

const address = (tab) => tab.sees(() => location.href.slice(location.origin.length));
const shows = (tab, text) => tab.texts("h1").toEqual([text]);
const follow = (tab, path) => tab.click(`nav a[href$="${path}"]`);

/** Home, the list, and then the editor with unsaved changes. */
async function edit(tab, site, onEachPage = () => {}) {
  await tab.goto(`${site}/`);
  for (const [path, page] of [["/list", "List"], ["/edit", "Edit"]]) {
    await follow(tab, path);
    await shows(tab, `${page} by Some(Push)`);
    await tab.run(onEachPage);
  }
  await tab.type("[aria-label=draft]", "x");
}

async function backIsHeld(tab) {
  await tab.back();
  await tab.texts("li").toEqual(["unsaved changes"]);
  await address(tab).toBe("/sub/edit");
}

test("a slider may move the address more often than the browser allows", async ({ tab, site }) => {
  await tab.goto(`${site}/`);
  await shows(tab, "Home by Some(Load)");
  await tab.run(async () => {
    const slider = document.querySelector("[type=range]");
    for (let at = 1; at <= 240; at++) {
      slider.value = at;
      slider.dispatchEvent(new Event("input"));
      await new Promise((next) => setTimeout(next, 5));
    }
  });
  await shows(tab, "Slide(240) by Some(Replace)");
  await address(tab).toBe("/sub/slide/240");
  await follow(tab, "/edit");
  await address(tab).toBe("/sub/edit");
  await tab.back();
  await shows(tab, "Slide(240) by Some(Traverse)");
});

test("when a script has used up the browser's patience, a link works and the address catches up", async ({ tab, site }) => {
  await tab.goto(`${site}/`);
  await shows(tab, "Home by Some(Load)");
  const whileRefusing = await tab.run(async () => {
    try {
      for (let n = 0; n < 1100; n++) history.replaceState(null, "");
    } catch {}
    document.querySelector("[href$='/edit']").click();
    await new Promise((next) => setTimeout(next, 50));
    return [location.pathname, document.querySelector("h1").textContent];
  });
  test.expect(whileRefusing).toEqual(["/sub/", "Edit by Some(Push)"]);
  await test.expect.poll(() => tab.run(() => location.pathname), { timeout: 35_000 }).toBe("/sub/edit");
  await tab.back();
  await shows(tab, "Home by Some(Traverse)");
});

for (const [how, wipe] of [
  ["an object", () => history.replaceState({}, "")],
  ["null", () => history.replaceState(null, "", location.href)],
  ["a string", () => history.replaceState("mine", "")],
  ["the prototype's method", () => History.prototype.replaceState.call(history, null, "")],
]) {
  test(`Back is held once after a script has replaced the state with ${how}`, async ({ tab, site }) => {
    await edit(tab, site, wipe);
    await backIsHeld(tab);
    await tab.click("#discard");
    await shows(tab, "List by Some(Traverse)");
    await tab.texts("li").toEqual(["unsaved changes"]);
  });
}

test("a Back that was held goes back, and the next goes further back", async ({ tab, site }) => {
  await edit(tab, site);
  await backIsHeld(tab);
  await tab.click("#discard");
  await shows(tab, "List by Some(Traverse)");
  await tab.back();
  await shows(tab, "Home by Some(Traverse)");
});

test("another script's entry is a navigation, and keeps its state", async ({ tab, site }) => {
  await tab.goto(`${site}/`);
  await shows(tab, "Home by Some(Load)");
  await tab.run(() => history.pushState({ mine: 1 }, "", "/sub/old"));
  await shows(tab, "List by Some(Replace)");
  await tab.sees(() => [location.pathname, history.state.mine]).toEqual(["/sub/list", 1]);
  await tab.back();
  await shows(tab, "Home by Some(Traverse)");
});

for (const [mode, start, end] of [
  ["history", "/list", "/sub/list#row150"],
  ["hash", "/hash#/list", "/sub/hash#/list#row150"],
]) {
  test(`an anchor scrolls, survives a reload and is a step back, in ${mode} mode under a <base>`, async ({ tab, site }) => {
    const isInView = () => Math.abs(document.querySelector("#row150").getBoundingClientRect().top) < 5;
    await tab.goto(site + start);
    await tab.texts("#row150").toEqual(["item 150"]);
    await tab.click("[href='#row150']");
    await address(tab).toBe(end);
    await tab.sees(isInView).toBe(true);
    await tab.reload();
    await shows(tab, "List by Some(Load)");
    await tab.sees(isInView).toBe(true);
    await tab.back();
    await address(tab).toBe(`/sub${start}`);
    await tab.sees(() => scrollY).toBe(0);
  });
}

test("a page that comes back from the back-forward cache goes on working", async ({ tab, site }) => {
  // A busy browser may drop a page from that cache. One that the app keeps out of it fails each time.
  await expect(async () => {
    await tab.goto(`${site}/`);
    await follow(tab, "/edit");
    await shows(tab, "Edit by Some(Push)");
    await tab.run(() => addEventListener("pagehide", () => (window.wasKept = document.querySelector("[aria-label=draft]").value = "restored")));
    await tab.click("#leave");
    await tab.texts("body").toEqual(["outside the app"]);
    await tab.back();
    await tab.texts("h1").toEqual([expect.stringContaining("Edit")]);
    expect(await tab.run(() => window.wasKept)).toBeTruthy();
  }).toPass({ timeout: 60_000 });
  await shows(tab, "Edit by Some(Push)");
  await tab.sees(() => document.querySelector("[aria-label=draft]").value).toBe("");
  await tab.back();
  await shows(tab, "Home by Some(Traverse)");
});
