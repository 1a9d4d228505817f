import { distOf } from "../support/fixtures.js";
import { gatedTracker } from "../support/gate.js";
import { serveSite } from "../support/site.js";
import { KEY, expect, test } from "../support/webdriver.js";

/** How many writes the outbox has on disk. */
const stored = () =>
  new Promise((done) => {
    indexedDB.open("domino.tracker").onsuccess = ({ target: { result: db } }) =>
      (db.transaction("records").objectStore("records").getAll().onsuccess = ({ target }) => (db.close(), done(target.result.filter((it) => it.includes('"Waiting"')).length)));
  });

test("two tabs edit while the API is down and are closed, and a third delivers each write once", async ({ tab }, info) => {
  const [gate, home] = [await gatedTracker(info.outputPath("board.sqlite")), await tab.handle()];
  const one = await tab.open(gate.url);
  await tab.sees(() => document.querySelectorAll(".live, .card").length).toBe(10);
  gate.goDown();
  await tab.type("#new", `One${KEY.enter}`);
  const two = await tab.open(gate.url);
  await tab.sees(() => document.querySelectorAll(".card").length).toBe(10);
  await tab.type("#new", `Two${KEY.enter}`);
  await tab.type("[aria-label=One]", ` ${KEY.right} `);
  await tab.switchTo(one);
  await tab.texts("[aria-label=Doing] [aria-label=One] h3").toEqual(["One"]);
  await tab.type("[aria-label=Two]", KEY.enter);
  await tab.type("[name=title]", `${KEY.end}!${KEY.enter}`);
  await tab.sees(stored).toBe(4);
  for (const handle of [one, two]) await tab.close(handle);

  Object.assign(gate, { isDown: false, isLossy: true });
  await tab.switchTo(home);
  await tab.goto(gate.url);
  await tab.sees(stored).toBe(0);
  expect([await gate.done(), gate.repeats]).toEqual([["added One", "added Two", "moved to Doing One", "edited Two!"], 4]);
  await tab.goto("about:blank");
  await gate.stop();
});

test("rows are saved at once from two tabs, load again, and are erased in both", async ({ tab }) => {
  const [site, one] = [await serveSite(distOf("disk")), await tab.handle()];
  const send = (event) => tab.run((event) => domino.dispatch(event), event);
  const saved = () => tab.sees(() => domino.db().status.is_saved && domino.db().rows.length);
  await tab.goto(site.url);
  await saved().toBe(0);
  await send({ Fill: 4100 });
  await saved().toBe(4100);
  await tab.run(() => (new BroadcastChannel("go").onmessage = ({ data }) => domino.dispatch({ Put: [5000 + data, "one"] })) && 0);
  const two = await tab.open(site.url);
  await saved().toBe(4100);
  await tab.run(() => [...Array(20).keys()].forEach((id) => setTimeout(() => (new BroadcastChannel("go").postMessage(id), domino.dispatch({ Put: [6000 + id, "two"] })), id * 5)));
  await saved().toBe(4140);
  const rows = await tab.run(() => domino.db().rows);
  await tab.switchTo(one);
  await tab.sees(() => domino.db().rows).toEqual(rows);
  await send("Erase");
  await tab.switchTo(two);
  await saved().toBe(0);
  await tab.close(two);
  await tab.switchTo(one);
  site.close();
});
