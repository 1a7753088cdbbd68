import { Bone } from "@babylonjs/core/Bones/bone.js";
import { Skeleton } from "@babylonjs/core/Bones/skeleton.js";
import { Matrix, Quaternion, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateBox } from "@babylonjs/core/Meshes/Builders/boxBuilder.js";
import { CreateCapsule } from "@babylonjs/core/Meshes/Builders/capsuleBuilder.js";
import { CreateCylinder } from "@babylonjs/core/Meshes/Builders/cylinderBuilder.js";
import { CreatePolyhedron } from "@babylonjs/core/Meshes/Builders/polyhedronBuilder.js";
import { CreateSphere } from "@babylonjs/core/Meshes/Builders/sphereBuilder.js";
import { CreateTorus } from "@babylonjs/core/Meshes/Builders/torusBuilder.js";
import "@babylonjs/core/Meshes/thinInstanceMesh.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { PhysicsCharacterController } from "@babylonjs/core/Physics/v2/characterController.js";
import { PhysicsMotionType, PhysicsShapeType } from "@babylonjs/core/Physics/v2/IPhysicsEnginePlugin.js";
import { PhysicsAggregate } from "@babylonjs/core/Physics/v2/physicsAggregate.js";
import { PhysicsBody } from "@babylonjs/core/Physics/v2/physicsBody.js";
import * as Shapes from "@babylonjs/core/Physics/v2/physicsShape.js";
import { Ragdoll } from "@babylonjs/core/Physics/v2/ragdoll.js";
import { describe, expect, it } from "vitest";
import { ClothComponent } from "../../src/index.js";
import { distanceTo, distanceToMesh, dropCloth, expectResting } from "../support/dropped.js";
import { enablePhysics, pose } from "../support/physics.js";
import { createGrid, createScene, largestMove, worldPositions } from "../support/scene.js";

const { SPHERE, BOX, CAPSULE, CYLINDER, CONVEX_HULL, MESH } = PhysicsShapeType;
const v = (x, y, z) => new Vector3(x, y, z);

async function createWorld(options?) {
  const host = createScene(options);
  const run = await enablePhysics(host, "havok");
  const bodyOf = (shape, node = new TransformNode("body", host.scene)) =>
    Object.assign(new PhysicsBody(node, PhysicsMotionType.STATIC, false, host.scene), { shape });
  const floor = (options = {}) => {
    const mesh = CreateBox("floor", { width: 2, height: 0.2, depth: 2 }, host.scene);
    mesh.position.y = -0.1;
    return new PhysicsAggregate(mesh, BOX, { mass: 0, ...options }, host.scene);
  };
  return { ...host, run, bodyOf, floor };
}

