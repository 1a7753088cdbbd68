import { AppendSceneAsync, ImportMeshAsync } from "@babylonjs/core/Loading/sceneLoader.js";
import "@babylonjs/core/Loading/Plugins/babylonFileLoader.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { SceneSerializer } from "@babylonjs/core/Misc/sceneSerializer.js";
import { expect, test } from "vitest";
import { createAvatarFile, loadAvatar } from "../../scenes/bones/avatar-file.js";
import { createChainSkirt } from "../../scenes/bones/chain-skirt.js";
import { Figure } from "../../scenes/figure/figure.js";
import "../../src/autoload.js";
import { BoneClothComponent, ClothCharacter, loadCloth, saveCloth } from "../../src/index.js";
import { captureLog, createPuppet, exportGlb } from "../support/saving.js";
import { createScene, largestMove } from "../support/scene.js";

function dressPuppet(scene) {
  const { root, left, right, hair } = createPuppet(scene);
  root.addBehavior(new BoneClothComponent({ roots: [left, right], link: "open", maxAngle: 1 }));
  const springs = [{ node: hair, tip: hair.getChildren()[0], gravity: new Vector3(0, -2, 0), colliders: [0] }];
  const springColliders = [{ node: root, shape: "sphere", offset: new Vector3(0.25, 0.68, 0.4), radius: 0.15 }];
  root.addBehavior(new BoneClothComponent({ springs, springColliders }));
}

const endsOf = (scene) =>
  ["left", "right", "hair"].flatMap((name) =>
    scene.getTransformNodeByName(`${name} end`).computeWorldMatrix(true).getTranslation().asArray(),
  );

test.each([
  ["a settings file", (from, to) => (createPuppet(to), loadCloth(to, JSON.stringify(saveCloth(from))))],
  ["a .babylon scene", (from, to) => AppendSceneAsync(`data:${JSON.stringify(SceneSerializer.Serialize(from))}`, to)],
  ["a GLB", async (from, to) => ImportMeshAsync(await exportGlb(from), to, { pluginExtension: ".glb" })],
])("bone cloth that is saved in mid-swing to %s moves the same from its pose", async (_, carry) => {
  const [first, second] = [createScene(), createScene()];
  dressPuppet(first.scene);
  const start = endsOf(first.scene);
  first.step(20);
  const swung = endsOf(first.scene);
  await carry(first.scene, second.scene);
  expect(second.system.boneCloths.length).toBe(2);
  expect(largestMove(endsOf(second.scene), start)).toBeLessThan(1e-5);
  second.step(20);
  expect(largestMove(swung, start)).toBeGreaterThan(0.1);
  expect(largestMove(endsOf(second.scene), swung)).toBeLessThan(0.002);
});

test("loading changes the bone cloth that has those bones, and a refused file changes nothing", () => {
  const { scene, system } = createScene();
  dressPuppet(scene);
  const [chains, springs] = system.boneCloths;
  loadCloth(chains.attachedNode, { boneCloths: [{ node: "renamed", roots: ["left"], shapeStiffness: 0.5 }] });
  expect([system.boneCloths, chains.link, chains.shapeStiffness]).toEqual([[chains, springs], "none", 0.5]);
  const before = saveCloth(scene);
  const boneCloths = [{ roots: ["left", "hair"] }, { roots: ["tail"] }].map((each) => ({ node: "puppet", ...each }));
  expect(() => loadCloth(scene, { boneCloths })).toThrow('Bone cloth on "puppet": roots[0] names the node "tail"');
  expect(saveCloth(scene)).toEqual(before);
});

test("a skirt on unlinked bones is saved with its character's changed capsules", () => {
  const [first, second] = [createScene(), createScene()].map(({ scene, system }) => {
    const { root, body, skeleton } = new Figure(scene);
    return { system, root, ...createChainSkirt(body, skeleton.bones[0], { chains: 4, bones: 2 }) };
  });
  first.root.addBehavior(new BoneClothComponent({ roots: first.roots, link: "loop" }));
  ClothCharacter.of(first.root).capsules[0].radius = 0.3;
  loadCloth(second.root, JSON.stringify(saveCloth(first.root)));
  expect(second.system.boneCloths[0].roots.map((bone) => second.roots.indexOf(bone))).toEqual([0, 1, 2, 3]);
  expect(ClothCharacter.of(second.root).capsules[0].radius).toBe(0.3);
});

test("an avatar's saved bone cloth takes the place of its VRM springs", async () => {
  const warnings = captureLog("Warn");
  const { scene, system } = createScene();
  const file = createAvatarFile(2, 2);
  file.nodes[0].extras = { boneCloth: { boneCloths: [{ roots: ["chain0.0"] }] } };
  const root = await loadAvatar(scene, file);
  expect(system.boneCloths.map(({ roots, attachedNode }) => [roots[0].name, attachedNode === root])).toEqual([
    ["chain0.0", true],
  ]);
  expect(warnings).toEqual([]);
});
