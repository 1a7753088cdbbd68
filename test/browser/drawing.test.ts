import { expect } from "vitest";
import { browserTest, bundle } from "../support/browser.js";

const WEBGPU = ["--enable-unsafe-webgpu", "--enable-features=Vulkan", "--use-vulkan=swiftshader"];

browserTest(
  "cloth is drawn where the plain mesh is, however Babylon is set up, on WebGL and WebGPU",
  async ({ open }) => {
    const script = await bundle("test/support/pixels.ts", { format: "iife", globalName: "probe" });
    const { page, errors } = await open({
      "/index.html": '<meta charset="utf-8"><script src="main.js"></script>',
      "/main.js": script,
    });
    for (const api of ["WebGL", "WebGPU"]) {
      const results = await page.evaluate((webGpu) => window.probe.runCases(webGpu), api === "WebGPU");
      for (const [name, [right, ...others]] of Object.entries(results)) {
        expect.soft(Math.max(...right), `${name} on ${api}`).toBeGreaterThan(5);
        for (const figures of others)
          expect.soft(figures, `${name} on ${api}`).toEqual(right.map((figure) => expect.closeTo(figure, 0)));
      }
    }
    expect(errors).toEqual([]);
  },
  WEBGPU,
);
