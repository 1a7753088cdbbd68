import { LoadAssetContainerAsync } from "@babylonjs/core/Loading/sceneLoader.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import fc from "fast-check";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { createAvatarFile, jsonOf, loadAvatar, sourceOf } from "../../scenes/bones/avatar-file.js";
import {
  BALANCED,
  VRM_FILES,
  largestGap,
  shakeOurs,
  shakePeer,
  summarize,
  trackGap,
} from "../../scenes/bones/compare.js";
import { SpringReader } from "../../src/babylon/vrm/springs.js";
import { BoneClothComponent, ClothViewer } from "../../src/index.js";
import { gap, placeOf } from "../support/chains.js";
import { MODELS, loadModel, modelTest } from "../support/models.js";
import { captureLog } from "../support/saving.js";
import { createScene } from "../support/scene.js";

async function expectAgreement(json, load, { rates = [30, 144], nudged = false, rightHanded = false } = {}) {
  const peer = await shakePeer(json, nudged);
  const tracks = [];
  for (const rate of [60, ...rates])
    tracks.push(shakeOurs(await load(createScene({ rightHanded }).scene), peer.tips, rate, nudged));
  const [ours, theirs] = [tracks[0], peer.track].map(summarize);
  expect(largestGap(ours.settled, theirs.settled)).toBeLessThan(0.01);
  // A toppled chain lies on its plane and hardly swings.
  if (nudged) expect(ours.during).toBeLessThan(theirs.during + 0.002);
  else for (const phase of ["during", "after"]) expect(Math.abs(ours[phase] / theirs[phase] - 1)).toBeLessThan(0.25);
  for (const track of tracks.slice(1)) expect(trackGap(tracks[0], track)).toBeLessThan(0.005);
}

/** A small avatar, changed. */
function avatar(change = (_springs, _json) => {}) {
  const json = createAvatarFile(2, 3);
  change(json.extensions.VRMC_springBone, json);
  return json;
}

const eachJoint =
  (values) =>
  ({ springs }) =>
    springs.forEach(({ joints }) => joints.forEach((joint) => Object.assign(joint, values)));
const extended =
  (shape) =>
  ({ colliders }) =>
    (colliders[0].extensions = { VRMC_springBone_extended_collider: { shape } });

function asVersion0({ springs }, json) {
  const boneGroups = springs.map(({ joints }) => ({
    bones: [joints[0].node],
    stiffiness: 0.4,
    gravityPower: 0.3,
    gravityDir: { x: 0.6, y: -0.8, z: 0 },
    dragForce: 0.3,
    hitRadius: 0.02,
    center: -1,
    colliderGroups: [0],
  }));
  const colliderGroups = [{ node: 4, colliders: [{ offset: { x: 0.14, y: -0.05, z: 0.04 }, radius: 0.06 }] }];
  json.extensions = { VRM: { secondaryAnimation: { boneGroups, colliderGroups } } };
  json.extensionsUsed = json.extensionsRequired = ["VRM"];
}

for (const file of VRM_FILES) {
  modelTest(`${file} moves as in three-vrm, at any frame rate`, async () => {
    const json = jsonOf(readFileSync(`${MODELS}/${file}`));
    const load = async (scene) => (await loadModel(scene, file)).meshes[0];
    // Which way a balanced chain folds as it falls depends on rounding.
    if (file === BALANCED) await expectAgreement(json, load, { rates: [] });
    await expectAgreement(json, load, { nudged: file === BALANCED });
  });
}

test.each([
  ["spheres and capsules", undefined],
  ["gravity to one side", eachJoint({ gravityDir: [0.8, 0, 0.6], gravityPower: 0.6 })],
  ["a container", extended({ capsule: { offset: [0, 0.1, 0], tail: [0, -0.2, 0], radius: 0.14, inside: true } })],
  ["a plane", extended({ plane: { offset: [0, -0.05, 0], normal: [0, 1, 0] } })],
  ["version 0.x", asVersion0],
])("an avatar with %s moves as in three-vrm, in a scene of either hand", async (_, change) => {
  const json = avatar(change);
  for (const rightHanded of [false, true])
    await expectAgreement(json, (scene) => loadAvatar(scene, json), { rates: [], rightHanded });
});

test("a spring does not feel its centre's travel", async () => {
  const { scene, step } = createScene();
  const root = await loadAvatar(
    scene,
    avatar(({ springs }) => (springs[0].center = 0)),
  );
  const tips = () => ["chain0.3", "chain1.3"].map((name) => placeOf(scene.getNodeByName(name)).subtract(root.position));
  step(120);
  const before = tips();
  for (let frame = 0; frame < 20; frame++, step()) root.position.z += 0.05;
  expect(gap(tips()[0], before[0])).toBeLessThan(1e-3);
  expect(gap(tips()[1], before[1])).toBeGreaterThan(0.05);
});

test("an avatar that is scaled up settles in the same shape, and the wind moves it", async () => {
  const [plain, large] = await Promise.all(
    [1, 5].map(async (scale) => {
      const { scene, step, system } = createScene();
      const root = await loadAvatar(scene, avatar(extended({ sphere: { offset: [0.13, 0, 0.01], radius: 0.06 } })));
      const tip = () => placeOf(scene.getNodeByName("chain0.3")).scale(1 / scale);
      root.scaling.scaleInPlace(scale);
      step(240);
      const settled = tip();
      system.wind = new Vector3(0, 0, 5);
      step(30);
      expect(gap(tip(), settled)).toBeGreaterThan(0.02);
      return settled;
    }),
  );
  expect(gap(plain, large)).toBeLessThan(1e-3);
});

