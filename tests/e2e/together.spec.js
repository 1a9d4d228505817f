import { readFile } from "node:fs/promises";
import { expect, testOf } from "./support/fixtures.js";
import { db, hotReload } from "./support/lab.js";
import { underSub } from "./support/probe.js";

const test = testOf("probe", (request, response) => {
  if (request.url.startsWith("/status")) return response.writeHead(500).end();
  if (request.url.startsWith("/moved")) return response.writeHead(302, { location: "/" }).end();
  if (request.url.startsWith("/html")) return response.end("<html>");
  return underSub(request, response);
});

async function open(page, parts, path = "/") {
  await page.addInitScript((parts) => (window.parts = parts), parts);
  await page.goto(`/sub/together${path}`);
  await page.waitForFunction(() => document.querySelector("#order") || window.bridge);
  return page;
}
const send = (page, ...events) =>
  page.evaluate(async (events) => {
    for (const event of events) {
      window.command = JSON.stringify(event);
      dispatchEvent(new Event("command"));
      await new Promise((next) => setTimeout(next));
    }
  }, events);
const field = (page, name) => page.locator(`[name=${name}]`);
const shows = (page, text) => expect(page.locator("h1")).toHaveText(text);
const focused = (page) => page.evaluate(() => document.activeElement.id.replace(/^form\d+-/, ""));
const frames = (page) => page.evaluate(() => new Promise((next) => requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(next)))));
const isBad = (control) => control.evaluate((it) => it.validity.badInput);
const tool = (page, name) => page.getByRole("button", { name, exact: true });
const messages = (page) => page.locator(".messages p");

async function holdBack(page, parts) {
  await open(page, parts);
  await send(page, { Go: 1 }, { Go: 2 }, { Guard: null });
  await page.evaluate(() => history.back());
  await expect(page.locator("#held")).toHaveText("Number(1)");
  await expect(page).toHaveURL(/n\/2$/);
}

test("a submission that fails in another tab does not move the focus in this one", async ({ page, context }) => {
  await open(page, "persist");
  const other = await open(await context.newPage(), "persist");
  await page.locator("#search").pressSequentially("ab");
  await other.click("#submit");
  await expect(messages(page)).toHaveText(["Enter a name."]);
  await frames(page);
  expect(await focused(page)).toBe("search");
});

test("redo does not move the focus to the error of an earlier submission", async ({ page }) => {
  await open(page, "");
  await field(page, "weight").pressSequentially("1");
  await page.click("#submit");
  await expect(field(page, "name")).toBeFocused();
  await field(page, "weight").focus();
  await send(page, "Undo");
  await frames(page);
  await send(page, "Redo");
  await frames(page);
  expect(await focused(page)).toBe("weight");
});

test("a failed submission focuses its error also after an undo and a reset", async ({ page }) => {
  await open(page, "");
  await field(page, "weight").pressSequentially("1");
  for (const between of ["Undo", { Form: "Reset" }, "Undo"]) {
    await page.click("#submit");
    await expect(field(page, "name")).toBeFocused();
    await send(page, between);
  }
});

test("undo and redo across an unreadable number leave the control with the db", async ({ page }) => {
  await open(page, "");
  await field(page, "name").fill("Ada");
  await field(page, "weight").pressSequentially("12-");
  await send(page, "Undo");
  await expect(field(page, "weight")).toHaveValue("12");
  await send(page, "Redo");
  await expect(field(page, "weight")).toHaveValue("");
  await send(page, "Undo");
  await page.click("#submit");
  await expect(page.locator("#sent")).toHaveText("Ada None Some(12.0) 0");
});

test("an unreadable date of a draft is not dropped without a message after a reload", async ({ page }) => {
  await open(page, "persist");
  await field(page, "name").fill("Ada");
  await field(page, "day").pressSequentially("04312030");
  await expect.poll(() => page.evaluate(() => localStorage.draft)).toContain("no such day");
  await page.reload();
  await expect(field(page, "name")).toHaveValue("Ada");
  const told = await messages(page).count();
  await page.click("#submit");
  await frames(page);
  expect([told + (await messages(page).count()) > 0, await page.locator("#sent").textContent()]).toEqual([true, expect.anything()]);
});

