import { DirectionalLight } from "@babylonjs/core/Lights/directionalLight.js";
import { ShadowGenerator } from "@babylonjs/core/Lights/Shadows/shadowGenerator.js";
import "@babylonjs/core/Lights/Shadows/shadowGeneratorSceneComponent.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { createDice } from "../../scenes/dice.js";
import { Figure } from "../../scenes/figure/figure.js";
import { percentile } from "../../scenes/metrics.js";
import { createCape } from "../../src/index.js";
import { addCloth, createGrid, createScene, largestMove, pointOf, worldPositions } from "../support/scene.js";
import { centreOf, range } from "../support/simulation.js";

/** The furthest that a vertex moves in any one of the next frames. */
function fastestFrame(mesh, render, frames, positionsOf = worldPositions) {
  let last = positionsOf(mesh);
  const moves = range(frames).map(() => {
    render();
    return largestMove(last, (last = positionsOf(mesh)));
  });
  return Math.max(...moves);
}

describe("sleep", () => {
  function sleeping() {
    const host = createScene();
    const mesh = createGrid(host.scene, 10);
    const cloth = addCloth(mesh, { pin: "top" });
    const ball = new TransformNode("ball", host.scene);
    ball.position.z = -2;
    host.system.addCollider({ shape: "sphere", center: Vector3.Zero(), radius: 0.2, node: ball });
    host.step(120);
    expect(cloth.stats.asleep).toBe(true);
    return { ...host, mesh, cloth, ball };
  }

  test.each([
    ["wind", ({ system }) => system.wind.set(0, 0, 3)],
    ["gravity", ({ system }) => system.gravity.set(0, -5, 5)],
    ["a moved pin", ({ mesh }) => (mesh.position.z += 0.002)],
    ["a released pin", ({ cloth }) => (cloth.pin = [0])],
    ["a moving obstacle", ({ ball }) => (ball.position.z = Math.min(ball.position.z + 0.08, 0))],
    [
      "a new obstacle",
      ({ system }) => system.addCollider({ shape: "sphere", center: new Vector3(0, 0, -0.1), radius: 0.2 }),
    ],
  ])("%s wakes cloth at rest", (_, disturb) => {
    const host = sleeping();
    for (let frame = 0; frame < 40; frame++) {
      disturb(host);
      host.step();
    }
    expect(host.cloth.stats.asleep).toBe(false);
    expect(largestMove(worldPositions(host.mesh), worldPositions(createGrid(host.scene, 10)))).toBeGreaterThan(0.05);
  });

  test("a changed setting wakes it, and canSleep keeps it awake", () => {
    const { cloth, step } = sleeping();
    cloth.canSleep = false;
    step(120);
    expect(cloth.stats.asleep).toBe(false);
  });

  test("sleeping cloth is not written, and a far obstacle does not wake it", () => {
    const { cloth, ball, step } = sleeping();
    const write = vi.spyOn(cloth._attachment.binding, "write");
    for (let frame = 0; frame < 20; frame++) {
      ball.position.x += 0.05;
      step();
    }
    expect(write).not.toHaveBeenCalled();
  });

  test("a garment on a still character sleeps with nothing posed, until a bone moves", () => {
    const { scene, step } = createScene();
    const figure = new Figure(scene);
    const cape = createCape("cape", { character: figure.root, columns: 9, rows: 11 }, scene);
    const cloth = addCloth(cape, { pin: "top", character: figure.root });
    for (let frame = 0; frame < 900 && !cloth.stats.asleep; frame++) step();
    step(2);
    const posing = vi.spyOn(cloth._attachment.actor.garment, "beginFrame");
    step(30);
    expect([cloth.stats.asleep, posing.mock.calls.length]).toEqual([true, 0]);
    figure.pose("sprint", 0.1);
    step();
    expect(cloth.stats.asleep).toBe(false);
  });

  test("it stays in the world when its mesh moves and its pins do not", () => {
    const { scene, step } = createScene();
    const mesh = createGrid(scene, 6);
    const cloth = addCloth(mesh, { pin: { vertices: "top", node: new TransformNode("rail", scene) } });
    step(120);
    mesh.position.x = 1;
    step();
    expect(cloth.stats.asleep).toBe(true);
    expect(centreOf(worldPositions(mesh))[0]).toBeCloseTo(0, 4);
  });
});

