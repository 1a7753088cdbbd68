import { mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "vite";
import { expect, onTestFailed } from "vitest";

const SCREENSHOTS = process.env.CLOTH_SCREENSHOTS;

let site;

/** Runs in the page. Software rendering would take most of the tests' time, so draw calls count only during `draw`. */
function skipDrawing() {
  const { prototype } = WebGL2RenderingContext;
  for (const name of Object.keys(prototype).filter((key) => /^(draw(Arrays|Elements)|clear$)/.test(key))) {
    const call = prototype[name];
    prototype[name] = function (...parameters) {
      if (window.drawing) call.apply(this, parameters);
    };
  }
}

/** For the head of a page. Screenshots need every draw call, as Babylon makes some textures by drawing them. */
export const SKIP_DRAWING = SCREENSHOTS ? "" : `<script>(${skipDrawing})()</script>`;

/** The static site as `npm run site` builds it, once, as a map from paths to contents. */
function buildSite() {
  site ??= build({ root: "playground", logLevel: "error", build: { write: false, minify: false } }).then(({ output }) =>
    Object.fromEntries(output.map((file) => [`/${file.fileName}`, file.code ?? file.source])),
  );
  return site;
}

/** Opens the studio, paused so that it draws only when something changes, with the things that a user does to it. */
export async function openStudio(open, query = "", viewport = { width: 1100, height: 680 }) {
  const files = await buildSite();
  const html = files["/index.html"].replace("<head>", `<head>${SKIP_DRAWING}`);
  const { page, errors } = await open({ ...files, "/index.html": html }, `?paused&${query}`, viewport);
  // After an uncaught error, what the test waits for would never come.
  page.on("pageerror", () => void page.close());
  onTestFailed(() => console.error("The page reported:", errors));
  const settled = () =>
    page.waitForFunction(
      () => window.studio?.stage && !window.studio.isBusy && document.querySelector("#progress").hidden,
    );
  const drawn = () => page.waitForFunction(() => !window.studio.stale);
  expect(errors).toEqual([]);
  await settled();
  const user = {
    page,
    errors,
    settled,
    drawn,
    async opened(title) {
      await page.waitForFunction((wanted) => document.title.startsWith(wanted), title);
      await settled();
    },
    /** Draws a frame in earnest. Returns WebGL's error code, and the number of colours in the picture. */
    async draw() {
      await page.evaluate(() => window.studio.redraw());
      await drawn();
      return page.evaluate(async () => {
        const { engine, stage } = window.studio;
        window.drawing = true;
        stage.scene.render();
        window.drawing = false;
        const pixels = await engine.readPixels(0, 0, engine.getRenderWidth(), engine.getRenderHeight());
        return { error: engine.getError(), colours: new Set(new Uint32Array(pixels.buffer)).size };
      });
    },
    press: (name) => page.getByRole("button", { name, exact: true }).click(),
    choose: (label, option) => page.getByLabel(label, { exact: true }).selectOption({ label: option }),
    async type(label, value) {
      await page.getByLabel(label, { exact: true }).fill(String(value));
      await page.keyboard.press("Enter");
    },
    async drop(files) {
      const encoded = Object.entries(files).map(([name, content]) => [name, Buffer.from(content).toString("base64")]);
      const dataTransfer = await page.evaluateHandle((entries) => {
        const transfer = new DataTransfer();
        for (const [name, text] of entries)
          transfer.items.add(new File([Uint8Array.from(atob(text), (c) => c.charCodeAt(0))], name));
        return transfer;
      }, encoded);
      await page.dispatchEvent("#view", "drop", { dataTransfer });
    },
    async stroke(points) {
      await page.mouse.move(...points[0]);
      await page.mouse.down();
      for (const point of points.slice(1)) await page.mouse.move(...point);
      await page.mouse.up();
    },
    /** Where a world point is on the page. */
    pixelOf: (point) =>
      page.evaluate((at) => {
        const { camera } = window.studio.stage;
        const Vector3 = camera.position.constructor;
        const matrix = camera.getViewMatrix().multiply(camera.getProjectionMatrix());
        const { x, y } = Vector3.TransformCoordinates(Vector3.FromArray(at), matrix);
        const box = window.studio.canvas.getBoundingClientRect();
        return [box.x + (box.width * (1 + x)) / 2, box.y + (box.height * (1 - y)) / 2];
      }, point),
    /** The world position of each of a mesh's vertices. */
    verticesOf: (name) => page.evaluate(`(${readVertices})(studio.stage.scene, ${JSON.stringify(name)})`),
    advance: (frames, seconds) =>
      page.evaluate(
        ([count, step]) => Array.from({ length: count }, () => window.studio.advance(step)),
        [frames, seconds],
      ),
    async export(item) {
      await user.press("Export");
      await page.getByRole("button", { name: item }).click();
    },
    async download(item) {
      const [download] = await Promise.all([page.waitForEvent("download"), user.export(item)]);
      return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
    },
    async copy(item, shot?) {
      await user.export(item);
      const text = await page.locator("#text[open] pre").textContent();
      if (shot) await user.shoot(shot);
      await user.press("Done");
      return text;
    },
    /** Saves a screenshot, if CLOTH_SCREENSHOTS names a folder. */
    async shoot(name) {
      if (!SCREENSHOTS) return;
      mkdirSync(SCREENSHOTS, { recursive: true });
      await drawn();
      await page.screenshot({ path: join(SCREENSHOTS, `${name}.png`) });
    },
  };
  return user;
}

/** Runs in the page. */
export function readVertices(scene, name) {
  const mesh = scene.getMeshByName(name);
  const Vector3 = mesh.position.constructor;
  mesh.skeleton?.prepare(true);
  const data = mesh.getPositionData(mesh.numBoneInfluencers > 0);
  return Array.from({ length: data.length / 3 }, (_, v) =>
    Vector3.TransformCoordinates(Vector3.FromArray(data, 3 * v), mesh.computeWorldMatrix(true)).asArray(),
  );
}
