import { expect } from "../support/fixtures.js";
import { db, hotReload } from "../support/lab.js";
import { field, focused, frames, isBad, messages, open, send, test, tool } from "./page.js";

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
  await page.click("#submit");
  await expect(messages(page)).toHaveText([/no such day/]);
  await expect(page.locator("#sent")).toHaveText("");
  await page.click("#submit");
  await expect(page.locator("#sent")).toHaveText("Ada None None 0");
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

test("a draft in a spelling that its control refuses is shown in the one that it takes", async ({ page, problems }) => {
  await open(page, "");
  // As saved by a release whose fields had `kind="text"`.
  await send(page, { Form: { Input: ["day", ["31.01.2030"]] } }, { Form: { Input: ["weight", ["1,5"]] } });
  await field(page, "name").fill("Ada");
  await expect(field(page, "day")).toHaveValue("2030-01-31");
  await expect(field(page, "weight")).toHaveValue("1.5");
  await page.click("#submit");
  await expect(page.locator("#sent")).toHaveText('Ada Some("2030-01-31") Some(1.5) 0');
  problems.splice(0, Infinity, ...problems.filter((it) => !it.startsWith("The specified value")));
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

test("300 controls that were filled without events are all submitted", async ({ page }) => {
  await open(page, "");
  await send(page, { Lines: 300 });
  await expect(page.locator(".line")).toHaveCount(300);
  await page.evaluate(() => {
    document.querySelectorAll(".line").forEach((it) => (it.value = "x"));
    document.querySelector("#order").requestSubmit();
  });
  await expect(page.locator("#sent")).toHaveText("Ada None None 300", { timeout: 20_000 });
});

test("a focused row moves past 10,000 others, and keeps its caret", async ({ page }) => {
  test.setTimeout(120_000);
  await open(page, "");
  await send(page, { Notes: 10_000 });
  await expect(page.locator("#notes input")).toHaveCount(10_000, { timeout: 60_000 });
  await page.evaluate(() => {
    const first = document.querySelector("#notes input");
    first.focus();
    first.setSelectionRange(0, 0);
  });
  await page.keyboard.type("z");
  await page.waitForFunction(() => document.querySelector("#notes li:last-of-type input") === document.activeElement);
  expect(await page.evaluate(() => document.activeElement.selectionStart)).toBe(1);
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
