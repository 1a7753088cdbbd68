import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateBox } from "@babylonjs/core/Meshes/Builders/boxBuilder.js";
import { CreateCapsule } from "@babylonjs/core/Meshes/Builders/capsuleBuilder.js";
import { CreateSphere } from "@babylonjs/core/Meshes/Builders/sphereBuilder.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Figure } from "../../scenes/figure/figure.js";
import { bodyDistance, fitCapsules } from "../../src/cooking/capsule-fit.js";
import { beginReading } from "../../src/babylon/read/transforms.js";
import { ClothCharacter, createCape, createSkirt, saveCloth } from "../../src/index.js";
import { heapBytesInUse } from "../../src/kernels/heap.js";
import { PosedCapsule } from "../../src/simulation/character/posed-capsule.js";
import { loadModel, modelTest } from "../support/models.js";
import { drawnPositions } from "../support/penetration.js";
import { addCloth, createGrid, createScene, pointOf, worldPositions } from "../support/scene.js";

const bonesOf = (root) => ClothCharacter.of(root).capsules.map(({ bone }) => bone.name);

function shapesOf(root) {
  beginReading();
  return ClothCharacter.of(root)
    ._read()
    .shapes.map((shape) => new PosedCapsule(shape.lineage).update({ ...shape, box: undefined }, 1))
    .filter(({ obstacle }) => obstacle.enabled)
    .map(({ shape }) => shape);
}

/** The share of the meshes' vertices that are more than `margin` outside the capsules. */
function uncovered(root, meshes, margin) {
  const shapes = shapesOf(root);
  const points = meshes.flatMap((mesh) => Array.from(drawnPositions(mesh)));
  const count = points.length / 3;
  const distances = Array.from({ length: count }, (_, v) => bodyDistance(shapes, pointOf(points, v).asArray()));
  return distances.filter((distance) => distance > margin).length / count;
}

test("the fit recovers a tapered limb, whatever way it lies (seed 5)", () => {
  const percent = (min, max) => fc.integer({ min, max }).map((value) => value / 100);
  const direction = fc.array(percent(-100, 100), { minLength: 3, maxLength: 3 }).filter((d) => Math.hypot(...d) > 0.1);
  const property = fc.property(direction, percent(25, 50), percent(5, 9), percent(4, 9), (d, length, r0, r1) => {
    const axis = Vector3.FromArray(d).normalize();
    const u = axis.cross(new Vector3(0.31, 0.57, -0.76)).normalize();
    const points = Array.from({ length: 160 }, (_, i) => {
      const [t, angle] = [i / 159, 2.39996 * i];
      const spoke = u.scale(Math.cos(angle)).add(axis.cross(u).scale(Math.sin(angle)));
      return axis
        .scale(t * length)
        .add(spoke.scale(r0 + t * (r1 - r0)))
        .asArray();
    });
    const { capsules } = fitCapsules(points, 0.015, true);
    expect(capsules).toHaveLength(1);
    for (const point of points) expect(Math.abs(bodyDistance(capsules, point))).toBeLessThan(0.008);
  });
  fc.assert(property, { seed: 5, numRuns: 40 });
});

test("capsules cover the figure in any pose, with no help from bone names", () => {
  const figure = new Figure(createScene().scene);
  figure.pose("sprint", 0.15);
  const names = figure.skeleton.bones.map((bone) => bone.name);
  figure.skeleton.bones.forEach((bone) => (bone.name = ""));
  expect(uncovered(figure.root, [figure.body], 0.015)).toBeLessThan(0.05);
  figure.skeleton.bones.forEach((bone, i) => (bone.name = names[i]));
  expect(new Set(bonesOf(figure.root))).toEqual(new Set(names));
  expect(bonesOf(figure.root).length).toBeLessThan(20);
  figure.pose("jump", 0.35);
  figure.root.scaling.set(-2, 2, 2);
  expect(uncovered(figure.root, [figure.body], 0.03)).toBeLessThan(0.05);
});