describe("cloth rests at its thickness on a turned and scaled", () => {
  it.each([
    ["sphere", SPHERE, (s) => CreateSphere("", { diameter: 0.2 }, s), [2, 2, 2], { kind: "sphere", radius: 0.2 }],
    [
      "box",
      BOX,
      (s) => CreateBox("", { size: 0.1 }, s),
      [4, 3, 3.5],
      { kind: "box", halfX: 0.2, halfY: 0.15, halfZ: 0.175 },
    ],
    [
      "thin box",
      BOX,
      (s) => CreateBox("", { size: 0.1 }, s),
      [4, 0.1, 3],
      { kind: "box", halfX: 0.2, halfY: 0.005, halfZ: 0.15 },
    ],
    [
      "capsule",
      CAPSULE,
      (s) => CreateCapsule("", { radius: 0.09, height: 0.22 }, s),
      [2, 2, 2],
      { kind: "capsule", halfLength: 0.04, radius: 0.18, topRadius: 0.18 },
    ],
    [
      "cylinder",
      CYLINDER,
      (s) => CreateCylinder("", { diameter: 0.2, height: 0.1 }, s),
      [2, 3, 2],
      { kind: "cylinder", halfLength: 0.15, radius: 0.2 },
    ],
    [
      "convex hull",
      CONVEX_HULL,
      (s) => CreateCylinder("", { diameterTop: 0.2, diameterBottom: 0.3, height: 0.1, tessellation: 5 }, s),
      [2, 3, 1.5],
    ],
    ["hull of a dodecahedron", CONVEX_HULL, (s) => CreatePolyhedron("", { type: 2, size: 0.1 }, s), [3, 1.5, 2.5]],
    ["mesh", MESH, (s) => CreateTorus("", { diameter: 0.2, thickness: 0.1, tessellation: 10 }, s), [1.5, 2, 1.7]],
  ])("%s", async (_, type, create, scaling, shape?) => {
    const { scene, run } = await createWorld();
    const mesh = create(scene);
    const placed = pose(mesh, scaling);
    new PhysicsAggregate(mesh, type, { mass: 0 }, scene);
    const { points } = dropCloth(scene, 0.26);
    run(80);
    expectResting(points(), shape ? distanceTo(shape, placed) : distanceToMesh(mesh));
  });

  const tilt = Quaternion.FromEulerAngles(1.5, 0.4, 0);
  const end = v(0, 0.25, 0).applyRotationQuaternion(tilt);
  it.each([
    [
      "capsule",
      (s) => new Shapes.PhysicsShapeCapsule(end.negate(), end, 0.12, s),
      { kind: "capsule", halfLength: 0.25, radius: 0.12, topRadius: 0.12 },
    ],
    [
      "cylinder",
      (s) => new Shapes.PhysicsShapeCylinder(end.negate(), end, 0.12, s),
      { kind: "cylinder", halfLength: 0.25, radius: 0.12 },
    ],
    [
      "box",
      (s) => new Shapes.PhysicsShapeBox(v(0, 0, 0), tilt, v(0.3, 0.5, 0.2), s),
      { kind: "box", halfX: 0.15, halfY: 0.25, halfZ: 0.1 },
    ],
  ])("%s in nested containers, added after the cloth", async (_, create, shape) => {
    const { scene, run, bodyOf } = await createWorld();
    const { points } = dropCloth(scene, 0.3);
    run(1);
    const [inner, outer] = [0, 1].map(() => new Shapes.PhysicsShapeContainer(scene));
    const yaw = Quaternion.FromEulerAngles(0, 0.9, 0);
    inner.addChild(create(scene), v(1, 0, 0), undefined, v(2, 2, 2));
    outer.addChild(new Shapes.PhysicsShapeSphere(v(0, -1, 0), 0.1, scene));
    outer.addChild(inner, v(-0.5, 0, 0).applyRotationQuaternion(yaw), yaw, v(0.5, 0.5, 0.5));
    bodyOf(outer);
    run(80);
    expectResting(points(), distanceTo(shape, [0, 0, 0, ...yaw.multiply(tilt).asArray()]));
  });

  it("height field", async () => {
    const { scene, run, bodyOf } = await createWorld();
    const node = new TransformNode("ground", scene);
    const placed = pose(node);
    // A roof whose ridge is a line of samples.
    const heights = Float32Array.from({ length: 25 }, (_, i) => -0.1 * Math.abs((i % 5) - 2));
    bodyOf(new Shapes.PhysicsShapeHeightField(2, 2, 5, 5, heights, scene), node);
    const { points } = dropCloth(scene, 0.1);
    run(60);
    const height = (p) => distanceTo({ kind: "plane" }, placed)(p);
    const across = (p) => distanceTo({ kind: "box", halfX: 0, halfY: 9, halfZ: 9 }, placed)(p);
    expectResting(points(), (p) => (height(p) + 0.2 * across(p)) / Math.hypot(1, 0.2));
  });

  it("thin instance", async () => {
    const { scene, run, engine, bodyOf } = await createWorld();
    engine.getCaps().instancedArrays = true;
    const mesh = CreateBox("boxes", {}, scene);
    const turn = Quaternion.FromEulerAngles(0.1, 0.5, 0);
    mesh.thinInstanceAdd([Matrix.Translation(50, 0, 0), Matrix.Compose(v(1, 1, 1), turn, v(0, -0.1, 0))]);
    bodyOf(new Shapes.PhysicsShapeBox(v(0, 0, 0), Quaternion.Identity(), v(0.4, 0.4, 0.4), scene), mesh);
    const { points } = dropCloth(scene, 0.15);
    run(60);
    expectResting(
      points(),
      distanceTo({ kind: "box", halfX: 0.2, halfY: 0.2, halfZ: 0.2 }, [0, -0.1, 0, ...turn.asArray()]),
    );
  });

  it("ragdoll", async () => {
    const { scene, render } = await createWorld();
    const root = CreateBox("root", {}, scene);
    root.skeleton = new Skeleton("skeleton", "", scene);
    new Bone("hips", root.skeleton, null, Matrix.Translation(0, 0.1, 0));
    new Ragdoll(root.skeleton, root, [{ bones: ["hips"], size: 0.4, boxOffset: 0 }]);
    const { points } = dropCloth(scene, 0.35);
    render(60);
    expectResting(points(), distanceTo({ kind: "box", halfX: 0.2, halfY: 0.2, halfZ: 0.2 }, [0, 0.1, 0, 0, 0, 0, 1]));
  });
});

