import { expect, vi } from "vitest";
import { browserTest, bundle } from "../support/browser.js";

const WEBGPU = ["--enable-unsafe-webgpu", "--enable-features=Vulkan", "--use-vulkan=swiftshader"];
const PAGE = '<meta charset="utf-8"><script src="main.js"></script>';
const POLICY = `<meta http-equiv="Content-Security-Policy" content="worker-src 'none'">`;

browserTest(
  "coarse cloth is skinned with every material and in shadows, and a real worker runs unless a policy bars it",
  async ({ open }) => {
    const script = await bundle("test/support/crowd-pixels.ts", { format: "iife", globalName: "probe" });
    const files = { "/index.html": PAGE, "/barred.html": POLICY + PAGE, "/main.js": script };
    const { page, errors } = await open(files);
    for (const api of ["WebGL", "WebGPU"]) {
      const results = await page.evaluate((webGpu) => window.probe.compareMaterials(webGpu), api === "WebGPU");
      for (const [name, { onGpu, fromWritten, fromModelled }] of Object.entries(results)) {
        expect.soft(onGpu, `${name} on ${api}`).toBe(name !== "node with no bones");
        expect.soft(fromWritten, `${name} on ${api}`).toBeLessThan(12);
        expect.soft(fromModelled, `${name} on ${api}`).toBeGreaterThan(300);
      }
    }
    expect(await page.evaluate(() => window.probe.runInWorker())).toBe(true);
    expect(page.workers()).toHaveLength(1);
    await page.evaluate(() => window.dispose());
    await vi.waitUntil(() => page.workers().length === 0, { timeout: 30_000 });
    expect(errors).toEqual([]);

    const warnings = [];
    page.on("console", (message) => /Cloth goes on/.test(message.text()) && warnings.push(message.text()));
    await page.goto(`${page.url()}barred.html`);
    expect(await page.evaluate(() => window.probe.runInWorker())).toBe(false);
    expect(warnings).toEqual([expect.stringContaining("worker-src blob:")]);
  },
  WEBGPU,
);
