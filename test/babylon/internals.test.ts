import { Animation } from "@babylonjs/core/Animations/animation.js";
import "@babylonjs/core/Animations/animatable.js";
import { Ray } from "@babylonjs/core/Culling/ray.js";
import { RawTexture } from "@babylonjs/core/Materials/Textures/rawTexture.js";
import { Matrix, Quaternion, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import "@babylonjs/core/Meshes/thinInstanceMesh.js";
import { PhysicsShapeType } from "@babylonjs/core/Physics/v2/IPhysicsEnginePlugin.js";
import { PhysicsAggregate } from "@babylonjs/core/Physics/v2/physicsAggregate.js";
import { expect, test, vi } from "vitest";
import * as internals from "../../src/babylon/internals.js";
import { enablePhysics } from "../support/physics.js";
import { createGrid, createScene } from "../support/scene.js";
import { addShift, createSkinnedSheet } from "../support/skinned-sheet.js";

async function addBall(host) {
  const { scene, mesh } = host;
  await enablePhysics(host, "havok");
  const { body, shape } = new PhysicsAggregate(mesh, PhysicsShapeType.SPHERE, { mass: 3 }, scene);
  return { plugin: scene.getPhysicsEngine().getPhysicsPlugin(), body, shape };
}

const checks = {
  forgetPickingPoints(forget, { mesh }) {
    const distance = () => new Ray(new Vector3(0.1, 0.2, -1), Vector3.Forward()).intersectsMesh(mesh).distance;
    expect(distance()).toBeCloseTo(1);
    mesh.getVerticesData("position").forEach((_, i, data) => i % 3 === 2 && (data[i] = 1));
    forget(mesh);
    expect(distance()).toBeCloseTo(2);
  },
  forgetWireframe(forget, { mesh, engine }) {
    const lines = () => mesh.subMeshes[0]._getLinesIndexBuffer(mesh.getIndices(), engine);
    const before = lines();
    forget(mesh.subMeshes[0]);
    expect(lines()).not.toBe(before);
  },
  skipCpuMorphs(skip, { mesh }) {
    addShift(mesh, 1, 1);
    const undo = skip(mesh);
    expect(mesh.getPositionData(false, true)[0]).toBe(-0.5);
    undo();
    expect(mesh.getPositionData(false, true)[0]).toBe(0.5);
  },
  async chooseShadersAgain(choose, { scene, mesh, render }) {
    scene.performancePriority = 2;
    await scene.whenReadyAsync();
    render(2);
    const drawn = vi.fn();
    mesh.onAfterRenderObservable.add(drawn);
    choose(mesh);
    render();
    expect(drawn).toHaveBeenCalled();
  },
  unskinnedData(read, { scene }) {
    const mesh = createSkinnedSheet(scene, 1);
    const [x] = mesh.getVerticesData("position");
    mesh.computeBonesUsingShaders = false;
    mesh.skeleton.prepare(true);
    mesh.applySkeleton(mesh.skeleton);
    expect([read(mesh, "position")[0], mesh.getVerticesData("position")[0]]).toEqual([x, x + 1]);
    expect(read(mesh, "normal")).toHaveLength(300);
  },
  thinMatrices(read, { mesh }) {
    mesh.thinInstanceAdd(Matrix.Translation(3, 0, 0));
    expect(read(mesh)[12]).toBe(3);
  },
  boundThinInstances(bound, { mesh }) {
    mesh.thinInstanceAdd(Matrix.Translation(3, 0, 0));
    mesh.getBoundingInfo().reConstruct(Vector3.Zero(), Vector3.One());
    bound(mesh);
    expect(mesh.getBoundingInfo().maximum.asArray()).toEqual([4, 1, 1]);
  },
  async passesOf(read, { scene, mesh, render }) {
    await scene.whenReadyAsync();
    render();
    expect(read(mesh.subMeshes[0])[scene.activeCamera.renderPassId].effect.isReady()).toBe(true);
  },
  computeOwnMatrix(compute, { mesh }) {
    mesh.computeWorldMatrix(true);
    mesh.position.x = 2;
    expect(compute(mesh).m[12]).toBe(2);
    mesh.freezeWorldMatrix(Matrix.Translation(5, 0, 0));
    expect(compute(mesh).m[12]).toBe(5);
  },
  isPrepared(isPrepared, { scene, mesh }) {
    const { skeleton } = createSkinnedSheet(scene);
    const afterChange = (change) => (skeleton.prepare(true), change(), isPrepared(skeleton));
    expect(afterChange(() => {})).toBe(true);
    expect(afterChange(() => (skeleton.bones[0].position = Vector3.Up()))).toBe(false);
    mesh.rotationQuaternion = Quaternion.Identity();
    skeleton.bones[0].linkTransformNode(mesh);
    expect(afterChange(() => {})).toBe(true);
    for (const part of [mesh.position, mesh.rotationQuaternion, mesh.scaling])
      expect(afterChange(() => (part.x += 0.1))).toBe(false);
  },
  markPrepared(mark, { scene, mesh }) {
    const { skeleton } = createSkinnedSheet(scene);
    skeleton.bones[0].linkTransformNode(mesh);
    skeleton.prepare(true);
    const computed = vi.fn();
    skeleton.onBeforeComputeObservable.add(computed);
    mark(skeleton);
    skeleton.prepare();
    expect(computed).not.toHaveBeenCalled();
    scene.incrementRenderId();
    skeleton.bones[0].markAsDirty();
    mark(skeleton);
    skeleton.prepare();
    expect(computed).toHaveBeenCalled();
  },
  boneCarrierOf(read, { scene, mesh }) {
    const body = createSkinnedSheet(scene);
    mesh.attachToBone(body.skeleton.bones[0], body);
    expect(read(mesh)).toBe(body);
  },
  rawPixels(read, { scene }) {
    const data = new Uint8Array(4);
    expect(read(RawTexture.CreateRGBATexture(data, 1, 1, scene))).toBe(data);
  },
  requestGeometry(request, { mesh }) {
    const load = vi.spyOn(mesh.geometry, "load");
    request(mesh);
    expect(load).toHaveBeenCalled();
  },
  applyAnimations(apply, { scene, mesh }) {
    Animation.CreateAndStartAnimation("slide", mesh, "position.x", 30, 30, 2, 3);
    mesh.position.x = 0;
    apply(scene);
    expect(mesh.position.x).toBe(2);
  },
  async havokOf(read, host) {
    const { plugin } = await addBall(host);
    expect(read(plugin).HP_Body_GetShape).toBeTypeOf("function");
    expect(read({ name: "AmmoJSPlugin" })).toBeUndefined();
  },
  async havokBodyOf(read, host) {
    const { plugin, body } = await addBall(host);
    expect(internals.havokOf(plugin).HP_Body_GetMassProperties(read(body))[1][1]).toBe(3);
  },
  async shapeWithId(find, host) {
    const { plugin, body, shape } = await addBall(host);
    const [, [id]] = internals.havokOf(plugin).HP_Body_GetShape(internals.havokBodyOf(body));
    expect(find(plugin, id)).toBe(shape);
  },
  async isShapeDisposed(isDisposed, host) {
    const { shape } = await addBall(host);
    expect(isDisposed(shape)).toBe(false);
    shape.dispose();
    expect(isDisposed(shape)).toBe(true);
  },
};

test.each(Object.keys(internals))("Babylon still has what %s relies on", async (name) => {
  const host = createScene();
  host.engine.getCaps().instancedArrays = true;
  await checks[name](internals[name], { ...host, mesh: createGrid(host.scene, 3) });
});
