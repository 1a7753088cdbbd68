import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateSphere } from "@babylonjs/core/Meshes/Builders/sphereBuilder.js";
import { PhysicsImpostor } from "@babylonjs/core/Physics/v1/physicsImpostor.js";
import { PhysicsShapeType } from "@babylonjs/core/Physics/v2/IPhysicsEnginePlugin.js";
import { PhysicsAggregate } from "@babylonjs/core/Physics/v2/physicsAggregate.js";
import { expect, it } from "vitest";
import { ClothComponent } from "../../src/index.js";
import { dropCloth } from "../support/dropped.js";
import { enablePhysics } from "../support/physics.js";
import { createGrid, createScene } from "../support/scene.js";
import { range } from "../support/simulation.js";

async function createBall(engine, mass, position, radius = 0.1) {
  const host = createScene();
  const run = await enablePhysics(host, engine);
  const ball = CreateSphere("ball", { diameter: 2 * radius, segments: 4 }, host.scene);
  ball.position.fromArray(position);
  const body =
    engine === "havok"
      ? new PhysicsAggregate(ball, PhysicsShapeType.SPHERE, { mass, radius }, host.scene).body
      : new PhysicsImpostor(ball, PhysicsImpostor.SphereImpostor, { mass }, host.scene);
  return { ...host, run, ball, body };
}

/** A 1 m sheet whose corners are brought in, so that it sags. */
function hangSheet(scene, options) {
  const sheet = dropCloth(scene, 0, { friction: 0.5, ...options }, { size: 1, count: 16 });
  const pins = [0, 15, 240, 255].map((vertex) => [
    sheet.cloth.addPin([vertex]),
    Vector3.FromArray(sheet.points()[vertex]),
  ]);
  return {
    ...sheet,
    slacken: (frame) => pins.forEach(([pin, at]) => pin.moveTo(at.scale(1 - 0.01 * Math.min(frame, 15)))),
  };
}

it.each([
  ["havok", 0.02],
  ["havok", 0.5],
  ["havok", 5],
  ["cannon", 0.5],
  ["ammo", 0.5],
])("in %s, a ball of %f kg lands in a sheet and stays there", async (engine, mass) => {
  const { scene, run, ball } = await createBall(engine, mass, [0.03, 0.4, 0.02]);
  const { points, slacken } = hangSheet(scene, { pushBodies: true });
  run(150, slacken);
  const heights = [];
  run(20, () => heights.push(ball.position.y));
  const nearest = Math.min(...points().map((p) => Vector3.Distance(Vector3.FromArray(p), ball.position)));
  expect(ball.position.y).toBeGreaterThan(-0.45);
  expect(Math.max(...heights) - Math.min(...heights)).toBeLessThan(0.002);
  expect(Math.abs(nearest - 0.105)).toBeLessThan(0.005);
});

it("leaves bodies alone by default", async () => {
  const { scene, run, body } = await createBall("havok", 0.5, [0, 0.4, 0]);
  hangSheet(scene, {});
  run(30);
  expect(body.getLinearVelocity().asArray()).toEqual([0, expect.closeTo(-4.9, 0), 0]);
});

it("conserves momentum when a ball hits a free sheet in a vacuum", async () => {
  const { scene, run, body, system } = await createBall("havok", 0.1, [0, 0.2, 0]);
  const { cloth } = dropCloth(scene, 0, { pushBodies: true, fabric: { density: 0.4, drag: 0, lift: 0 } });
  system.gravity.setAll(0);
  body.setGravityFactor(0);
  body.setLinearDamping(0);
  body.setLinearVelocity(new Vector3(0, -2, 0));
  run(30);
  const { mass, particles } = cloth._attachment.cloth;
  const momentum = mass.reduce((sum, part, p) => sum + part * particles.velocity.f32[4 * p + 1], 0);
  expect(momentum).toBeLessThan(-0.08);
  expect((momentum + 0.1 * body.getLinearVelocity().y) / -0.2).toBeCloseTo(1, 1);
});

it.each(["havok", "cannon"])("in %s, a weight hangs from a strip by its pins", async (engine) => {
  const { scene, run, ball } = await createBall(engine, 2, [0, -0.55, 0], 0.05);
  const cloth = new ClothComponent({
    pushBodies: true,
    pin: [{ vertices: "top" }, { vertices: "bottom", node: ball }],
  });
  createGrid(scene, 4, 16, 0.1, 1).addBehavior(cloth);
  run(120);
  expect(Vector3.Distance(ball.position, new Vector3(0, -0.55, 0))).toBeLessThan(0.01);
});

it.each([0.02, 1])("a body of %f kg feels the weight of the cloth that is pinned to it", async (mass) => {
  const { scene, run, ball, body } = await createBall("havok", mass, [0, 0.5, 0], 0.01);
  body.setGravityFactor(0);
  body.setLinearDamping(0);
  const fabric = { density: 0.5, drag: 0, lift: 0 };
  const cloth = new ClothComponent({ pushBodies: true, fabric, pin: { vertices: range(5), node: ball } });
  createGrid(scene, 5, 21, 0.2, 1).addBehavior(cloth);
  run(60);
  const carried = 0.1 * (1 - 1 / 40);
  expect(body.getLinearVelocity().y / ((-9.81 * carried) / (mass + carried))).toBeCloseTo(1, 0.7);
});