test("a search in another tab does not wipe the date that is half typed in this one", async ({ page, context }) => {
  await open(page, "persist");
  const other = await open(await context.newPage(), "persist");
  await field(page, "day").pressSequentially("0430");
  await field(page, "name").fill("Ada");
  await expect(messages(other)).toHaveText([/not complete/]);
  await other.locator("#search").press("Enter");
  await other.waitForTimeout(500);
  expect([await isBad(field(page, "day")), await messages(page).count()]).toEqual([true, 1]);
});

test("submitting one form does not send a slider that is outside it", async ({ page }) => {
  await open(page, "tools");
  await send(page, { Volume: "50" });
  await page.locator("#search").press("Enter");
  await frames(page);
  expect((await db(page)).volume).toBe("50");
});

test("a draft that a control cannot show is not submitted unseen", async ({ page, problems }) => {
  await open(page, "");
  // As saved by a release whose fields had `kind="text"`.
  await send(page, { Form: { Input: ["day", ["31.01.2030"]] } }, { Form: { Input: ["weight", ["1,5"]] } });
  await field(page, "name").fill("Ada");
  const [day, weight] = [await field(page, "day").inputValue(), await field(page, "weight").inputValue()];
  await page.click("#submit");
  problems.length = 0;
  await expect(page.locator("#sent")).toHaveText(`Ada ${day ? `Some("${day}")` : "None"} ${weight ? `Some(${weight})` : "None"} 0`);
});

test("half a date stays while another tab edits another field", async ({ page, context }) => {
  await open(page, "persist");
  const other = await open(await context.newPage(), "persist");
  await field(page, "day").pressSequentially("0430");
  await other.waitForTimeout(400);
  await field(other, "name").fill("Ada");
  await expect(field(page, "name")).toHaveValue("Ada");
  await page.keyboard.type("2030");
  await expect(field(other, "day")).toHaveValue("2030-04-30");
});

test("a row that another tab or undo moves keeps its focus and selection", async ({ page, context }) => {
  await open(page, "persist");
  const other = await open(await context.newPage(), "persist");
  await send(page, { Notes: 5 });
  await expect(other.locator("#notes input")).toHaveCount(5);
  await page.locator("#notes input").first().evaluate((it) => (it.focus(), it.setSelectionRange(1, 3, "backward")));
  await send(other, { Note: [0, "m00000 and more"] }, { Note: [4, "a"] });
  await expect(page.locator("#notes input").nth(1)).toHaveValue("m00000 and more");
  await send(other, "UndoNote");
  await expect(page.locator("#notes input").first()).toBeFocused();
  expect(await page.evaluate(() => ["selectionStart", "selectionEnd", "selectionDirection"].map((it) => document.activeElement[it]))).toEqual([1, 3, "backward"]);
});

test("in the past a control that was typed into still shows each moment", async ({ page }) => {
  await open(page, "tools");
  await send(page, { Search: "one" }, { Search: "two" }, { Search: "three" });
  await tool(page, "Debugger").click();
  await tool(page, 'Jump to Search("two")').click();
  await page.locator("#search").pressSequentially("x");
  await tool(page, 'Jump to Search("one")').click();
  expect((await db(page)).search).toBe("one");
  await expect(page.locator("#search")).toHaveValue("one");
});

test("a hot reload in the past leaves the controls with the db", async ({ page }) => {
  await open(page, "tools");
  await send(page, { Search: "one" }, { Search: "" });
  await tool(page, "Debugger").click();
  await tool(page, 'Jump to Search("one")').click();
  await hotReload(page);
  await frames(page);
  expect(await page.locator("#search").inputValue()).toBe((await db(page)).search);
});

test("a hot reload that starts cleanly leaves the controls with the db", async ({ page, problems }) => {
  await open(page, "tools");
  await page.locator("#search").fill("one");
  // As if the db's type had changed.
  await page.addInitScript(() => sessionStorage.setItem("domino.devtools", sessionStorage.getItem("domino.devtools").replaceAll("is_guarded", "was_guarded")));
  await hotReload(page);
  await frames(page);
  problems.length = 0;
  expect(await page.locator("#search").inputValue()).toBe((await db(page)).search);
});

