import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateBox } from "@babylonjs/core/Meshes/Builders/boxBuilder.js";
import { CreateCylinder } from "@babylonjs/core/Meshes/Builders/cylinderBuilder.js";
import { CreateGround } from "@babylonjs/core/Meshes/Builders/groundBuilder.js";
import { CreateSphere } from "@babylonjs/core/Meshes/Builders/sphereBuilder.js";
import { PhysicsCharacterController } from "@babylonjs/core/Physics/v2/characterController.js";
import { PhysicsShapeType } from "@babylonjs/core/Physics/v2/IPhysicsEnginePlugin.js";
import { PhysicsAggregate } from "@babylonjs/core/Physics/v2/physicsAggregate.js";
import { BallAndSocketConstraint } from "@babylonjs/core/Physics/v2/physicsConstraint.js";
import { expect, test } from "vitest";
import { Figure } from "../../scenes/figure/figure.js";
import { createCape, createFlag } from "../../src/index.js";
import { enablePhysics } from "../support/physics.js";
import { addCloth, createGrid, createScene, pointOf, worldPositions } from "../support/scene.js";

const v = (x, y, z) => new Vector3(x, y, z);

async function createWorld() {
  const host = createScene();
  const run = await enablePhysics(host, "havok");
  const box = ([width, height, depth], position, mass = 0) => {
    const mesh = CreateBox("box", { width, height, depth }, host.scene);
    mesh.position.fromArray(position);
    return new PhysicsAggregate(mesh, PhysicsShapeType.BOX, { mass, restitution: 0 }, host.scene).body;
  };
  box([200, 1, 200], [0, -0.5, 0]);
  return { ...host, run, box };
}

/** In joules, over the ground. */
function energyOf(body) {
  const { mass, inertia, inertiaOrientation } = body.getMassProperties();
  const { position, rotationQuaternion } = body.transformNode;
  const spin = body
    .getAngularVelocity()
    .applyRotationQuaternion(rotationQuaternion.multiply(inertiaOrientation).invert());
  return mass * (9.81 * position.y + (body.getLinearVelocity().lengthSquared() + spin.multiply(spin).dot(inertia)) / 2);
}

test.each([
  ["CYLINDER", 3, "realtime"],
  ["BOX", 3, "realtime"],
  ["CYLINDER", 0.3, "realtime"],
  ["BOX", 3, "elastic"],
])("a flag adds no energy to a toppling %s pole of %f kg, in the %s mode", async (shape, mass, mode) => {
  const { scene, run } = await createWorld();
  const pole = CreateCylinder("pole", { height: 3, diameter: 0.06 }, scene);
  pole.position.y = 1.52;
  pole.rotation.x = 0.1;
  const { body } = new PhysicsAggregate(pole, PhysicsShapeType[shape], { mass }, scene);
  const flag = Object.assign(createFlag("flag", { columns: 12, rows: 8 }, scene), { parent: pole });
  flag.position.set(0.035, 1.45, 0);
  addCloth(flag, { mode, pin: "left", fabric: "flag", pushBodies: true });
  const start = energyOf(body) + 0.165 * 9.81 * 2.5;
  run(360, () => {
    expect(energyOf(body)).toBeLessThan(start);
    expect(pole.position.y).toBeLessThan(1.6);
  });
  expect(energyOf(body)).toBeLessThan(0.05 * start);
});

test.each([0.05, 5])("a sheet on the ground does not throw back a box of %f kg that lands on it", async (mass) => {
  const { scene, run, box } = await createWorld();
  const sheet = CreateGround("sheet", { subdivisions: 10 }, scene);
  sheet.position.y = 0.01;
  addCloth(sheet, { pushBodies: true });
  const body = box([0.3, 0.3, 0.3], [0.02, 0.6, 0], mass);
  run(30);
  run(90, () => expect(energyOf(body) / (9.81 * mass)).toBeLessThan(0.18));
});

test("a sail still drives the body that it is pinned to", async () => {
  const { scene, system, run, box } = await createWorld();
  const body = box([0.1, 0.1, 0.1], [0, 2, 0], 20);
  body.setGravityFactor(0);
  body.setMassProperties({ mass: 20, inertia: Vector3.Zero() });
  const sail = Object.assign(createGrid(scene, 7), { parent: body.transformNode });
  addCloth(sail, { pin: ({ y }) => Math.abs(y) > 0.49, pushBodies: true, gravity: Vector3.Zero(), collisionMask: 0 });
  system.wind.z = 5;
  system.gusts = system.turbulence = 0;
  run(60);
  // ½ ρ C A u² is 15 N on the 5/6 m² that is free, less as the body gathers speed.
  expect(body.getLinearVelocity().z).toBeGreaterThan(0.55);
  expect(body.getLinearVelocity().z).toBeLessThan(0.8);
});

