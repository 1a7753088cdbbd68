import { Bone } from "@babylonjs/core/Bones/bone.js";
import { Skeleton } from "@babylonjs/core/Bones/skeleton.js";
import { Matrix, Quaternion, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { MorphTarget } from "@babylonjs/core/Morph/morphTarget.js";
import { MorphTargetManager } from "@babylonjs/core/Morph/morphTargetManager.js";
import { describe, expect, test } from "vitest";
import { Figure } from "../../scenes/figure/figure.js";
import { boneOf } from "../../src/babylon/read/joints.js";
import { Block } from "../../src/kernels/heap.js";
import { drawnNormals, drawnPositions, snapshot } from "../support/drawn.js";
import {
  addCloth,
  createGrid,
  createMesh,
  createScene,
  gridData,
  largestMove,
  worldPositions,
} from "../support/scene.js";
import { surface } from "../../scenes/grid.js";
import { tube } from "../../scenes/shapes.js";

const range = (count) => Array.from({ length: count }, (_, i) => i);

/** A sheet whose every vertex has eight bones and a morph target, and a twin that Babylon skins. */
function createRig(scene, { linked = false, initialMatrix = false, boneScale = 1 } = {}) {
  const skeleton = new Skeleton("rig", "rig", scene);
  skeleton.needInitialSkinMatrix = initialMatrix;
  for (const i of range(9)) new Bone(`bone ${i}`, skeleton, skeleton.bones[i - 1], Matrix.Translation(0.05, -0.1, 0));
  const movers = skeleton.bones.map((bone) => {
    if (!linked) return bone;
    bone.linkTransformNode(Object.assign(new TransformNode(bone.name, scene), { position: bone.position.clone() }));
    return bone.getTransformNode();
  });
  movers[0].scaling = new Vector3(boneScale, Math.abs(boneScale), Math.abs(boneScale));
  const column = (first, valueOf) => range(64).flatMap((v) => range(4).map((i) => valueOf(v, first + i)));
  const [slot, weight] = [(v, i) => (v + i) % 9, (_, i) => (8 - i) / 36];
  const data = gridData(8);
  const root = new TransformNode("root", scene);
  root.scaling.x = -1;
  const manager = new MorphTargetManager(scene);
  const morph = new MorphTarget("bulge", 0, scene);
  morph.setPositions(data.positions.map((value, i) => value + (i % 3 === 2 ? 0.1 * data.positions[i - 2] : 0)));
  manager.addTarget(morph);
  const [mesh, twin] = range(2).map(() => {
    const skin = {
      matricesIndices: column(0, slot),
      matricesWeights: column(0, weight),
      matricesIndicesExtra: column(4, slot),
      matricesWeightsExtra: column(4, weight),
    };
    const made = createMesh(scene, { ...data, ...skin });
    if (initialMatrix) made.updatePoseMatrix(Matrix.RotationY(0.5));
    return Object.assign(made, { parent: root, skeleton, numBoneInfluencers: 8, morphTargetManager: manager });
  });
  const animate = (time) => {
    movers.forEach(
      (mover, i) =>
        (mover.rotationQuaternion = Quaternion.FromEulerAngles(0.02 * Math.sin(5 * time + i), i ? 0 : time, 0)),
    );
    root.position.z = 10 * time;
    morph.influence = Math.sin(4 * time);
  };
  return { mesh, twin, animate };
}

describe("a skinned sheet", () => {
  test.each([{}, { linked: true }, { initialMatrix: true }, { boneScale: 3 }, { boneScale: -1 }])(
    "has its pins on this frame's bones at 10 m/s, off screen too, and is not skinned twice: %j",
    (rig) => {
      const { scene, system, render } = createScene();
      system.levelOfDetail = false;
      scene.getEngine().getCaps().maxVertexUniformVectors = 1024;
      const { mesh, twin, animate } = createRig(scene, rig);
      const before = snapshot(mesh);
      twin.setEnabled(false);
      const cloth = addCloth(mesh, { pin: "top" });
      render();
      expect(largestMove(drawnPositions(mesh), drawnPositions(twin))).toBeLessThan(0.02);
      expect(largestMove(drawnNormals(mesh), drawnNormals(twin))).toBeLessThan(0.3);
      for (let frame = 1; frame < 20; frame++) {
        animate(frame / 60);
        render();
        expect(largestMove(drawnPositions(mesh).slice(0, 24), drawnPositions(twin).slice(0, 24))).toBeLessThan(1e-5);
      }
      expect(largestMove(drawnPositions(mesh), worldPositions(mesh))).toBeLessThan(1e-5);
      cloth.dispose();
      expect(snapshot(mesh)).toEqual(before);
    },
  );

  test.each(["auto", 200])(
    "with a part as cloth draws the rest and the join as Babylon would: %s",
    (simulationMesh) => {
      const { scene, system, step } = createScene();
      system.wind.z = 20;
      const { mesh, twin, animate } = createRig(scene);
      const cloth = addCloth(mesh, { part: (position) => position.y < 0, simulationMesh });
      for (let frame = 1; frame < 30; frame++) {
        animate(frame / 60);
        step();
      }
      expect(cloth.stats.particles).toBe(simulationMesh === "auto" ? 40 : 128);
      expect(largestMove(drawnPositions(mesh).slice(0, 96), drawnPositions(twin).slice(0, 96))).toBeLessThan(1e-5);
      expect(largestMove(drawnNormals(mesh).slice(0, 96), drawnNormals(twin).slice(0, 96))).toBeLessThan(1e-4);
      expect(largestMove(drawnPositions(mesh).slice(0, 192), drawnPositions(twin))).toBeGreaterThan(0.1);
    },
  );

  test("is handed back to Babylon's skinning at a blend of 0", () => {
    const { scene, step } = createScene();
    const { mesh, twin, animate } = createRig(scene);
    const attachment = addCloth(mesh, { pin: "top" })._attachment;
    step(5);
    attachment.binding.blend = 0;
    attachment.write();
    animate(0.7);
    expect(attachment.binding.skinsItself).toBe(true);
    expect(drawnPositions(mesh)).toEqual(drawnPositions(twin));
  });

  test("keeps NaN bones out of its buffers, and follows a new skeleton", () => {
    const { scene, step } = createScene();
    const [{ mesh }, other] = [createRig(scene), createRig(scene)];
    const cloth = addCloth(mesh, { part: (position) => position.y < 0 });
    step();
    mesh.skeleton.bones[2].position = new Vector3(NaN, 0, 0);
    step(3);
    expect(worldPositions(mesh).every(Number.isFinite)).toBe(true);
    mesh.skeleton = other.mesh.skeleton;
    mesh.skeleton.bones[0].position = new Vector3(0, 4, 0);
    step();
    expect(cloth.error).toBeNull();
    expect(worldPositions(mesh)[1]).toBeCloseTo(4.6, 4);
  });

  test("with a bone that its skeleton lacks is refused", () => {
    const { mesh } = createRig(createScene().scene);
    mesh.skeleton.bones.length = 4;
    expect(() => addCloth(mesh)).toThrow(/bone 5, which its skeleton lacks/);
  });
});

describe("a garment with no skin", () => {
  const skirtShape = tube(
    25,
    12,
    (_, v) => 0.17 + 0.1 * v,
    (_, v) => 1.05 - 0.7 * v,
  );
  const capeShape = surface(12, 16, (u, v) => [(0.4 + 0.3 * v) * (u - 0.5), 1.48 - v, -0.14 - 0.05 * v]);

  function dress(shape, prepare = (_figure, _mesh) => {}) {
    const host = createScene();
    const figure = new Figure(host.scene);
    const mesh = createMesh(host.scene, shape);
    prepare(figure, mesh);
    const cloth = addCloth(mesh, { pin: "top", character: figure.root });
    const bones = () => cloth._attachment.binding.palette.joints.map((joint) => boneOf(joint).name);
    /** The pose of the particles, in world space. */
    const pose = () => {
      const { binding } = cloth._attachment;
      const out = new Block(16 * binding.sheet.count);
      binding.read();
      binding.pose(out, new Float64Array(3));
      const points = out.f32.filter((_, i) => i % 4 < 3);
      out.free();
      return points;
    };
    return { ...host, figure, mesh, cloth, bones, pose };
  }

  test("takes a skirt's weights from the hips and legs, and a cape's from the trunk", () => {
    const skirt = dress(skirtShape).bones();
    expect(skirt.filter((name) => /thigh/i.test(name))).toHaveLength(2);
    expect(skirt.filter((name) => /arm|hand|head/i.test(name))).toEqual([]);
    expect(
      dress(capeShape)
        .bones()
        .filter((name) => /arm|hand|head|thigh|shin/i.test(name)),
    ).toEqual([]);
  });

  test("follows the body though it is not its child, and is posed smoothly between the legs", () => {
    const { figure, mesh, step, pose } = dress(skirtShape);
    step();
    expect(largestMove(worldPositions(mesh).slice(0, 75), skirtShape.positions.slice(0, 75))).toBeLessThan(1e-5);
    figure.root.position.x = 0.3;
    step();
    expect(worldPositions(mesh)[0]).toBeCloseTo(0.47, 4);
    const thigh = figure.skeleton.bones.find(({ name }) => /thigh/i.test(name));
    thigh.rotationQuaternion = Quaternion.FromEulerAngles(-0.5, 0, 0);
    // The thigh takes its side of the hem forward by 0.6 m · sin 0.5. The other side stays, and no edge takes all the gap.
    const moves = pose()
      .slice(-72)
      .map((value, i) => value - skirtShape.positions[825 + i])
      .filter((_, i) => i % 3 === 2);
    expect([Math.min(...moves), Math.max(...moves)]).toEqual([expect.closeTo(0, 1), expect.closeTo(0.29, 1)]);
    expect(Math.max(...moves.map((move, i) => Math.abs(move - moves.at(i - 1))))).toBeLessThan(0.15);
  });

  test("is fitted to the rest pose even if a clip is playing, and wherever it is put before the first step", () => {
    const sprint = (figure) => figure.pose("sprint", 0.1);
    const expected = dress(capeShape);
    sprint(expected.figure);
    const late = dress(capeShape, (_, mesh) => (mesh.position.y = -1));
    late.mesh.position.y = 0;
    late.step();
    sprint(late.figure);
    for (const { step, pose } of [expected, late, dress(capeShape, sprint)]) {
      step();
      expect(largestMove(pose(), expected.pose())).toBeLessThan(0.02);
    }
  });

  test("keeps its fit when it is built again far away, and its clones share it", () => {
    const { scene, figure, mesh, cloth, step, pose } = dress(capeShape);
    const other = new Figure(scene);
    other.root.position.x = 4;
    const copy = createMesh(scene, capeShape);
    cloth._attachment.binding.giveBack();
    mesh.geometry.applyToMesh(copy);
    copy.parent = other.root;
    const { sheet } = addCloth(copy, { pin: "top", character: other.root })._attachment.binding;
    expect(sheet).toBe(cloth._attachment.binding.sheet);
    figure.root.position.z = 20;
    step();
    const before = pose();
    cloth.simulationMesh = "exact";
    step();
    expect(largestMove(pose(), before)).toBeLessThan(1e-4);
  });

  test("stays rigid as the child of a bone, and finds its top while the bone is upside down", () => {
    const { scene, step } = createScene();
    const figure = new Figure(scene);
    const mesh = createGrid(scene, 12);
    mesh.attachToBone(figure.skeleton.bones[1], figure.body);
    figure.skeleton.bones[0].rotationQuaternion = Quaternion.FromEulerAngles(3, 0, 0);
    const cloth = addCloth(mesh, { pin: "top", character: figure.root });
    expect(cloth._attachment.binding.deforms).toBe(false);
    for (let frame = 0; frame < 10; frame++) {
      figure.pose("sprint", frame / 60);
      step();
    }
    expect(
      largestMove(mesh.getVerticesData("position").slice(0, 36), gridData(12).positions.slice(0, 36)),
    ).toBeLessThan(1e-5);
  });
});
