// The studio's brushes, body shapes, borrowed clips and check.
import { Animation } from "@babylonjs/core/Animations/animation.js";
import { AnimationGroup } from "@babylonjs/core/Animations/animationGroup.js";
import { Quaternion, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import fc from "fast-check";
import { expect, test } from "vitest";
import { checkClips } from "../../playground/studio/character/check.js";
import { retarget } from "../../playground/studio/character/retarget.js";
import { mirrorCapsule } from "../../playground/studio/tools/body-shapes.js";
import { findNeighbours, findOpposites, smoothed } from "../../playground/studio/tools/brushes.js";
import { JOINTS } from "../../scenes/figure/body.js";
import { Figure } from "../../scenes/figure/figure.js";
import { ClothCharacter, ClothComponent } from "../../src/index.js";
import { createGrid, createScene, gridData, largestMove } from "../support/scene.js";

test("the mirror brush finds the vertex nearest to each mirror image", () => {
  const coordinate = fc.integer({ min: -20, max: 20 });
  const property = fc.property(fc.array(fc.tuple(coordinate, coordinate, coordinate), { minLength: 1 }), (points) => {
    const xs = points.map(([x]) => x);
    const twice = Math.min(...xs) + Math.max(...xs);
    for (const [v, other] of findOpposites(points.flat(), [...points.keys()])) {
      const gaps = points.map(([x, y, z]) => Math.hypot(twice - points[v][0] - x, points[v][1] - y, points[v][2] - z));
      expect(gaps[other]).toBeCloseTo(Math.min(...gaps), 9);
    }
  });
  fc.assert(property, { seed: 17, numRuns: 50 });
});

test("the smooth brush keeps an even slope, flattens a spike, and leaves no limit as it is", () => {
  const { positions, indices } = gridData(5);
  const around = findNeighbours(positions, [...indices])[12];
  const values = (valueAt) => new Float32Array(25).map((_, v) => valueAt(v));
  const results = [(v) => v % 5, (v) => Number(v === 12), () => Infinity].map((at) => smoothed(values(at), around, 1));
  expect(results).toEqual([2, 1 / around.length, Infinity]);
});

test("a mirrored capsule replaces the one on the other side", () => {
  const { root } = new Figure(createScene().scene);
  const character = ClothCharacter.of(root);
  const on = (name) => character.capsules.filter(({ bone }) => bone.name === name);
  const [left, right] = JOINTS.flatMap(({ name }) => (name.startsWith("forearm") ? name : []));
  Object.assign(on(left)[0], { radius: 0.2, from: new Vector3(0.03, 0.01, 0.02) });
  mirrorCapsule(character, on(left)[0]);
  expect(on(right).map(({ radius }) => radius)).toEqual([0.2]);
  expect(largestMove(on(right)[0].from.asArray(), [-0.03, 0.01, 0.02])).toBeLessThan(1e-6);
});

/** The figure's joints as nodes, at another size, under other names, and each with its axes turned by `twist`. */
function createRig(scene, size, rename, twist) {
  const root = new TransformNode("root", scene);
  const nodes = {};
  JOINTS.forEach(({ name, parent, at }, i) => {
    const node = (nodes[name] = new TransformNode(rename(name), scene));
    node.position = Vector3.FromArray(at).scale(size);
    node.rotationQuaternion = Quaternion.FromEulerAngles(twist * i, twist, 0);
    node.setParent(nodes[parent] ?? root);
  });
  return { root, nodes };
}

test("a clip from another skeleton points the limbs the same way, and moves the hips in proportion", () => {
  const { scene } = createScene();
  const words = { upperArm: "Arm", forearm: "ForeArm", thigh: "UpLeg", shin: "Leg", foot: "Foot" };
  const mixamo = (name) =>
    name.replace(/^(\w+)([LR])$/, (_, part, side) => `mixamorig:${side === "L" ? "Left" : "Right"}${words[part]}`);
  const [from, to] = [createRig(scene, 100, mixamo, 0.7), createRig(scene, 1, String, 0)];
  const group = new AnimationGroup("kick", scene);
  const animate = (node, property, type, value) => {
    const animation = new Animation(property, property, 60, type);
    animation.setKeys([0, 60].map((frame) => ({ frame, value })));
    group.addTargetedAnimation(animation, node);
  };
  for (const name of ["thighL", "upperArmR", "chest"]) {
    const turn = from.nodes[name].rotationQuaternion.multiply(Quaternion.FromEulerAngles(0.9, 0.2, -0.4));
    animate(from.nodes[name], "rotationQuaternion", Animation.ANIMATIONTYPE_QUATERNION, turn);
  }
  animate(from.nodes.hips, "position", Animation.ANIMATIONTYPE_VECTOR3, new Vector3(0, 78, 30));
  const [{ tracks }] = retarget(from.root, [group], Object.values(to.nodes));
  for (const { node, path, values } of tracks) {
    if (path === "rotation") node.rotationQuaternion = Quaternion.FromArray(values);
    else node.position = Vector3.FromArray(values);
  }
  const places = ({ nodes }, size) =>
    JOINTS.flatMap(({ name }) =>
      nodes[name]
        .computeWorldMatrix(true)
        .getTranslation()
        .scale(1 / size)
        .asArray(),
    );
  expect(to.nodes.hips.position.z).toBeCloseTo(0.3, 4);
  expect(largestMove(places(to, 1), places(from, 100))).toBeLessThan(1e-3);
  const stranger = createRig(scene, 1, (name) => `b${name.length}`, 0);
  expect(() => retarget(stranger.root, [group], Object.values(to.nodes))).toThrow("Its bones do not match");
});

test("the check puts first the clip that stretches the cloth, and finds its worst moment", async () => {
  const { scene, step } = createScene();
  const mesh = createGrid(scene, 8);
  const hand = new TransformNode("hand", scene);
  const cloth = new ClothComponent({ pin: [{ vertices: "top" }, { vertices: "bottom", node: hand }] });
  mesh.addBehavior(cloth, true);
  const clips = [0, 0.3].map((pull) => ({ name: `pull ${pull}`, pull, getLength: () => 1 }));
  let [playing, frame] = [undefined, 0];
  const studio = {
    stage: { system: { cloths: [cloth] } },
    source: { model: { clips, height: 1, meshes: [mesh], hidden: new Set() } },
    pose: () => step(1),
    replay: (clip) => ([playing, frame] = [clip, 0]),
    advance() {
      hand.position.y = -playing.pull * Math.sin((Math.PI * ++frame) / 60);
      step(1);
    },
  };
  const [worst, best] = await checkClips(studio, { signal: new AbortController().signal, onProgress() {} });
  expect([worst.clip, worst.worst, best.clip]).toEqual([clips[1], 0.5, clips[0]]);
  expect(worst.score.stretch).toBeGreaterThan(0.25);
  expect(best.severity).toBeLessThan(1);
});
