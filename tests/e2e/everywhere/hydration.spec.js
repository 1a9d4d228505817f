// A server's page under a strict policy, before and after the app takes it over.

import { fileURLToPath } from "node:url";
import { startServer } from "../support/server.js";
import { KEY, expect, test as base } from "../support/webdriver.js";

const test = base.extend({
  site: async ({}, use) => {
    const server = await startServer("served");
    await use(server.url);
    await server.stop();
  },
});

const db = () => JSON.parse(document.querySelector("#db").textContent);

/** Notes the server's nodes, and any complaint from here on. */
async function open(tab, url) {
  await tab.goto(url);
  await tab.sees(() => typeof start).toBe("function");
  await tab.run(() => {
    window.sent = [...document.querySelectorAll("body :not(style, #numbers *)")];
    window.sentRow = document.querySelector("[aria-posinset='12']");
    console.error = console.warn = (message) => (window.thrown ??= []).push(message);
    addEventListener("securitypolicyviolation", (event) => console.error(event.violatedDirective));
  });
}

async function hydrate(tab) {
  await tab.run(() => start());
  await tab.sees(() => JSON.parse(document.querySelector("#db").textContent).ticks).toBeGreaterThan(0);
}

const controls = () =>
  ["name", "note", "agreed", "colour", "toppings"].map((id) => document.getElementById(id))
    .map((it) => (it.type == "checkbox" ? it.checked : it.value))
    .concat(document.querySelector("[name=size]:checked").value);

test("the page shows the db, and hydration keeps its nodes, fetches nothing and sends nothing", async ({ tab, site }) => {
  await open(tab, `${site}/?wait`);
  const [sent, shown] = [await tab.run(db), ["Ada", "\nHello", false, "2", "1", "2"]];
  await tab.sees(controls).toEqual(shown);
  await tab.texts("#songs li").toEqual(["One", "<b>Two</b>", "Three"]);
  await hydrate(tab);
  await tab.sees(controls).toEqual(shown);
  expect({ ...(await tab.run(db)), ticks: 0 }).toEqual(sent);
  await tab.sees(() => [...sent, sentRow].filter((it) => !it.isConnected).length).toBe(0);
  await tab.sees(() => performance.getEntriesByType("resource").filter((it) => it.name.includes("/api/")).length).toBe(0);
  await tab.sees(() => document.activeElement.id).toBe("name");

  await tab.type("#songs li", " \uE015 ");
  await tab.texts("#songs li").toEqual(["<b>Two</b>", "One", "Three"]);
  await tab.click("#counter");
  await tab.texts("#counter").toEqual(["1"]);
});

test("what was typed, ticked, chosen, clicked and scrolled before the wasm came is kept", async ({ tab, site }) => {
  await open(tab, `${site}/?wait`);
  await tab.type("#name", `${KEY.end} L`);
  for (const selector of ["#agreed", "[name=size][value='1']"]) await tab.click(selector);
  await tab.choose("#files", fileURLToPath(import.meta.url));
  await tab.type("[name=user]", "ad");
  await tab.run(() => {
    [colour.value, toppings.options[2].selected, numbers.scrollTop] = [3, true, 210];
    for (const select of [colour, toppings]) select.dispatchEvent(new Event("change"));
  });
  await tab.click("#counter");
  await tab.run(() => document.querySelector("[name=user]").focus());
  await hydrate(tab);
  await tab.keys("a");
  await tab.sees(db).toMatchObject({ name: "Ada L", note: "\nHello", agreed: true, size: 1, colour: 3, toppings: [1, 3], counter: 1, volume: "500" });
  await tab.sees(db).toMatchObject({ files: ["hydration.spec.js"], form: { texts: { user: ["ada"] } } });
  await tab.sees(controls).toEqual(["Ada L", "\nHello", true, "3", "1", "1"]);
  await tab.sees(() => [numbers.scrollTop, numbers.scrollHeight, sentRow.isConnected]).toEqual([210, 200_000, true]);
  await tab.run(() => (numbers.scrollTop = 1e6));
  await tab.texts("[aria-posinset='10000']").toEqual(["Row 9999"]);
});

test("a form that is submitted early waits for the app, and its cookie reaches the server", async ({ tab, site }) => {
  await open(tab, `${site}/?wait`);
  await tab.type("[name=user]", `a;b${KEY.tab}secret${KEY.enter}`);
  await hydrate(tab);
  await tab.sees(db).toMatchObject({ signed_in: "a;b:secret" });
  await open(tab, `${site}/?wait`);
  await tab.sees(db).toMatchObject({ flavour: "a;b" });
});

test("a text with any characters comes through the parser whole", async ({ tab, site }) => {
  for (const text of ["", "\n", "\r\n</pre><script>", "\0"]) {
    await open(tab, `${site}/text?wait&text=${encodeURIComponent(text)}`);
    await hydrate(tab);
    await tab.sees(() => document.querySelector("#text + p").textContent).toBe(text.replace("\0", "\uFFFD"));
    await tab.sees(() => [sent.every((it) => it.isConnected), window.thrown ?? []]).toEqual([true, []]);
  }
});