test("a character of rigid parts gets a capsule for each, and none for its sword", () => {
  const { scene } = createScene();
  const root = new TransformNode("robot", scene);
  const part = (mesh, y, x = 0) => Object.assign(mesh, { parent: root, position: new Vector3(x, y, 0) });
  const parts = [
    part(CreateCapsule("trunk", { height: 0.7, radius: 0.18 }, scene), 1.2),
    part(CreateSphere("head", { diameter: 0.25 }, scene), 1.7),
    ...[-0.1, 0.1].map((x) => part(CreateCapsule("leg", { height: 0.9, radius: 0.07 }, scene), 0.45, x)),
  ];
  part(CreateBox("sword", {}, scene), 1, 0.4).scaling.set(0.08, 1, 0.01);
  expect(bonesOf(root)).toEqual(["trunk", "head", "leg", "leg"]);
  parts[2].rotation.x = 1;
  expect(uncovered(root, parts, 0.01)).toBe(0);
});

test("a helmet is body; a shield, a staff, hidden meshes and other cloth are not", () => {
  const { scene } = createScene();
  const { root, body, skeleton } = new Figure(scene);
  const hold = (mesh) => (mesh.attachToBone(skeleton.bones[3], body), mesh);
  const helmet = hold(CreateSphere("helmet", { diameter: 0.3 }, scene));
  hold(CreateBox("shield", { width: 0.5, height: 0.7, depth: 0.06 }, scene));
  hold(CreateCapsule("staff", { height: 1.6, radius: 0.03 }, scene));
  hold(CreateSphere("disabled", {}, scene)).setEnabled(false);
  hold(CreateSphere("invisible", {}, scene)).isVisible = false;
  addCloth(Object.assign(CreateSphere("balloon", { segments: 6 }, scene), { parent: root }));
  const names = skeleton.bones.map((bone) => bone.name);
  expect(bonesOf(root).filter((name) => !names.includes(name))).toEqual(["helmet"]);
  const worn = shapesOf(root).length;
  helmet.setEnabled(false);
  expect(shapesOf(root)).toHaveLength(worn - 1);
});

test("garments share one set, clones share the fit, and all is freed", () => {
  const { scene, system, step } = createScene();
  const dress = (character) =>
    [createCape, createSkirt].map((create) => addCloth(create("a", { character }, scene), { pin: "top", character }));
  const [first, second] = [new Figure(scene).root, new Figure(scene).root];
  const cloths = dress(first);
  step(2);
  const others = dress(second);
  step(2);
  expect(system._loop.runner.world.obstacleSets).toHaveLength(3);
  expect(cloths[0]._attachment.cloth.contacts.sets[1].items[0]).toBe(
    cloths[1]._attachment.cloth.contacts.sets[1].items[0],
  );
  expect(ClothCharacter.of(first)._fitted).toBe(ClothCharacter.of(second)._fitted);
  second.dispose();
  step(2);
  expect(others.map((cloth) => cloth.attachedNode)).toEqual([null, null]);
  expect(system._loop.runner.world.obstacleSets).toHaveLength(2);
  first.dispose();
  step();
  const alone = heapBytesInUse();
  const third = new Figure(scene).root;
  dress(third);
  step(2);
  expect(heapBytesInUse()).toBeGreaterThan(alone);
  third.dispose();
  step(2);
  expect(heapBytesInUse()).toBe(alone);
});

