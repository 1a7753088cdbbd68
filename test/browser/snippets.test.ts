import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { browserTest } from "../support/browser.js";

const GLOBAL_BUILD = "dist/babylon-cloth.global.js";
const snippets = [...readFileSync("docs/babylon-playground.md", "utf8").matchAll(/```js\n([^]*?)```/g)].map(
  (match) => match[1],
);

browserTest("the Playground snippets run against the babylonjs package", async ({ open }) => {
  const { page, errors } = await open({
    "/index.html": '<canvas width="320" height="240"></canvas><script src="babylon.js"></script>',
    "/babylon.js": readFileSync("node_modules/babylonjs/babylon.js"),
    ...Object.fromEntries(snippets.map((code, i) => [`/snippet${i}.js`, code])),
  });
  await page.route("**/babylon-cloth.global.js", (route) => route.fulfill({ path: GLOBAL_BUILD }));
  await page.evaluate(() => {
    window.engine = new BABYLON.Engine(document.querySelector("canvas"), false, { preserveDrawingBuffer: true });
    engine.getDeltaTime = () => 100;
  });
  expect(snippets).toHaveLength(2);
  for (const i of snippets.keys()) {
    await page.addScriptTag({
      type: "module",
      content: `import { createScene } from "/snippet${i}.js"; window.create${i} = createScene;`,
    });
    await page.waitForFunction((name) => name in window, `create${i}`);
    const result = await page.evaluate(async (name) => {
      const scene = await window[name]();
      await scene.whenReadyAsync();
      const [cloth] = BabylonCloth.ClothSystem.of(scene).cloths;
      const start = [...cloth.attachedNode.getVerticesData("position")];
      for (let frame = 0; frame < 16; frame++) {
        scene.render();
        await new Promise(requestAnimationFrame);
      }
      const moved = Math.max(
        ...cloth.attachedNode.getVerticesData("position").map((value, k) => Math.abs(value - start[k])),
      );
      const { metadata } = BABYLON.SceneSerializer.Serialize(scene).meshes.find(
        (mesh) => mesh.name === cloth.attachedNode.name,
      );
      return { moved, strain: cloth.stats.maxStrain, saved: metadata.gltf.extras.cloth.version };
    }, `create${i}`);
    if (process.env.CLOTH_SCREENSHOTS)
      await page.screenshot({ path: join(process.env.CLOTH_SCREENSHOTS, `snippet-${i}.png`) });
    expect([errors, result.saved]).toEqual([[], 1]);
    expect(result.moved).toBeGreaterThan(0.15);
    expect(result.strain).toBeLessThan(0.05);
  }

  // The snippets reach only some of what the build takes from the global.
  const imports = readdirSync("dist", { recursive: true })
    .filter((file) => file.endsWith(".js"))
    .map((file) => readFileSync(join("dist", file), "utf8"))
    .join("\n");
  const names = [...imports.matchAll(/^import \{(.*)\} from "@babylonjs/gm)].flatMap(([, list]) =>
    list.split(",").map((name) => name.trim().split(" ")[0]),
  );
  expect(names).toContain("Vector3");
  expect(await page.evaluate((all) => all.filter((name) => !(name in BABYLON)), names)).toEqual([]);
});
