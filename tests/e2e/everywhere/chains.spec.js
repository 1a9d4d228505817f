// Each engine has a stack of its own size.

import { test } from "./probe.js";

const open = (tab, site, setup) => tab.goto(`${site}/lists/?${encodeURIComponent(JSON.stringify({ row_height: 30, ...setup }))}`);

const send = (tab, event) =>
  tab.run((event) => {
    window.command = JSON.stringify([event]);
    dispatchEvent(new Event("command"));
  }, event);

test("a running balance of 1,200 rows follows a change of the first", async ({ tab, site }) => {
  await open(tab, site, { rows: 1200, each: true, balance: true });
  await tab.texts("[data-id='1199'] output").toEqual(["36000"]);
  await send(tab, { Heights: [0, 1, [31]] });
  await tab.texts("[data-id='1199'] output").toEqual(["36001"]);
});

test("a chain of 400 that has got shorter does not rerun the links that it has lost", async ({ tab, site }) => {
  await open(tab, site, { rows: 400, total: true });
  await tab.texts("#total").toEqual(["12000"]);
  await send(tab, { Remove: [390, 400] });
  await tab.texts("#total").toEqual(["11700"]);
});
