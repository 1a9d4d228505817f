// The link through what stands between a real page and its server.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { test as base, expect } from "./support/fixtures.js";
import { freePort, startServer } from "./support/server.js";

const test = base.extend({
  server: async ({}, use) => {
    const server = await startServer("chat");
    await use(server);
    await server.stop();
  },
});

const log = (page) => page.getByRole("log").locator("p");

async function say(page, text) {
  await page.getByLabel("Message").fill(text);
  await page.keyboard.press("Enter");
}

test("chat works behind nginx, set up as the manual says", async ({ page, server }, info) => {
  const manual = readFileSync(new URL("../../docs/remote.md", import.meta.url), "utf8");
  const location = manual.match(/```nginx\n(.*?)```/s)[1].replace("8080", server.port);
  const [dir, port] = [info.outputPath("nginx"), await freePort()];
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((it) => `${it}_temp_path ${it};`).join(" ");
  mkdirSync(dir);
  writeFileSync(
    `${dir}/nginx.conf`,
    `daemon off; master_process off; pid pid; events {}
     http { access_log off; ${temporary} server { listen 127.0.0.1:${port}; ${location} } }`,
  );
  const nginx = spawn(process.env.DOMINO_NGINX ?? "nginx", ["-p", dir, "-c", "nginx.conf", "-e", "stderr"], { stdio: "inherit" });
  try {
    await expect(() => page.goto(`http://127.0.0.1:${port}`)).toPass({ timeout: 10_000 });
    await say(page, "through the proxy");
    await expect(log(page)).toHaveText([/through the proxy/]);
  } finally {
    nginx.kill();
  }
});

test("700 kB arrive at 50 kB/s, after a handshake of 5.2 s", async ({ page, server }) => {
  test.setTimeout(150_000);
  await page.goto(server.url);
  for (let count = 1; count <= 88; count++) {
    await say(page, "😀".repeat(2000));
    await expect(log(page)).toHaveCount(count);
  }

  const line = createServer(async (client) => {
    const far = connect(server.port, "127.0.0.1");
    for (const end of [client, far]) end.on("error", () => {}).on("close", () => [client, far].forEach((it) => it.destroy()));
    let isSlow = false;
    client.on("data", (bytes) => ((isSlow ||= bytes.includes("GET /live")), far.write(bytes)));
    try {
      for await (const bytes of far) {
        if (isSlow && bytes.includes("101 Switching")) await sleep(5200);
        for (let at = 0; at < bytes.length; at += 5000) {
          client.write(bytes.subarray(at, at + 5000));
          if (isSlow) await sleep(Math.min(5000, bytes.length - at) / 50);
        }
      }
    } catch {
      // The page has given up on this connection.
    }
  });
  await once(line.listen(0, "127.0.0.1"), "listening");
  await page.goto(`http://127.0.0.1:${line.address().port}`);
  await expect(log(page)).toHaveCount(88, { timeout: 90_000 });
  line.close();
});