test.each([75, 144])("a ball rests in a sheet with Havok at a fixed 60 Hz and frames at %i Hz", async (rate) => {
  const { scene, render } = await createWorld();
  scene.getPhysicsEngine().setSubTimeStep(1000 / 60);
  const sheet = CreateGround("sheet", { width: 1.5, height: 1.5, subdivisions: 14 }, scene);
  sheet.position.y = 1;
  addCloth(sheet, { pin: ({ x, z }) => Math.max(Math.abs(x), Math.abs(z)) > 0.74, pushBodies: true });
  const ball = CreateSphere("ball", { diameter: 0.4, segments: 4 }, scene);
  ball.position.y = 1.6;
  new PhysicsAggregate(ball, PhysicsShapeType.SPHERE, { mass: 1 }, scene);
  render(4 * rate, 1 / rate);
  const heights = Array.from({ length: rate }, () => (render(1, 1 / rate), ball.position.y));
  expect(Math.min(...heights)).toBeGreaterThan(1);
  expect(Math.max(...heights) - Math.min(...heights)).toBeLessThan(0.015);
});

test("a jointed ragdoll with a cape falls down stairs, gains no energy and comes to rest", async () => {
  const { scene, run, box } = await createWorld();
  for (let i = 0; i < 8; i++) box([4, 2 - 0.25 * i, 0.3], [0, 1 - 0.125 * i, 0.3 * i]);
  const chest = box([0.36, 0.55, 0.2], [0, 3.2, 0.1], 30);
  const limb = (parent, size, position, joint, mass) => {
    const body = box(size, position, mass);
    const [a, b] = [parent, body].map(({ transformNode }) => Vector3.FromArray(joint).subtract(transformNode.position));
    parent.addConstraint(body, new BallAndSocketConstraint(a, b, Vector3.Up(), Vector3.Up(), scene));
    return body;
  };
  const bodies = [chest, limb(chest, [0.18, 0.2, 0.18], [0, 3.62, 0.1], [0, 3.5, 0.1], 5)];
  for (const x of [-1, 1]) {
    const thigh = limb(chest, [0.14, 0.42, 0.14], [0.1 * x, 2.7, 0.1], [0.1 * x, 2.92, 0.1], 8);
    bodies.push(thigh, limb(thigh, [0.1, 0.42, 0.1], [0.1 * x, 2.26, 0.1], [0.1 * x, 2.48, 0.1], 4));
    bodies.push(limb(chest, [0.09, 0.6, 0.09], [0.25 * x, 3.15, 0.1], [0.25 * x, 3.43, 0.1], 4));
  }
  const cape = Object.assign(createGrid(scene, 7, 13, 0.4, 1), { parent: chest.transformNode });
  cape.position.set(0, -0.23, -0.115);
  const cloth = addCloth(cape, { pin: "top", pushBodies: true });
  chest.setLinearVelocity(v(0, 0, 4));
  const energy = () => bodies.reduce((sum, body) => sum + energyOf(body), 0);
  // The cape weighs 80 g. Havok's own joints and contacts give back a few joules in some frames.
  let least = energy();
  run(360, () => expect(energy()).toBeLessThan((least = Math.min(least, energy())) + 25));
  const points = worldPositions(cape);
  expect(chest.transformNode.position.y).toBeLessThan(1);
  expect(chest.getLinearVelocity().length()).toBeLessThan(0.05);
  for (let p = 0; p < 91; p++) expect(pointOf(points, p).y).toBeGreaterThan(-0.02);
  expect([cloth.error, cloth._attachment.cloth.recoveries]).toEqual([null, 0]);
});

test("a character controller walks a cape along walls and round their ends, and leaves none behind one", async () => {
  const { scene, run, box } = await createWorld();
  box([0.1, 3, 4], [0.45, 1.5, 1]);
  box([3, 3, 0.1], [2, 1.5, 4.5]);
  const { root } = new Figure(scene);
  const controller = new PhysicsCharacterController(v(0, 0.95, 0), { capsuleHeight: 1.8, capsuleRadius: 0.3 }, scene);
  const cape = createCape("cape", { character: root, columns: 11, rows: 15 }, scene);
  const cloth = addCloth(cape, { pin: "top", character: root });
  const walk = (frames, x, z) =>
    run(frames, () => {
      controller.setVelocity(v(x, 0, z));
      controller.integrate(1 / 60, controller.checkSupport(1 / 60, v(0, -1, 0)), v(0, -9.81, 0));
      root.position.copyFrom(controller.getPosition()).y = 0;
      if (x || z) root.rotation.y = Math.atan2(x, z);
    });
  const along = (axis) => worldPositions(cape).filter((_, i) => i % 3 === axis);
  // It scrapes along the first wall, rounds its end, runs into the second and turns about.
  walk(55, 0.5, 4);
  walk(20, 4, 0);
  walk(20, 0, 4);
  walk(1, 0, -0.1);
  walk(90, 0, 0);
  expect(root.position.z).toBeCloseTo(4.1, 0);
  expect(Math.max(...along(2))).toBeLessThan(4.46);
  expect(Math.min(...along(0))).toBeGreaterThan(0.5);
  expect(cloth.stats.maxStrain).toBeLessThan(0.05);
  expect(cloth._attachment.cloth.bounds.f32[8]).toBeLessThan(1);
});
