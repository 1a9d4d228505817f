// Rendering on a server: how many pages, in how much memory, and how soon one shows.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, readdirSync, rmSync } from "node:fs";
import { Agent, createServer, get, request } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { brotliCompressSync, constants } from "node:zlib";
import { kilobytes } from "./size.js";
import { distOf, median, print } from "./support.js";

/** @param {string} name */
const program = (name) => join(process.env.SERVERS ?? "target/server", name);

/** @param {string[]} command */
async function start([name, ...flags]) {
  const child = spawn(name, flags, { stdio: ["ignore", "pipe", "inherit"], env: { ...process.env, NODE_ENV: "production" } });
  const [line] = await once(child.stdout, "data");
  return { url: String(line).match(/http:\S+/)?.[0] ?? "", child };
}

/** @param {string} url @param {number} seconds */
function perSecond(url, seconds) {
  const report = execFileSync("taskset", ["-c", "1", "wrk", "-t1", "-c32", `-d${seconds}s`, url], { encoding: "utf8" });
  if (/Non-2xx|Socket errors/.test(report)) throw new Error(report);
  return Number(report.match(/Requests\/sec:\s+(\S+)/)?.[1]);
}

/** @param {string} url @param {number} count */
async function ask(url, count) {
  const agent = new Agent({ keepAlive: true });
  const one = () => new Promise((done, fail) => get(url, { agent }, (reply) => reply.resume().on("end", done)).on("error", fail));
  await Promise.all(Array.from({ length: 20 }, async () => {
    for (let left = count / 20; left > 0; left--) await one();
  }));
  agent.destroy();
}

/** Each server has the first core, and wrk the second. */
export async function pages() {
  const rust = await start(["taskset", "-c", "0", program("ssr-bench")]);
  const node = await start(["taskset", "-c", "0", "node", fileURLToPath(new URL("ssr-rival.js", import.meta.url))]);
  const sides = [
    ["leptos_axum", `${rust.url}/leptos`],
    ["React and Redux Toolkit", node.url],
    ["Domino", `${rust.url}/direct`],
    ["Domino, with its rows by `Http`", `${rust.url}/http`],
  ].map(([name, url]) => ({ name, url, rates: /** @type {number[]} */ ([]) }));
  for (const { name, url } of sides) {
    const html = await (await fetch(url)).text();
    if (html.match(/<tr>/g)?.length != 100 || html.match(/of a table/g)?.length != 200) throw new Error(`${name} sends another page`);
    perSecond(url, 3);
  }
  for (let round = 0; round < 5; round++) for (const { url, rates } of sides) rates.push(perSecond(url, 2));
  const [leptos, react] = sides.map(({ rates }) => median(rates));
  const line = (/** @type {typeof sides[0]} */ { name, rates }) => [name, median(rates), median(rates) / leptos, median(rates) / react];
  print(["a page of 100 rows", "requests a second", "÷ leptos_axum", "÷ React"], sides.map(line));
  [rust, node].forEach(({ child }) => child.kill());

  const { url, child } = await start([program("ssr-bench")]);
  const megabytes = () => Number(readFileSync(`/proc/${child.pid}/status`, "utf8").match(/VmRSS:\s+(\d+)/)?.[1]) / 1000;
  const [early, late] = [await ask(`${url}/http`, 10_000).then(megabytes), await ask(`${url}/http`, 90_000).then(megabytes)];
  print(["resident MB after 10,000 requests", "after 100,000", "ratio"], [[early, late, late / early]]);
  child.kill();
}

/**
 * A proxy that compresses with Brotli, as a host would: the app's files ahead of time, and the rest quickly.
 *
 * @param {string} origin
 * @param {string} folder
 */
async function compressing(origin, folder) {
  const built = new Map(readdirSync(folder).map((name) => [`/${name}`, brotliCompressSync(readFileSync(join(folder, name)))]));
  const proxy = createServer((incoming, response) => {
    const forward = request(origin + incoming.url, { method: incoming.method }, async (reply) => {
      const quickly = { params: { [constants.BROTLI_PARAM_QUALITY]: 4 } };
      const plain = Buffer.concat(await reply.toArray());
      const body = built.get(incoming.url ?? "") ?? brotliCompressSync(plain, quickly);
      response.writeHead(reply.statusCode ?? 500, { ...reply.headers, "content-encoding": "br", "content-length": body.length }).end(body);
    });
    incoming.pipe(forward);
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  return { proxy, url: `http://127.0.0.1:${/** @type {import("node:net").AddressInfo} */ (proxy.address()).port}` };
}

/** With an empty cache, on Lighthouse's slow 4G. @param {import("@playwright/test").Browser} browser */
export async function article(browser) {
  const folder = mkdtempSync(join(tmpdir(), "conduit-"));
  const sides = [];
  for (const name of ["conduit", "conduit-ssr"]) {
    const server = await start([program(`${name}-server`), "--port", "0", "--site", distOf(name), "--db", join(folder, name)]);
    sides.push({ name, server, ...(await compressing(server.url, distOf(name))), times: /** @type {number[][]} */ ([]) });
  }
  for (let round = 0; round < 7; round++) {
    for (const { url, times } of sides) {
      const page = await browser.newPage();
      page.on("pageerror", (error) => {
        throw error;
      });
      const line = await page.context().newCDPSession(page);
      await line.send("Network.enable");
      await line.send("Network.emulateNetworkConditions", { offline: false, latency: 150, downloadThroughput: 200_000, uploadThroughput: 93_750 });
      await page.addInitScript(() => {
        const look = () => {
          // No frame is drawn before the stylesheet is there. The task after this one follows the paint.
          if (document.querySelector(".article-content p")) setTimeout(() => performance.mark("shown"));
          else requestAnimationFrame(look);
        };
        requestAnimationFrame(look);
        addEventListener("TrunkApplicationStarted", () => performance.mark("started"));
      });
      await page.goto(`${url}/article/one-db-one-loop`, { waitUntil: "commit" });
      await page.waitForFunction(() => performance.getEntriesByType("mark").length == 2);
      times.push(await page.evaluate(() => ["shown", "started"].map((name) => performance.getEntriesByName(name)[0].startTime)));
      await page.close();
    }
  }
  const medians = sides.map(({ times }) => [0, 1].map((index) => median(times.map((it) => it[index]))));
  const rows = sides.map(({ name }, index) => [name, medians[index][0], medians[index][0] / medians[0][0], medians[index][1], kilobytes(name)]);
  print(["app", "ms until the article shows", "ratio", "ms until the wasm runs", "Brotli, kB"], rows);
  sides.forEach(({ server, proxy }) => (server.child.kill(), proxy.close()));
  rmSync(folder, { recursive: true });
}