test("each instance of an asset container has springs of its own", async () => {
  const { scene, step, system } = createScene();
  const container = await LoadAssetContainerAsync(sourceOf(avatar()), scene, { pluginExtension: ".gltf" });
  const roots = [0, 1].map(() => container.instantiateModelsToScene().rootNodes[0]);
  step(120);
  const tips = () =>
    roots.map((root) =>
      placeOf(root.getDescendants().find(({ name }) => name.endsWith("chain0.3"))).subtract(root.position),
    );
  const before = tips();
  roots[1].position.z += 0.1;
  step();
  expect(system.boneCloths.slice(1).map((cloth) => cloth.attachedNode)).toEqual(roots);
  expect(gap(tips()[0], before[0])).toBeLessThan(1e-4);
  expect(gap(tips()[1], before[1])).toBeGreaterThan(0.03);
});

test("the debug view draws a spring's collider where it is", async () => {
  const { scene, render } = createScene();
  await loadAvatar(
    scene,
    avatar((data) => ((data.colliders.length = 1), (data.colliderGroups = [{ colliders: [0] }, {}]))),
  );
  const viewer = new ClothViewer(scene, { threads: false });
  render(2);
  const lines = viewer._layer.utilityLayerScene.getMeshByName("lines");
  const points = lines.getVerticesData("position");
  expect(lines.subMeshes[0].verticesCount).toBeGreaterThan(50);
  for (let v = 0; v < lines.subMeshes[0].verticesCount; v++)
    expect(gap(Vector3.FromArray(points, 3 * v).add(lines.position), new Vector3(0, 1.61, 0))).toBeCloseTo(0.09, 4);
});

test.each([
  ["a missing joint", ({ springs }) => (springs[0].joints[1].node = 99), /springs\[0\] names the missing node 99/, 5],
  [
    "a collider on a missing node",
    ({ colliders }) => (colliders[1].node = 99),
    /colliders\[1\] names the missing node/,
    6,
  ],
  ["a missing group", ({ springs }) => (springs[0].colliderGroups = [7]), /missing collider group 7/, 6],
  ["a chain given twice", ({ springs }) => springs.push(springs[0]), undefined, 6],
  [
    "a joint in two chains",
    ({ springs }) => springs.push({ joints: springs[0].joints.slice(2) }),
    /"chain0.2" is in two chains/,
    6,
  ],
  [
    "joints out of order",
    ({ springs }) => springs[0].joints.push(springs[1].joints[1]),
    /"chain1.1" after "chain0.3"/,
    6,
  ],
  [
    "a bone of no length",
    ({ springs }, { nodes }) => (nodes[springs[0].joints[2].node].translation = [0, 0, 0]),
    undefined,
    5,
  ],
  ["a negative collider radius", ({ colliders }) => (colliders[0].shape.sphere.radius = -1), /negative radius, -1/, 6],
  ["a negative hit radius", eachJoint({ hitRadius: -0.1 }), /negative hitRadius, -0.1, so 0 is used/, 6],
])(
  "with %s the model loads, the rest swings, and removing the component gives the bones back",
  async (_, change, message, joints) => {
    const { scene, step } = createScene();
    const [warnings, errors] = [captureLog("Warn"), captureLog("Error")];
    const root = await loadAvatar(scene, avatar(change));
    const cloth = root.getBehaviorByName("BoneCloth");
    const turned = () => scene.transformNodes.filter((node) => node.rotationQuaternion.w < 1 - 1e-6).length;
    for (let frame = 0; frame < 10; frame++, step()) root.position.z += 0.01;
    expect(cloth).toBeInstanceOf(BoneClothComponent);
    expect([turned(), errors]).toEqual([joints, []]);
    expect(warnings).toEqual(message ? [expect.stringMatching(message)] : []);
    root.removeBehavior(cloth);
    expect(turned()).toBe(0);
  },
);

test("whatever value stands in the spring data, what is read from it can be used", async () => {
  const { scene, step } = createScene();
  const sound = avatar();
  const root = await loadAvatar(scene, { ...sound, extensions: {} });
  const file = {
    nodeAt: (index) => (Number.isInteger(index) && scene.getNodeByName(sound.nodes[index]?.name)) || undefined,
    childrenAt: (index) => sound.nodes[index].children ?? [],
  };
  const slotsOf = (holder) =>
    Object.keys(holder).flatMap((key) => [
      [holder, key],
      ...(typeof holder[key] === "object" ? slotsOf(holder[key]) : []),
    ]);
  const values = fc.oneof(fc.jsonValue({ maxDepth: 1 }), fc.integer({ min: -2, max: 16 }));
  const property = fc.property(fc.boolean(), fc.nat(), values, (isOld, slot, value) => {
    const { extensions } = avatar(isOld ? asVersion0 : undefined);
    const slots = slotsOf(extensions);
    const [holder, key] = slots[slot % slots.length];
    holder[key] = value;
    const reader = new SpringReader(file, true);
    reader.read(extensions);
    if (reader.springs.length === 0) return;
    const cloth = new BoneClothComponent({ springs: reader.springs, springColliders: reader.springColliders });
    root.addBehavior(cloth, true);
    step(3);
    expect(scene.transformNodes.flatMap((node) => node.rotationQuaternion.asArray()).every(Number.isFinite)).toBe(true);
    expect(cloth.error).toBeNull();
    cloth.dispose();
  });
  fc.assert(property, { seed: 15, numRuns: 150 });
});