test("an added capsule holds cloth up, and follows changes at once", () => {
  const { scene, step } = createScene();
  const { root, skeleton } = new Figure(scene);
  const character = ClothCharacter.of(root);
  const [from, to] = [new Vector3(1, 0, 0), new Vector3(2, 0, 0)];
  const capsule = character.addCapsule({ bone: skeleton.bones[0], from, to, radius: 0.1 });
  const towel = createGrid(scene, 11, 11, 0.5, 0.5);
  towel.rotation.x = Math.PI / 2;
  towel.position.set(1.5, 1.12, 0);
  addCloth(towel, { character: root, friction: 1 });
  const heightAfter = (frames) => (step(frames), pointOf(worldPositions(towel), 60).y);
  expect(heightAfter(40)).toBeCloseTo(1.085, 2);
  capsule.radius = capsule.toRadius = 0.15;
  expect(heightAfter(40)).toBeCloseTo(1.135, 2);
  capsule.enabled = false;
  expect(heightAfter(40)).toBeLessThan(0.7);
});

test("changes survive dressing, and travel as plain data", () => {
  const { scene, step } = createScene();
  const { root, skeleton } = new Figure(scene);
  const character = ClothCharacter.of(root);
  expect(character.serialize()).toBeUndefined();
  character.fit({ exclude: [skeleton.bones.find((bone) => bone.name === "upperArmL")] });
  expect(bonesOf(root).filter((name) => /arm/i.test(name))).toEqual(["upperArmR", "forearmR"]);
  character.capsules[0].radius = 0.2;
  character.removeCapsule(character.capsules[1]);
  const saved = JSON.parse(JSON.stringify(character.serialize()));
  addCloth(createCape("cape", { character: root }, scene), { pin: "top", character: root });
  step();
  expect(character.serialize()).toEqual(saved);
  const other = ClothCharacter.of(new Figure(scene).root);
  other.parse(saved);
  expect(shapesOf(other.root)).toEqual(shapesOf(root));
  expect(() => other.parse([{ ...saved[0], bone: "tail" }])).toThrow(/bone must be the name of one in "figure"/);
  expect(() => other.parse([{ ...saved[0], to: [0, 0] }])).toThrow(/to must be a point/);
  expect(other.serialize()).toEqual(saved);
  other.fit();
  expect(other.serialize()).toBeUndefined();
});

modelTest("real rigs are covered, and the knight's weapons and control bones get nothing", async () => {
  for (const [file, height] of [
    ["characters/kaykit-Knight.glb", 2.47],
    ["characters/quaternius-ual/AnimationLibrary_Godot_Standard.gltf", 1.83],
    ["characters/CesiumMan.glb", 1.5],
  ]) {
    const { meshes } = await loadModel(createScene().scene, file);
    const body = meshes.filter((mesh) => mesh.skeleton);
    expect(uncovered(meshes[0], body, 0.012 * height), file).toBeLessThan(0.05);
    expect(bonesOf(meshes[0]).join()).not.toMatch(/sword|shield|cape|IK|control|slot|index|pinky/i);
  }
});

test("a rounded box stands in for a capsule until that is changed, and is saved with it", () => {
  const { scene } = createScene();
  const [first, second] = [0, 1].map(() => new Figure(scene).root);
  const boxesOf = (root) => {
    beginReading();
    return ClothCharacter.of(root)
      ._read()
      .shapes.map(({ box }) => box);
  };
  const fitted = boxesOf(first);
  const changed = fitted.findIndex(Boolean);
  ClothCharacter.of(first).capsules[changed].radius *= 1.1;
  const expected = fitted.map((box, i) => (i === changed ? undefined : box));
  expect(expected.filter(Boolean).length).toBeGreaterThan(0);
  expect(boxesOf(first)).toEqual(expected);

  const cape = createCape("cape", { character: first }, scene);
  addCloth(cape, { pin: "top", character: first });
  const saved = JSON.parse(JSON.stringify(saveCloth(cape)));
  expect(saved.cloths[0].capsules.map(({ box }) => box)).toEqual(
    JSON.parse(JSON.stringify(expected)).map((box) => box ?? undefined),
  );
  ClothCharacter.of(second).parse(ClothCharacter.of(first).serialize());
  expect(boxesOf(second)).toEqual(expected);
});
