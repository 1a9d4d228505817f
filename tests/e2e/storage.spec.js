// TodoMVC on real storage: real quota errors, and two real tabs.

import { expect, testOf } from "./support/fixtures.js";

const test = testOf("todomvc");
const KEY = "todos-domino";
const items = (page) => page.locator(".todo-list li");
const stored = (page, key = KEY) => page.evaluate((key) => localStorage.getItem(key), key);
const savedTitles = async (page) => JSON.parse(await stored(page))?.map((todo) => todo.title);

async function add(page, title) {
  await page.locator(".new-todo").fill(title);
  await page.keyboard.press("Enter");
}

async function open(context) {
  const page = await context.newPage();
  await page.goto("/");
  await page.locator(".new-todo").waitFor();
  return page;
}

test("over quota, the app goes on, says so, keeps the last save, and recovers", async ({ context }) => {
  const page = await open(context);
  await add(page, "saved");
  await expect.poll(() => savedTitles(page)).toEqual(["saved"]);
  await page.evaluate(() => {
    let filler = "";
    for (let size = 1 << 23; size >= 1; size >>= 1) {
      try {
        localStorage.setItem("filler", filler + "x".repeat(size));
        filler += "x".repeat(size);
      } catch {}
    }
  });
  await add(page, "unsaved");
  await expect(page.getByRole("alert")).toContainText("storage is full");
  await expect(items(page)).toHaveText(["saved", "unsaved"]);
  expect(await savedTitles(page)).toEqual(["saved"]);

  await page.evaluate(() => localStorage.removeItem("filler"));
  await add(page, "again");
  await expect(page.getByRole("alert")).toBeHidden();
  expect(await savedTitles(page)).toEqual(["saved", "unsaved", "again"]);
});

test("with storage blocked, the app works and says so", async ({ context }) => {
  await context.addInitScript(() => {
    for (const name of ["localStorage", "sessionStorage"]) {
      Object.defineProperty(window, name, {
        get() {
          throw new DOMException("Access is denied", "SecurityError");
        },
      });
    }
  });
  const page = await open(context);
  await add(page, "a");
  await expect(items(page)).toHaveText(["a"]);
  await expect(page.getByRole("alert")).toContainText("Access is denied");
});

async function openWith(context, text) {
  const page = await open(context);
  await page.evaluate(([key, text]) => localStorage.setItem(key, text), [KEY, text]);
  await page.reload();
  return page;
}

test("saved text that is cut off is reported and kept", async ({ context }) => {
  const text = '[{"title":"milk","compl';
  const page = await openWith(context, text);
  await expect(page.getByRole("alert")).toContainText("kept aside");
  await add(page, "new");
  await expect.poll(() => savedTitles(page)).toEqual(["new"]);
  expect(await stored(page, `${KEY}.unreadable-1`)).toBe(text);
});

test("what a newer version has saved is reported and not overwritten", async ({ context }) => {
  const text = '{"$version":9,"$data":[]}';
  const page = await openWith(context, text);
  await expect(page.getByRole("alert")).toContainText("newer version");
  await add(page, "new");
  await expect(items(page)).toHaveText(["new"]);
  await page.reload();
  expect(await stored(page)).toBe(text);
});

test("one tab's save stays and is shown when the other does something unrelated", async ({ context }) => {
  const [a, b] = [await open(context), await open(context)];
  await add(b, "from b");
  await a.locator(".new-todo").fill("unrelated");
  await expect(items(a)).toHaveText(["from b"]);
  await expect(a.locator(".new-todo")).toHaveValue("unrelated");
  await add(a, "from a");
  await expect(items(b)).toHaveText(["from b", "from a"]);
  expect(await savedTitles(b)).toEqual(["from b", "from a"]);
});

test("a change right before the tab closes is saved", async ({ context }) => {
  const [closing, other] = [await open(context), await open(context)];
  // With timers stopped, only the flush on hiding can save the second change.
  await closing.evaluate(() => void (window.setTimeout = () => 0));
  await add(closing, "first");
  await add(closing, "second");
  await expect(items(other)).toHaveText(["first"]);
  await closing.close({ runBeforeUnload: true });
  await expect(items(other)).toHaveText(["first", "second"]);
});

async function openLong(context) {
  const page = await open(context);
  const todos = Array.from({ length: 2000 }, (_, n) => ({ title: `todo ${n}`, completed: n > 3 }));
  await page.evaluate(([key, text]) => localStorage.setItem(key, text), [KEY, JSON.stringify(todos)]);
  await page.goto("/#/active");
  await page.reload();
  await expect(items(page)).toHaveCount(4);
  return page;
}

/** Ticks a todo, and says whether that is in storage after its microtasks, and in the next frame. */
const tick = (page) =>
  page.evaluate(async (key) => {
    const before = localStorage.getItem(key);
    document.querySelector(".toggle").click();
    for (let i = 0; i < 20; i++) await null;
    const atOnce = localStorage.getItem(key) !== before;
    await new Promise(requestAnimationFrame);
    return [atOnce, localStorage.getItem(key) !== before];
  }, KEY);

test("a short text is saved at once, and a long one after the frame", async ({ context }) => {
  const short = await open(context);
  await add(short, "milk");
  await short.waitForTimeout(300);
  expect(await tick(short)).toEqual([true, true]);
  await short.close();

  const page = await openLong(context);
  expect(await tick(page)).toEqual([false, false]);
  await expect.poll(async () => JSON.parse(await stored(page))[0].completed).toBe(true);
});

test("a long text that waits for a frame is saved when none comes, and when the tab leaves", async ({ context }) => {
  const page = await openLong(context);
  await page.evaluate(() => {
    window.requestAnimationFrame = () => 0;
    document.querySelector(".toggle").click();
  });
  await expect.poll(async () => JSON.parse(await stored(page))[0].completed).toBe(true);
  await page.evaluate(async () => {
    window.setTimeout = () => 0;
    document.querySelector(".toggle").click();
    for (let i = 0; i < 20; i++) await null;
  });
  expect(JSON.parse(await stored(page))[1].completed).toBe(false);
  await page.close({ runBeforeUnload: true });
  await expect(items(await open(context).then((it) => it.goto("/#/active").then(() => it)))).toHaveCount(2);
});
