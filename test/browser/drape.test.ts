import { expect } from "vitest";
import { browserTest, bundle } from "../support/browser.js";
import { drapeHash } from "../support/drape-hash.js";

browserTest("a drape is the same in Node and in Chromium, and lets the page's timers run", async ({ open }) => {
  const script = await bundle("test/support/drape-hash.ts", { format: "iife", globalName: "probe" });
  const { page } = await open({ "/index.html": '<script src="main.js"></script>', "/main.js": script });
  const { hash, turns } = await page.evaluate(() => window.probe.drapeHash());
  expect(hash).toBe((await drapeHash()).hash);
  expect(turns).toBeGreaterThan(0);
});
