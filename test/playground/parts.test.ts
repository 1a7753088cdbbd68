// The parts of the studio that need no page.
import { Matrix } from "@babylonjs/core/Maths/math.vector.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { transformSync } from "esbuild";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Figure } from "../../scenes/figure/figure.js";
import { Stage } from "../../scenes/stage.js";
import { toTypeScript } from "../../playground/studio/files/code.js";
import { exportStage } from "../../playground/studio/files/exporter.js";
import { embed, readGlb, writeGlb } from "../../playground/studio/files/glb.js";
import { withTrims } from "../../playground/studio/tools/pieces.js";
import * as library from "../../src/index.js";
import { captureLog, createWearer } from "../support/saving.js";
import { createGrid, createScene, largestMove, worldPositions } from "../support/scene.js";

const { ClothCharacter, ClothComponent } = library;

test.each([
  ["plain options", () => ({ pin: "left", fabric: { preset: "silk", bend: 2e-5 } }), "new ClothComponent"],
  ["paint and capsules", (character) => ({ pin: [0, 6], maxDistance: (_, v) => v / 70, character }), "loadCloth"],
])("copied code with %s makes cloth that moves the same", (_, optionsFor, call) => {
  const [studio, game] = [createScene(), createScene()].map((made) => ({ ...made, ...createWearer(made.scene) }));
  studio.cape.addBehavior(new ClothComponent(optionsFor(studio.root)));
  ClothCharacter.of(studio.root).capsules[0].radius /= 3;
  studio.system.wind.set(2, 0, -1);
  const start = worldPositions(studio.cape);
  const code = toTypeScript(studio.scene, { wind: true });
  expect(code).toContain(call);
  expect(code).not.toMatch(/\d{10}/);
  new Function("require", "scene", transformSync(code, { loader: "ts", format: "cjs" }).code)(
    () => library,
    game.scene,
  );
  for (const { step } of [studio, game]) step(20);
  expect(largestMove(worldPositions(studio.cape), start)).toBeGreaterThan(0.1);
  expect(largestMove(worldPositions(game.cape), worldPositions(studio.cape))).toBeLessThan(0.001);
});

test("a glTF file's buffers keep their bytes in one GLB", async () => {
  const property = fc.asyncProperty(fc.array(fc.uint8Array({ minLength: 1 }), { minLength: 1 }), async (parts) => {
    const json = {
      asset: { version: "2.0" },
      buffers: parts.map(({ length }, i) => ({ uri: String(i), byteLength: length })),
      bufferViews: parts.map(({ length }, buffer) => ({ buffer, byteLength: length })),
    };
    const whole = await embed({ json, binary: new Uint8Array() }, async (uri) => new Blob([parts[uri]]));
    const { json: read, binary } = readGlb(writeGlb(whole).buffer);
    expect(read.bufferViews.map(({ byteOffset: at, byteLength }) => binary.slice(at, at + byteLength))).toEqual(parts);
    expect(read.bufferViews.filter(({ byteOffset }) => byteOffset % 4)).toEqual([]);
  });
  await fc.assert(property, { seed: 7, numRuns: 30 });
});

test("a figure that was made in code keeps its skin and clips in a download, and is left as it was", async () => {
  captureLog("Warn");
  const stage = new Stage(createScene().engine);
  const { skeleton, clips, body } = new Figure(stage.scene);
  body.material = null;
  const nodes = stage.scene.transformNodes.length;
  const { json } = readGlb(await (await exportStage(stage)).arrayBuffer());
  expect(json.skins[0].joints.map((joint) => json.nodes[joint].name)).toEqual(skeleton.bones.map(({ name }) => name));
  expect(json.animations.map(({ name }) => name)).toEqual(Object.keys(clips));
  expect(stage.scene.transformNodes.length).toBe(nodes);
  expect(skeleton.bones).toContain(clips.walk.targetedAnimations[0].target);
});

test("a click takes a primitive's hem, but not what it only touches", () => {
  const { scene } = createScene();
  const node = new TransformNode("legs", scene);
  // A skirt, a hem of two rows below it, and a large part above it.
  const [skirt, hem] = [
    [9, 1, 0],
    [2, 0.5, -0.75],
    [9, 1, 1],
  ].map(([rows, height, y], i) => {
    const mesh = createGrid(scene, 9, rows, 1, height).bakeTransformIntoVertices(Matrix.Translation(0, y, 0));
    return Object.assign(mesh, { parent: node, name: `legs_primitive${i}` });
  });
  expect([withTrims(node, skirt), withTrims(node, hem)]).toEqual([[0, 1], [1]]);
});
