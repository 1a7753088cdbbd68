import { AssetContainer } from "@babylonjs/core/assetContainer.js";
import "@babylonjs/core/Loading/Plugins/babylonFileLoader.js";
import { AppendSceneAsync, ImportMeshAsync } from "@babylonjs/core/Loading/sceneLoader.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { SceneSerializer } from "@babylonjs/core/Misc/sceneSerializer.js";
import { MorphTarget } from "@babylonjs/core/Morph/morphTarget.js";
import { MorphTargetManager } from "@babylonjs/core/Morph/morphTargetManager.js";
import { describe, expect, test } from "vitest";
import "../../src/autoload.js";
import { ClothCharacter, ClothComponent, ClothSystem, loadCloth, saveCloth } from "../../src/index.js";
import { loadModel, modelTest } from "../support/models.js";
import {
  captureLog,
  containGltf,
  createLopsided,
  createWearer,
  exportGlb,
  gridGltf,
  importGltf,
} from "../support/saving.js";
import { createScene, largestMove, worldPositions } from "../support/scene.js";

const clothOf = (node) => node.getBehaviorByName("Cloth");
const asFile = (json) => `data:${JSON.stringify(json)}`;

/** A character whose cape has painted pins and an edited capsule, beside a collider, in a wind. */
function dressed(options?) {
  const made = createScene(options);
  const wearer = createWearer(made.scene);
  const { root, spine, cape } = wearer;
  const authored = Array.from(cape.getVerticesData("position"));
  const cloth = new ClothComponent({ pin: [0, 1, 2, 3], fabric: "wool", character: root, simulationMesh: "exact" });
  cape.addBehavior(cloth);
  ClothCharacter.of(root).capsules[0].from.x = 0.1;
  made.system.addCollider({ shape: "sphere", node: spine, center: new Vector3(0.35, -0.3, 0), radius: 0.2 });
  made.system.wind.set(1, 0, 2);
  made.system.gusts = made.system.turbulence = 0;
  made.step(25);
  expect(largestMove(worldPositions(cape), authored)).toBeGreaterThan(0.1);
  return { ...made, ...wearer, cloth, authored };
}

describe("SceneSerializer", () => {
  test("writes the authored mesh, and the cloth moves the same after loading", async () => {
    const first = dressed();
    const moved = worldPositions(first.cape);
    const json = SceneSerializer.Serialize(first.scene);
    expect(json.geometries.vertexData).toHaveLength(2);
    expect([worldPositions(first.cape), first.cape.metadata]).toEqual([moved, null]);

    const { scene, system, step } = createScene();
    await AppendSceneAsync(asFile(json), scene);
    expect(saveCloth(scene)).toEqual(saveCloth(first.scene));
    step(25);
    const cape = scene.getMeshByName("cape");
    expect(largestMove(worldPositions(cape), moved)).toBeLessThan(1e-5);
    system.cloths[0].dispose();
    expect([Array.from(cape.getVerticesData("position")), cape.numBoneInfluencers]).toEqual([first.authored, 4]);
    // Cloth that was removed stays removed.
    expect(JSON.stringify(SceneSerializer.Serialize(scene))).not.toMatch(/wool/);
  });

  test("keeps one mesh's morph targets and metadata", async () => {
    captureLog("Warn");
    const { scene, step } = createScene();
    const mesh = createLopsided(scene, "sail");
    mesh.morphTargetManager = new MorphTargetManager(scene);
    mesh.morphTargetManager.addTarget(MorphTarget.FromMesh(mesh, "full", 0));
    mesh.metadata = { health: 3 };
    mesh.addBehavior(new ClothComponent({ pin: "left" }));
    step(10);
    expect((await SceneSerializer.SerializeAsync(scene)).morphTargetManagers).toHaveLength(1);
    const other = createScene();
    const { meshes } = await ImportMeshAsync(asFile(SceneSerializer.SerializeMesh(mesh)), other.scene);
    expect([clothOf(meshes[0]).pin, meshes[0].metadata.health]).toEqual(["left", 3]);
    expect(largestMove(worldPositions(meshes[0]), worldPositions(createLopsided(scene, "twin")))).toBeLessThan(1e-6);
  });
});