describe("a body", () => {
  it.each([
    ["is disposed", ({ aggregate }) => aggregate.dispose()],
    ["loses its mesh", ({ aggregate }) => aggregate.transformNode.dispose()],
    ["becomes a trigger", ({ aggregate }) => (aggregate.shape.isTrigger = true)],
    [
      "gets a shape elsewhere",
      ({ aggregate, scene }) => (aggregate.body.shape = new Shapes.PhysicsShapeSphere(v(3, 0, 0), 1, scene)),
    ],
    ["changes layer", ({ aggregate }) => (aggregate.shape.filterMembershipMask = 4)],
    ["is filtered out", ({ cloth }) => (cloth.collisionFilter = (node) => node.name !== "floor")],
    ["is turned off with usePhysics", ({ system }) => (system.usePhysics = false)],
    ["goes with the engine", ({ scene }) => scene.disablePhysicsEngine()],
  ])("lets cloth fall when it %s", async (_, change) => {
    const world = await createWorld();
    const aggregate = world.floor();
    const { cloth, top } = dropCloth(world.scene, 0.01, { collisionMask: 3 }, { count: 4 });
    world.run(60);
    expect(top()).toBeCloseTo(0.005, 4);
    change({ ...world, aggregate, cloth });
    world.run(50);
    expect(top()).toBeLessThan(-0.2);
  });

  it("that is animated carries cloth, under a parent and in a right-handed scene", async () => {
    const { scene, run, floor } = await createWorld({ rightHanded: true });
    const { body, transformNode } = floor();
    body.setMotionType(PhysicsMotionType.ANIMATED);
    body.disablePreStep = false;
    const parent = (transformNode.parent = new TransformNode("lift", scene));
    const { points } = dropCloth(scene, 0.005, {}, { count: 5 });
    run(61, (frame) => parent.position.set(0.2 * (frame / 60) ** 2, 0.5 * (frame / 60) ** 2, 0));
    expect(points()[12]).toEqual([0.2, 0.505, 0].map((value) => expect.closeTo(value, 2)));
  });

  it("that is thrown from afar, among 300 others, hits a curtain", async () => {
    const { scene, run, bodyOf } = await createWorld();
    const shape = new Shapes.PhysicsShapeSphere(v(0, 0, 0), 0.1, scene);
    const bodies = Array.from({ length: 300 }, (_, i) => {
      const node = new TransformNode("ball", scene);
      node.position.set(i, 0, -15);
      return bodyOf(shape, node);
    });
    const mesh = createGrid(scene, 12);
    mesh.addBehavior(new ClothComponent({ pin: "top" }));
    run(5);
    bodies[0].setMotionType(PhysicsMotionType.DYNAMIC);
    bodies[0].setGravityFactor(0);
    bodies[0].setLinearVelocity(v(0, 0, 20));
    const before = worldPositions(mesh);
    run(52);
    expect(largestMove(before, worldPositions(mesh))).toBeGreaterThan(0.4);
    expect(bodies[0].getLinearVelocity().z).toBeGreaterThan(17);
  });
});

describe("cloth ignores", () => {
  /** How far a cape is from where it would hang in a scene with no bodies. */
  async function disturbance(addBody, options = {}) {
    const [free, among] = await Promise.all(
      [false, true].map(async (withBody) => {
        const world = await createWorld();
        const mesh = createGrid(world.scene, 8, 8, 0.5, 0.9);
        mesh.position.set(0, 0, -0.2);
        mesh.parent = new TransformNode("wearer", world.scene);
        if (withBody) addBody(world, mesh);
        mesh.addBehavior(new ClothComponent({ pin: "top", ...options }));
        world.run(20);
        return worldPositions(mesh);
      }),
    );
    return largestMove(free, among);
  }
  const capsule = (scene) => new Shapes.PhysicsShapeCapsule(v(0, -0.5, 0), v(0, 0.5, 0), 0.4, scene);
  const controller = (scene, z) =>
    new PhysicsCharacterController(v(0, 0, z), { capsuleHeight: 1.8, capsuleRadius: 0.25 }, scene);

  it("a body on its own mesh", async () => {
    expect(
      await disturbance(({ scene }, mesh) => new PhysicsAggregate(mesh, SPHERE, { mass: 0, radius: 0.1 }, scene)),
    ).toBe(0);
  });

  it("the capsule that carries it", async () => {
    expect(await disturbance(({ scene, bodyOf }, mesh) => bodyOf(capsule(scene), mesh.parent))).toBeLessThan(1e-6);
  });

  it("its wearer's character controller, but not another's", async () => {
    expect(await disturbance(({ scene }) => controller(scene, 0))).toBe(0);
    expect(await disturbance(({ scene }) => controller(scene, -0.5).setPosition(v(0, -0.6, -0.35)))).toBeGreaterThan(
      0.05,
    );
  });
});
