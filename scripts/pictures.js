// Usage: npm run pictures [-- NAME...]
// Draws the manual's pictures into docs/images: those of playground/pictures.ts, and studio.jpg.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build, preview } from "vite";
import { launchBrowser, openPage, serveModule } from "./browser.js";
import buildKernels from "./build-kernels.js";

const root = join(import.meta.dirname, "..");
const pathOf = (name) => join(root, "docs/images", name);
const isWanted = (name) => process.argv.length < 3 || process.argv.includes(name.replace(/\.\w+$/, ""));

function chunk(name, ...parts) {
  const body = Buffer.concat(parts);
  return Buffer.concat([Buffer.from(name), whole(body.length, 4), body, Buffer.alloc(body.length % 2)]);
}

function whole(value, bytes) {
  const buffer = Buffer.alloc(bytes);
  buffer.writeUIntLE(value, 0, bytes);
  return buffer;
}

/** Joins lossy WebP files into one that loops (RFC 9649, "Animation"). A browser encodes only single frames. */
function animate(frames, width, height, milliseconds) {
  const size = [whole(width - 1, 3), whole(height - 1, 3)];
  const imageOf = (file, at = 12) =>
    file.toString("latin1", at, at + 4) === "VP8 "
      ? file.subarray(at)
      : imageOf(file, at + 8 + 2 * Math.ceil(file.readUInt32LE(at + 4) / 2));
  const isAnimated = whole(2, 4);
  return chunk(
    "RIFF",
    Buffer.from("WEBP"),
    chunk("VP8X", isAnimated, ...size),
    chunk("ANIM", Buffer.alloc(6)),
    ...frames.map((file) => chunk("ANMF", Buffer.alloc(6), ...size, whole(milliseconds, 4), imageOf(file))),
  );
}

async function drawScenes(browser) {
  const server = await serveModule('import * as pictures from "./playground/pictures.ts"; window.pictures = pictures;');
  try {
    const { page, errors } = await openPage(browser, server.url);
    const rate = await page.evaluate("pictures.FRAMES_A_SECOND");
    const sizes = await page.evaluate(
      "Object.entries(pictures.PICTURES).map(([name, { size, panels }]) => [name, size[0] * panels.length, size[1]])",
    );
    for (const [name, width, height] of sizes.filter(([name]) => isWanted(name))) {
      const urls = await page.evaluate(`pictures.draw("${name}")`);
      if (errors.length > 0) throw new Error(errors.join("\n"));
      const frames = urls.map((url) => Buffer.from(url.split(",")[1], "base64"));
      writeFileSync(pathOf(name), frames.length > 1 ? animate(frames, width, height, 1000 / rate) : frames[0]);
      console.log(name);
    }
  } finally {
    server.close();
  }
}

/** The gallery's dressed figure, opened as a user's model, with the tool for max distance in hand. */
async function drawStudio(browser) {
  const site = { root: join(root, "playground"), logLevel: "error" };
  await build(site);
  const server = await preview({ ...site, preview: { host: "127.0.0.1", port: 0 } });
  try {
    const url = `${server.resolvedUrls.local[0]}?paused&scene=character`;
    const { page } = await openPage(browser, url, { width: 1200, height: 720 });
    const press = (name) => page.getByRole("button", { name }).first().click();
    await press("Export");
    const [download] = await Promise.all([page.waitForEvent("download"), press("Download GLB")]);
    const buffer = readFileSync(await download.path());
    await page.setInputFiles("#files", { name: "hero.glb", mimeType: "model/gltf-binary", buffer });
    await page.locator("#models a").waitFor();
    await page.getByLabel("Clip", { exact: true }).selectOption("walk");
    await page.evaluate("for (let i = 0; i < 280; i++) studio.advance()");
    await press("Max distance");
    await page.waitForFunction("!studio.stale");
    await page.screenshot({ path: pathOf("studio.jpg"), quality: 88 });
    console.log("studio.jpg");
  } finally {
    await server.close();
  }
}

await buildKernels();
const browser = await launchBrowser();
try {
  await drawScenes(browser);
  if (isWanted("studio")) await drawStudio(browser);
} finally {
  await browser.close();
}