describe("a clone of a dressed character", () => {
  const clones = {
    clone: ({ root }) => root.clone("twin", null),
    instantiateHierarchy: ({ root }) => root.instantiateHierarchy(null, { doNotInstantiate: true }),
    instantiateModelsToScene({ scene, root }) {
      const container = new AssetContainer(scene);
      container.addAllAssetsToContainer(root);
      let count = 0;
      return container.instantiateModelsToScene(() => `node ${count++}`).rootNodes[0];
    },
  };
  test.each(Object.keys(clones))("has a cloth of its own, by %s", (way) => {
    const original = dressed();
    const moved = worldPositions(original.cape);
    const twin = clones[way](original);
    expect(worldPositions(original.cape)).toEqual(moved);
    twin.position.x = 5;
    original.step(5);
    const [, cloth] = original.system.cloths;
    const cape = cloth.attachedNode;
    expect([cloth.character, cape.parent, cloth.fabric.preset]).toEqual([twin, twin, "wool"]);
    expect(ClothCharacter.of(twin).capsules[0].from.x).toBe(0.1);
    expect(worldPositions(cape)[0]).toBeCloseTo(4.5);
    cloth.dispose();
    expect([Array.from(cape.getVerticesData("position")), cape.numBoneInfluencers]).toEqual([original.authored, 4]);
    expect(cape.inspectableCustomProperties).toBeUndefined();
  });

  test("has its ornaments in their seats, as a serialized one has", async () => {
    const { scene, root, cloth, step } = dressed();
    const buckle = Object.assign(new TransformNode("buckle", scene), { parent: root });
    const seat = buckle.position.set(0, -0.4, -0.25).clone();
    cloth.ornaments = [{ vertices: [37, 38, 44, 45], node: buckle }];
    step(10);
    expect(Vector3.Distance(buckle.position, seat)).toBeGreaterThan(0.05);
    const other = createScene().scene;
    await AppendSceneAsync(asFile(SceneSerializer.Serialize(scene)), other);
    step();
    for (const [copy] of [loadCloth(root.clone("twin", null)), loadCloth(other)]) {
      expect(copy.ornaments[0].node.parent).toBe(copy.character);
      expect(Vector3.Distance(copy.ornaments[0].node.position, seat)).toBeLessThan(1e-4);
    }
  });

  test("keeps a cloth that it is given at once", () => {
    const { cape, system, step } = dressed();
    const own = new ClothComponent({ pin: "left" });
    cape.clone("twin").addBehavior(own);
    step();
    expect(system.cloths.slice(1)).toEqual([own]);
  });
});

describe("glTF", () => {
  test.each([
    [false, false],
    [false, true],
    [true, false],
  ])("carries cloth from a scene to another (right-handed: %s, %s)", async (from, to) => {
    const first = dressed({ rightHanded: from });
    const flag = createLopsided(first.scene, "flag");
    flag.position.x = 3;
    flag.addBehavior(new ClothComponent({ pin: "left", simulationMesh: "exact" }));
    first.step(25);
    const moved = worldPositions(first.cape);
    const glb = await exportGlb(first.scene);
    expect(worldPositions(first.cape)).toEqual(moved);

    const second = createScene({ rightHanded: to });
    await importGltf(second.scene, glb);
    expect([second.system.cloths.length, second.system._loop.obstacles.colliders.length]).toEqual([2, 1]);
    for (const cloth of first.system.cloths) cloth.reset();
    [first, second].forEach(({ step }) => step(20));
    for (const name of ["cape", "flag"]) {
      const [expected, found] = [first, second].map(({ scene }) => worldPositions(scene.getMeshByName(name)));
      const mirrored = found.map((value, i) => (from !== to && i % 3 === 0 ? -value : value));
      expect(largestMove(mirrored, expected), name).toBeLessThan(0.01);
    }
  });

  test("comes alive in each instance of a container, and when the container is added", async () => {
    const container = await containGltf(createScene().scene, await exportGlb(dressed().scene));
    const system = ClothSystem.of(container.scene);
    system.step(1 / 60);
    expect(system.cloths).toEqual([]);
    const roots = ["a", "b"].map((id) => container.instantiateModelsToScene((name) => `${id}-${name}`).rootNodes[0]);
    expect(loadCloth(roots[0])).toHaveLength(1);
    container.addAllToScene();
    system.step(1 / 60);
    const names = system.cloths.map((cloth) => `${cloth.character.name} ${cloth.attachedNode.name}`);
    expect(names.sort()).toEqual(["a-hero a-cape", "b-hero b-cape", "hero cape"]);
    expect(system._loop.obstacles.colliders.map(({ options }) => options.node.name).sort()).toEqual([
      "a-spine",
      "b-spine",
      "spine",
    ]);
  });

  test("does not change a wind that the game has set", async () => {
    const { scene, system } = createScene();
    system.wind.set(0, 0, -3);
    await importGltf(scene, await exportGlb(dressed().scene));
    expect([system.wind.asArray(), system.gusts]).toEqual([[0, 0, -3], 0]);
  });

  modelTest("keeps a skinned skirt of several primitives through two exports", async () => {
    const errors = captureLog("Error");
    const first = createScene();
    const { meshes, animationGroups } = await loadModel(first.scene, "characters/quaternius-Witch.gltf");
    for (const group of animationGroups) group.dispose();
    const legs = first.scene.getMeshByName("Witch_Legs_primitive0").parent;
    legs.addBehavior(
      new ClothComponent({
        pin: "top",
        character: meshes[0],
        part: { primitives: [0, 2] },
        maxDistance: (_, v) => 0.1 + v / 1e4,
      }),
      true,
    );
    let last = first;
    for (let trip = 0; trip < 2; trip++) {
      last.step(3);
      const next = createScene();
      await importGltf(next.scene, await exportGlb(last.scene));
      expect(next.system.cloths.map(({ stats }) => stats.particles)).toEqual([first.system.cloths[0].stats.particles]);
      last = next;
    }
    expect(errors).toEqual([]);
  });
});