for (const parts of ["tools", "tools replay"]) {
  test(`a held Back is still held after a hot reload, and goes back (${parts})`, async ({ page }) => {
    await holdBack(page, parts);
    await hotReload(page);
    await expect(page.locator("#held")).toHaveText("Number(1)");
    await send(page, "Discard");
    await shows(page, "Number(1) by Some(Traverse)");
  });
}

test("a held Back goes back after a look at the past", async ({ page }) => {
  await holdBack(page, "tools");
  await tool(page, "Debugger").click();
  await page.getByLabel("Moment").press("Home");
  await shows(page, /Home/);
  await tool(page, "Resume").click();
  await expect(page).toHaveURL(/n\/2$/);
  await send(page, "Discard");
  await shows(page, "Number(1) by Some(Traverse)");
});

test("Back in the past leaves the address with the db, and the history whole", async ({ page }) => {
  await open(page, "tools");
  await send(page, { Go: 1 }, { Go: 2 }, { Go: 3 });
  await tool(page, "Debugger").click();
  await page.getByLabel("Moment").press("Home");
  await page.evaluate(() => history.back());
  await page.waitForTimeout(300);
  await tool(page, "Resume").click();
  await page.waitForTimeout(800);
  const at = (await db(page)).page.Number;
  await expect(page).toHaveURL(new RegExp(`n/${at}$`));
  const { entries } = await (await page.context().newCDPSession(page)).send("Page.getNavigationHistory");
  expect(entries.slice(1).map((it) => it.url.split("together")[1])).toEqual(["/", "/n/1", "/n/2", "/n/3"]);
});

test("a held Back goes back after another tab has written", async ({ page, context }) => {
  await holdBack(page, "persist");
  await field(await open(await context.newPage(), "persist"), "name").fill("Ada");
  await expect(field(page, "name")).toHaveValue("Ada");
  await send(page, "Discard");
  await shows(page, "Number(1) by Some(Traverse)");
});

for (const wait of [0, 1, 20]) {
  test(`a Back that is resumed after ${wait} ms goes back, and Forward returns`, async ({ page }) => {
    await open(page, "");
    await send(page, { Go: 1 }, { Go: 2 }, { Guard: wait });
    await page.evaluate(() => history.back());
    await shows(page, "Number(1) by Some(Traverse)");
    await page.waitForTimeout(700);
    await expect(page).toHaveURL(/n\/1$/);
    await page.evaluate(() => history.forward());
    await shows(page, "Number(2) by Some(Traverse)");
  });
}

test("Back is held and resumed after the browser's reload", async ({ page }) => {
  await open(page, "persist");
  await send(page, { Go: 1 }, { Go: 2 });
  await expect(page).toHaveURL(/n\/2$/);
  await page.reload();
  await shows(page, "Number(2) by Some(Load)");
  await send(page, { Guard: null });
  await page.evaluate(() => history.back());
  await expect(page.locator("#held")).toHaveText("Number(1)");
  await expect(page).toHaveURL(/n\/2$/);
  await send(page, "Discard");
  await shows(page, "Number(1) by Some(Traverse)");
});

test("after 2,000 navigations the address catches up, and a held Back goes back", async ({ page, problems }) => {
  test.setTimeout(120_000);
  await open(page, "");
  await send(page, ...Array.from({ length: 2000 }, (_, Go) => ({ Go })));
  await shows(page, "Number(1999) by Some(Push)");
  await expect(page).toHaveURL(/n\/1999$/, { timeout: 30_000 });
  await send(page, { Guard: null });
  await page.evaluate(() => history.back());
  await expect(page.locator("#held")).toHaveText(/Number/);
  const goal = await page.locator("#held").textContent();
  await expect(page).toHaveURL(/n\/1999$/);
  await send(page, "Discard");
  await shows(page, `${goal} by Some(Traverse)`);
  problems.splice(0, Infinity, ...problems.filter((it) => !/Throttling/.test(it)));
});

