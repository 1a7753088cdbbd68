// Runs a scene on the simulation alone, without Babylon.
import { Obstacle } from "../src/collision/obstacle.js";
import { Sheet } from "../src/cooking/sheet.js";
import { type SimulationOptions, resolveSettings } from "../src/simulation/settings.js";
import { World } from "../src/simulation/world.js";
import { enableAllFeatures } from "../src/simulation/all-features.js";
import { type Capsule, type SheetScene, colliderPose } from "./grid.js";
import { SCENE_FABRIC } from "./standard.js";

enableAllFeatures();

export type SimulationRun = ReturnType<typeof createSimulation>;

export function createSimulation(scene: SheetScene, options: SimulationOptions = {}) {
  const world = new World();
  const { friction, thickness } = scene;
  const settings = resolveSettings({ fabric: SCENE_FABRIC, friction, thickness, canSleep: false, ...options });
  const cloth = world.add(new Sheet(scene.positions, scene.indices), settings);
  world.onFailure = (_, error) => {
    throw error;
  };
  cloth.setPins(Uint32Array.from(scene.pinned));

  const place = (obstacle: Obstacle, collider: Capsule) => {
    const { centre, rotation } = colliderPose(collider);
    obstacle.pose.set([...centre, ...rotation]);
  };
  const obstacles = (scene.collidersAt?.(0) ?? []).map((collider) => {
    const { radius } = collider;
    const { halfLength } = colliderPose(collider);
    const obstacle = new Obstacle(
      halfLength ? { kind: "capsule", halfLength, radius, topRadius: radius } : { kind: "sphere", radius },
    );
    place(obstacle, collider);
    world.obstacles.add(obstacle);
    return obstacle;
  });

  const output = new Float32Array(scene.positions.length);
  let time = 0;
  return {
    world,
    cloth,
    step(seconds: number) {
      time += seconds;
      cloth.space.recentre();
      scene.pinsAt?.(time).forEach((value, i) => {
        cloth.pins.targets.f32[4 * Math.floor(i / 3) + (i % 3)] = value - cloth.origin[i % 3];
      });
      scene.collidersAt?.(time).forEach((collider, i) => place(obstacles[i], collider));
      world.step(seconds);
    },
    positions() {
      const drawn = cloth.drawn.f32;
      const [x, y, z] = cloth.origin;
      for (let i = 0, at = 0; i < output.length; i += 3, at += 4) {
        output[i] = drawn[at] + x;
        output[i + 1] = drawn[at + 1] + y;
        output[i + 2] = drawn[at + 2] + z;
      }
      return output;
    },
    dispose: () => cloth.dispose(),
  };
}
