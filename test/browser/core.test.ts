import { expect } from "vitest";
import { MODES } from "../../src/simulation/settings.js";
import { browserTest, bundle } from "../support/browser.js";
import { stateHash } from "../support/state-hash.js";

const script = () => bundle("test/support/state-hash.ts", { format: "iife", globalName: "probe" });

browserTest("the same inputs give the same state in Node and in Chromium", async ({ open }) => {
  const { page } = await open({ "/index.html": '<script src="main.js"></script>', "/main.js": await script() });
  const hashes = MODES.map((mode) => stateHash(mode));
  expect(new Set(hashes).size).toBe(MODES.length);
  expect(await page.evaluate((modes) => modes.map((mode) => window.probe.stateHash(mode)), MODES)).toEqual(hashes);
});

browserTest("where WebAssembly cannot start, the error says why", async ({ open }) => {
  const run =
    'try { probe.stateHash("realtime"); document.title = "ran"; } catch (error) { document.title = error.message; }';
  const titleWith = async (head, before = "") => {
    const files = {
      "/index.html": `${head}<script src="main.js"></script>`,
      "/main.js": before + (await script()) + run,
    };
    return (await open(files)).page.title();
  };
  const policy = (sources) => `<meta http-equiv="Content-Security-Policy" content="script-src ${sources}">`;
  expect(await titleWith(policy("'self'"))).toMatch(/Add 'wasm-unsafe-eval'/);
  expect(await titleWith(policy("'self' 'wasm-unsafe-eval'"))).toBe("ran");
  const withoutSimd =
    "WebAssembly.validate = () => false; WebAssembly.Module = function () { throw new WebAssembly.CompileError(); };";
  expect(await titleWith("", withoutSimd)).toMatch(/no WebAssembly SIMD/);
});