for (const [what, rest] of [
  ["a short token with escapes", "Qk3+/é=x"],
  ["a long token", "Qk3_-.9x".repeat(60)],
  ...[0, 1, 2].map((shift) => [`a long Base64 token, shifted by ${shift}`, "a".repeat(shift) + "Qk3+/9Zx".repeat(60)]),
]) {
  test(`${what} in the address or in a request's error is not exported`, async ({ page }) => {
    const token = (n) => `${n}eyJhbGciOi${rest}`;
    await open(page, "tools", `/reset/${encodeURIComponent(token(0))}`);
    for (const [n, url] of ["/status", "/moved", "/html"].entries()) {
      await send(page, { Fetch: { url, token: token(n + 1) } });
      await expect(page.locator("#failure")).toContainText(url);
      expect((await page.locator("#failure").textContent()).length).toBeLessThan(400);
    }
    await tool(page, "Debugger").click();
    const [file] = await Promise.all([page.waitForEvent("download"), tool(page, "Export").click()]);
    expect((await readFile(await file.path(), "utf8")).match(/.{0,12}(eyJhbGciOi|Qk3)[^"]*/g)?.map((it) => `${it.slice(0, 30)} … ${it.slice(-12)}`)).toBeUndefined();
  });
}

test("a composition outlasts another tab's load", async ({ page, context }) => {
  await open(page, "persist");
  const other = await open(await context.newPage(), "persist");
  await field(page, "name").focus();
  const ime = await context.newCDPSession(page);
  await ime.send("Input.imeSetComposition", { text: "にほ", selectionStart: 2, selectionEnd: 2 });
  await expect(field(other, "name")).toHaveValue("にほ");
  await field(other, "weight").fill("3");
  await expect(field(page, "weight")).toHaveValue("3");
  await ime.send("Input.insertText", { text: "日本" });
  for (const tab of [page, other]) await expect(field(tab, "name")).toHaveValue("日本");
});

test("nothing is lost of what is typed while another tab only listens", async ({ page, context }) => {
  await open(page, "persist");
  const other = await open(await context.newPage(), "persist");
  await field(other, "weight").focus();
  const text = "the quick brown fox ".repeat(10);
  await field(page, "name").pressSequentially(text, { delay: 10 });
  for (const tab of [page, other]) await expect(field(tab, "name")).toHaveValue(text);
});

test("a row that is removed while it is typed into comes back by undo", async ({ page }) => {
  await open(page, "");
  await send(page, { Lines: 3 });
  await page.locator(".line").nth(1).pressSequentially("ab");
  await send(page, { Form: { RemoveRow: "lines.1" } });
  await expect(page.locator(".line")).toHaveCount(2);
  await send(page, "Undo");
  await expect(page.locator(".line").nth(1)).toHaveValue("ab");
  await send(page, "Redo");
  await expect(page.locator(".line")).toHaveCount(2);
});

test("resetting one form does not drop what was filled into another without an event", async ({ page }) => {
  await open(page, "");
  await field(page, "name").evaluate((it) => (it.value = "Ada"));
  await page.evaluate(() => document.querySelector("#searching").reset());
  await frames(page);
  expect(await field(page, "name").inputValue()).toBe("Ada");
});

test("a held link keeps its fragment across a hot reload", async ({ page }) => {
  await open(page, "tools");
  await send(page, { Guard: null });
  await page.click("#link");
  await expect(page.locator("#held")).toHaveText("Number(77)");
  await hotReload(page);
  await send(page, "Discard");
  await shows(page, /Number\(77\)/);
  expect([await page.locator("h1").textContent(), page.url().split("together")[1]]).toEqual(["Number(77) by Some(Push)", "/n/77#end"]);
});

test("a hot reload is no navigation for a guard to hold", async ({ page }) => {
  await open(page, "tools", "/n/2");
  await send(page, { Guard: null });
  await hotReload(page);
  await frames(page);
  expect((await db(page)).held).toBeNull();
});

test("a link that is clicked in the past is followed on resuming, and the history is whole", async ({ page }) => {
  await open(page, "tools");
  await send(page, { Go: 1 }, { Go: 2 });
  await tool(page, "Debugger").click();
  await page.getByLabel("Moment").press("Home");
  await page.click("#link");
  await tool(page, "Resume").click();
  await expect(page).toHaveURL(/n\/77#end$/);
  await page.evaluate(() => history.back());
  await shows(page, "Number(2) by Some(Traverse)");
});

test("a form of 1,500 controls is reset, and the reset undone", async ({ page }) => {
  test.setTimeout(120_000);
  await open(page, "persist");
  await send(page, { Lines: 1500 });
  await page.locator(".line").last().fill("x");
  await field(page, "weight").pressSequentially("1-");
  await page.click("#reset");
  await expect(page.locator(".line").last()).toHaveValue("");
  expect(await isBad(field(page, "weight"))).toBe(false);
  await send(page, "Undo");
  await expect(page.locator(".line").last()).toHaveValue("x");
});

test("1,000 controls that were filled without events are all submitted", async ({ page }) => {
  test.setTimeout(200_000);
  await open(page, "");
  await send(page, { Lines: 1000 });
  await expect(page.locator(".line")).toHaveCount(1000);
  await page.evaluate(() => {
    document.querySelectorAll(".line").forEach((it) => (it.value = "x"));
    document.querySelector("#order").requestSubmit();
  });
  await expect(page.locator("#sent")).toHaveText("Ada None None 1000", { timeout: 180_000 });
});

test("a focused row moves past 10,000 others without moving them", async ({ page }) => {
  test.setTimeout(120_000);
  await open(page, "");
  await send(page, { Notes: 10_000 });
  await expect(page.locator("#notes input")).toHaveCount(10_000, { timeout: 60_000 });
  await page.evaluate(() => {
    window.moves = 0;
    new MutationObserver((records) => records.forEach((it) => (moves += it.addedNodes.length))).observe(document.querySelector("#notes"), { childList: true });
    const first = document.querySelector("#notes input");
    first.focus();
    first.setSelectionRange(0, 0);
  });
  await page.keyboard.type("z");
  await page.waitForFunction(() => document.querySelector("#notes li:last-of-type input") === document.activeElement);
  expect(await page.evaluate(() => document.activeElement.selectionStart)).toBe(1);
  expect(await page.evaluate(() => moves)).toBeLessThan(10);
});

test("a text of a megabyte keeps its caret through typing and undo", async ({ page }) => {
  await open(page, "persist");
  await send(page, { Form: { Input: ["name", ["😀é".repeat(170_000)]] } });
  await field(page, "name").evaluate((it) => (it.focus(), it.setSelectionRange(3000, 3000)));
  await page.keyboard.type("x");
  await send(page, "Undo");
  expect(await field(page, "name").evaluate((it) => [it.value.length, it.selectionStart])).toEqual([510_000, 3000]);
});

test("for Redux, 10,000 rows stay the same objects across an edit, its undo and another tab's load", async ({ page, context }) => {
  test.setTimeout(90_000);
  await open(page, "bridge persist");
  const changedBy = (action) =>
    page.evaluate((action) => {
      const rows = (it) => (Array.isArray(it) && it.length === 10_000 ? it : it && typeof it === "object" ? Object.values(it).map(rows).find(Boolean) : null);
      if (action) bridge.dispatch(action);
      const [before, now] = [new Set(window.last), rows(bridge.getState().notes)];
      window.last = now;
      return now.filter((row) => !before.has(row)).length;
    }, action);
  await changedBy({ type: "Notes", payload: 10_000 });
  expect(await changedBy({ type: "Note", payload: [5, "x"] })).toBe(1);
  expect(await changedBy({ type: "UndoNote" })).toBe(1);
  await page.waitForTimeout(500);
  const other = await open(await context.newPage(), "bridge persist");
  await other.evaluate(() => bridge.dispatch({ type: "Note", payload: [7, "other"] }));
  await expect.poll(() => changedBy(null), { timeout: 20_000 }).toBe(1);
});
