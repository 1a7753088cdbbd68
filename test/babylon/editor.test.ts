import "@babylonjs/core/Loading/Plugins/babylonFileLoader.js";
import { SceneSerializer } from "@babylonjs/core/Misc/sceneSerializer.js";
import { getScriptByClassForObject, loadScene } from "babylonjs-editor-tools";
import { expect, test } from "vitest";
import { ClothScript, WindScript } from "../../src/editor/index.js";
import { ClothComponent, saveCloth } from "../../src/index.js";
import { captureLog, createWearer } from "../support/saving.js";
import { createGrid, createScene, gridData, largestMove, worldPositions } from "../support/scene.js";

// What a project holds in src/scripts.
class Cloth extends ClothScript {}
class Wind extends WindScript {}
const scriptsMap = { "scripts/cloth.ts": { default: Cloth }, "scripts/wind.ts": { default: Wind } };

const script = (key, values) => ({
  scripts: [
    {
      key,
      enabled: true,
      values: Object.fromEntries(Object.entries(values).map(([name, value]) => [name, { value }])),
    },
  ],
});

/** Saves a scene as the Editor does, and loads it with the Editor's own loader. */
async function play(build) {
  const authoring = createScene().scene;
  build(authoring);
  const made = createScene();
  made.system.levelOfDetail = false;
  await loadScene("", `data:${JSON.stringify(SceneSerializer.Serialize(authoring))}`, made.scene, scriptsMap);
  return made;
}

test.each([
  ["built in centimetres", 100, 1],
  ["imported and scaled by 100", 1, 100],
])("cloth %s hangs as in a scene in metres", async (_, size, scaling) => {
  const editor = await play((scene) => {
    const mesh = createGrid(scene, 12, 12, size, size);
    mesh.scaling.setAll(scaling);
    mesh.rotation.x = Math.PI / 2;
    mesh.metadata = script("scripts/cloth.ts", { pin: "0, 11", fabric: "Denim", thickness: 1 });
    scene.metadata = script("scripts/wind.ts", { wind: [0, 0, 1], turbulence: 0 });
  });
  const metres = createScene();
  const mesh = createGrid(metres.scene, 12);
  mesh.rotation.x = Math.PI / 2;
  mesh.addBehavior(new ClothComponent({ pin: [0, 11], fabric: "denim", thickness: 0.01 }));
  Object.assign(metres.system, { turbulence: 0, levelOfDetail: false }).wind.z = 1;
  [editor, metres].forEach(({ render }) => render(40));
  const found = worldPositions(editor.scene.getMeshByName("cloth")).map((value) => value / 100);
  expect(Math.min(...found.filter((_, i) => i % 3 === 1))).toBeLessThan(-0.7);
  expect(largestMove(found, worldPositions(mesh))).toBeLessThan(0.002);
  expect(editor.system.cloths[0].thickness).toBe(0.01);
});

test("the script takes a character, and stops with its mesh", async () => {
  const { scene, system, render } = await play((authoring) => {
    const { root, cape } = createWearer(authoring);
    root.scaling.setAll(100);
    cape.metadata = script("scripts/cloth.ts", { character: root.id });
  });
  render(3);
  const cape = scene.getMeshByName("cape");
  expect(getScriptByClassForObject(cape, Cloth).cloth.character).toBe(scene.getNodeByName("hero"));
  cape.dispose();
  expect(system.cloths).toEqual([]);
});

test("a settings file replaces the fields, but not the units", () => {
  const studio = createScene().scene;
  createGrid(studio, 5).addBehavior(new ClothComponent({ pin: [0, 4], fabric: "silk" }));
  const { scene, system } = createScene();
  Object.assign(new Cloth(createGrid(scene, 5, 5, 100, 100)), { settings: saveCloth(studio) }).onStart();
  expect([system.cloths[0].pin, system.cloths[0].fabric.preset, system.unitsPerMeter]).toEqual([[0, 4], "silk", 100]);
});

test("a mistyped field is reported once, and the scene goes on", async () => {
  const errors = captureLog("Error");
  const { scene, render } = await play((authoring) => {
    createGrid(authoring, 4).metadata = script("scripts/cloth.ts", { fabric: "coton" });
  });
  render(3);
  expect(errors).toEqual([expect.stringMatching(/^Cloth on "cloth": fabric must be one of "silk"/)]);
  expect(largestMove(worldPositions(scene.getMeshByName("cloth")), gridData(4).positions)).toBeLessThan(1e-6);
});

test("each field that the Editor lists has a default, from a constructor that touches nothing", () => {
  for (const Script of [Cloth, Wind]) {
    const made = new Script(new Proxy({}, { get: () => expect.unreachable() }));
    expect(Script._VisibleInInspector.length).toBeGreaterThan(2);
    for (const { propertyKey } of Script._VisibleInInspector) expect(made[propertyKey]).toBeDefined();
  }
});