describe("custom properties from Blender", () => {
  const CLEAN = { fabric: { preset: "silk", bend: 0.001 }, pin: "top", selfCollision: true, substeps: 8 };
  test.each([
    [{ cloth: CLEAN }],
    [{ cloth: JSON.stringify(CLEAN) }],
    [
      {
        cloth: 1,
        cloth_fabric: "Silk",
        cloth_fabric_bend: 0.001,
        cloth_pin: "TOP",
        cloth_self_collision: 1,
        cloth_substeps: 8.0,
      },
    ],
    [
      {
        "Cloth Fabric": "silk ",
        "Cloth Fabric Bend": "1e-3",
        "cloth.pin": "top",
        clothSelfCollision: "True",
        CLOTH_SUBSTEPS: "8",
      },
    ],
  ])("load the same however they are typed: %#", async (extras) => {
    const { scene } = createScene();
    await importGltf(scene, gridGltf([{ name: "flag", extras: { ...extras, clothes: "none" } }]));
    expect(saveCloth(scene).cloths).toEqual([{ node: "flag", ...CLEAN }]);
  });

  test("work on linked duplicates and on mesh data, and can be turned off", async () => {
    const { scene, system } = createScene();
    const nodes = [
      { name: "a" },
      { name: "b", translation: [2, 0, 0] },
      { name: "c", extras: { cloth: 0, cloth_pin: "top" } },
    ];
    await importGltf(scene, gridGltf(nodes, { cloth_pin: "top", cloth_wind: [0, 0, 5] }));
    expect(system.cloths.map((cloth) => cloth.attachedNode.name)).toEqual(["a", "b"]);
    expect(system.wind.z).toBe(5);
  });

  test("are gathered from the object, its mesh data and the scene, in that order", async () => {
    const { scene, system } = createScene();
    const nodes = [
      { name: "a", extras: { cloth_fabric: "silk", "Cloth Friction": 0.2, cloth_character: "Yes" } },
      { name: "b", extras: { cloth: { version: 1 } } },
    ];
    const onData = { cloth_pin: "left", cloth_friction: 0.9 };
    await importGltf(scene, gridGltf(nodes, onData, { cloth_wind: "0, 0, 5", cloth_pin: "top" }));
    const [a, b] = system.cloths;
    expect([a.fabric.preset, a.friction, a.pin, a.character.name]).toEqual(["silk", 0.2, "left", "__root__"]);
    expect([b._options, system.wind.z]).toEqual([{}, 5]);
  });

  test("hang a cloth from its top unless they say otherwise, and dress a character with it", async () => {
    const { scene, system } = createScene();
    const typed = [{ cloth: 1 }, { cloth_fabric: "silk" }, { cloth_pin: "none" }, { cloth: 1, cloth_version: 1 }];
    await importGltf(scene, gridGltf(typed.map((extras) => ({ extras }))));
    expect(system.cloths.map(({ pin }) => pin)).toEqual(["top", "top", [], undefined]);
    const { root, cape } = createWearer(scene);
    cape.metadata = { gltf: { extras: { cloth: 1 } } };
    const [cloth] = loadCloth(root);
    expect([cloth.character, cloth._attachment.cloth.pinned.length > 0]).toEqual([root, true]);
  });

  test("that read vertex colours as paint stop them from tinting the cloth", () => {
    const mesh = createLopsided(createScene().scene, "cape");
    mesh.setVerticesData("color", new Float32Array(4 * 49).fill(0.5));
    mesh.metadata = { gltf: { extras: { cloth_pin: "top", cloth_max_distance: "color" } } };
    expect([loadCloth(mesh)[0].maxDistance, mesh.useVertexColors]).toEqual([{ source: "color" }, false]);
  });

  test("that are wrong are reported once, and the rest of the file lives", async () => {
    const errors = captureLog("Error");
    const { scene, system, step } = createScene();
    const extras = [
      { cloth_pin: "upper" },
      { cloth: { version: 3, hem: 1 } },
      { cloth_pinn: "top" },
      { cloth_pin: 1 },
      { cloth_pin: "top" },
    ];
    await importGltf(scene, gridGltf(extras.map((each, i) => ({ name: `flag ${i}`, extras: each }))));
    step(2);
    expect(system.cloths.map((cloth) => cloth.attachedNode.name)).toEqual(["flag 4"]);
    const causes = [
      /"flag 0": pin must be "top"/,
      /"flag 1".*version 3/,
      /"flag 2".*cloth_pinn/,
      /"flag 3": pin must be a side/,
    ];
    expect(errors).toEqual(causes.map((cause) => expect.stringMatching(cause)));
  });
});