describe("unseen cloth", () => {
  function flagBehindCamera(options = {}) {
    const host = createScene();
    const mesh = createGrid(host.scene, 10);
    mesh.position.set(0, 4, -12);
    host.system.wind.set(3, 0, 1);
    return { ...host, mesh, cloth: addCloth(mesh, { pin: "top", ...options }) };
  }

  test("pauses, and returns calmly wherever it has been taken", () => {
    const { mesh, cloth, render } = flagBehindCamera();
    render(20);
    const usual = fastestFrame(mesh, render, 30);
    render(30);
    expect(cloth.stats.asleep).toBe(true);
    expect(fastestFrame(mesh, render, 10)).toBe(0);
    mesh.position.set(0, 0, 0);
    mesh.rotation.y = 1;
    expect(fastestFrame(mesh, render, 30)).toBeLessThan(2 * usual);
    expect(cloth.stats).toMatchObject({ asleep: false, maxStrain: expect.closeTo(0, 2) });
  });

  test("is found again when the node that holds it brings it into view", () => {
    const { scene, mesh, cloth, render } = flagBehindCamera();
    const node = new TransformNode("carrier", scene);
    cloth.pin = { vertices: "top", node };
    render(90);
    expect(cloth.stats.asleep).toBe(true);
    node.position.set(0, -4, 12);
    render(25);
    expect(cloth.stats.asleep).toBe(false);
    expect(Vector3.Distance(pointOf(worldPositions(mesh), 0), new Vector3(-0.5, 0.5, 0))).toBeLessThan(1e-4);
  });

  test("goes on while its shadow may be in view", () => {
    const { scene, mesh, cloth, render } = flagBehindCamera();
    const sun = new DirectionalLight("sun", new Vector3(0, -1, 3), scene);
    const shadows = new ShadowGenerator(16, sun);
    render(90);
    expect(cloth.stats.asleep).toBe(true);
    shadows.addShadowCaster(mesh);
    render(40);
    expect(cloth.stats.asleep).toBe(false);
    sun.direction.z = -3;
    render(40);
    expect(cloth.stats.asleep).toBe(true);
  });

  test.each([
    ["the cloth opts out", ({ cloth }) => (cloth.levelOfDetail = false)],
    ["the system opts out", ({ system }) => (system.levelOfDetail = false)],
    ["it pushes bodies", ({ cloth }) => (cloth.pushBodies = true)],
    [
      "it is stepped by hand",
      ({ system, scene, step }) => ((system.autoStep = false), scene.onAfterRenderObservable.add(() => step())),
    ],
  ])("goes on when %s", (_, change) => {
    const host = flagBehindCamera();
    change(host);
    host.render(100);
    expect(fastestFrame(host.mesh, host.render, 5)).toBeGreaterThan(1e-4);
  });
});

describe("level of detail", () => {
  test("a cape goes down to plain skinning and back with no pop", () => {
    const { scene, camera, system, render } = createScene();
    const figure = new Figure(scene);
    const cape = createCape("cape", { character: figure.root }, scene);
    const cloth = addCloth(cape, { pin: "top", character: figure.root, substeps: 6 });
    const drawn = (mesh) => mesh.getPositionData(mesh.numBoneInfluencers > 0 && !!mesh.skeleton);
    system.wind.set(4, 0, -4);
    render(60);
    const usual = fastestFrame(cape, render, 120, drawn);
    const full = cloth.stats.substeps;
    const substepsAt = (distance) => {
      camera.position.z = -distance;
      expect(fastestFrame(cape, render, 45, drawn)).toBeLessThan(usual + 0.05);
      return cloth.stats.asleep ? 0 : cloth.stats.substeps;
    };
    const [near, far, beyond] = [15, 45, 300].map(substepsAt);
    expect(full > near && near > far && far > 0 && beyond === 0).toBe(true);
    expect(cloth._attachment.binding.blend).toBe(0);
    expect(substepsAt(4)).toBe(full);
    expect(cloth._attachment.binding.blend).toBe(1);
  });

  test("closeUp swaps to inextensible near the camera, and back", () => {
    const { scene, camera, system, render } = createScene();
    const cloth = addCloth(createGrid(scene, 10), { pin: "top", closeUp: true });
    system.wind.set(0, 0, 3);
    const modeAt = (distance) => {
      camera.position.z = -distance;
      render(10);
      return cloth.stats.mode;
    };
    expect([8, 2, 4, 8].map(modeAt)).toEqual(["realtime", "inextensible", "inextensible", "realtime"]);
    expect(cloth.mode).toBe("realtime");
  });

  test.each([4, 2, 1])("a budget of %d ms is kept by giving up the least visible cloth", (budget) => {
    const { scene, system, render } = createScene();
    // A pretend clock, on which a substep takes 20 µs.
    let now = 0;
    const clock = vi.spyOn(performance, "now").mockImplementation(() => now);
    onTestFinished(() => clock.mockRestore());
    const cloths = range(40).map((i) => {
      const mesh = createGrid(scene, 4);
      mesh.position.z = i / 10;
      const component = addCloth(mesh, { pin: "top", substeps: 8 });
      const { cloth } = component._attachment;
      const substep = cloth.substep.bind(cloth);
      cloth.substep = () => ((now += 0.02), substep());
      return component;
    });
    system.wind.set(0, 0, 4);
    system.frameBudget = budget;
    render(150);
    const start = now;
    render(60);
    expect(Math.abs((now - start) / 60 / budget - 1)).toBeLessThan(0.1);
    const substeps = cloths.map(({ stats }) => (stats.asleep ? 0 : stats.substeps));
    expect(substeps).toEqual(substeps.toSorted((a, b) => b - a));
    expect(substeps[0]).toBeGreaterThan(0);
  });

  test("on a machine whose speed swings by half, 19 frames in 20 are within a quarter of the budget", () => {
    const { scene, system, render } = createScene();
    const { between } = createDice(1);
    let [now, pace] = [0, 1];
    const clock = vi.spyOn(performance, "now").mockImplementation(() => now);
    onTestFinished(() => clock.mockRestore());
    for (const i of range(30)) {
      const mesh = createGrid(scene, 3);
      mesh.position.z = i / 10;
      const { cloth } = addCloth(mesh, { pin: "top", substeps: 8 })._attachment;
      const begin = cloth.beginSubstep.bind(cloth);
      cloth.beginSubstep = () => ((now += 0.05 * pace), begin());
    }
    system.wind.set(0, 0, 4);
    system.frameBudget = 4;
    const times = range(300).map(() => {
      const start = now;
      pace = between(0.5, 1.5);
      render();
      return now - start;
    });
    expect(Math.abs(percentile(times.slice(100), 0.95) / 4 - 1)).toBeLessThan(0.25);
  });
});
