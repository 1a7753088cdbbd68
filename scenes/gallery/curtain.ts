import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateBox } from "@babylonjs/core/Meshes/Builders/boxBuilder.js";
import { CreateCylinder } from "@babylonjs/core/Meshes/Builders/cylinderBuilder.js";
import { CreateSphere } from "@babylonjs/core/Meshes/Builders/sphereBuilder.js";
import "@babylonjs/core/Physics/joinedPhysicsEngineComponent.js";
import { PhysicsShapeType } from "@babylonjs/core/Physics/v2/IPhysicsEnginePlugin.js";
import { PhysicsAggregate } from "@babylonjs/core/Physics/v2/physicsAggregate.js";
import { HavokPlugin } from "@babylonjs/core/Physics/v2/Plugins/havokPlugin.js";
import HavokPhysics from "@babylonjs/havok";
import { ClothComponent } from "../../src/index.js";
import { createSheet } from "../painted-sheet.js";
import type { SceneDefinition, Stage } from "../stage.js";

const HEIGHT = 2.1;
const COLOURS = ["#f2b632", "#b5372f", "#f4f1e8", "#3d8b5a"];
/** Seconds between throws. */
const INTERVAL = 1.2;
const MOST_BALLS = 6;

let havok: ReturnType<typeof HavokPhysics> | undefined;

function throwBall(stage: Stage, count: number): PhysicsAggregate {
  const radius = 0.11 + 0.02 * (count % 3);
  const ball = stage.show(CreateSphere("ball", { diameter: 2 * radius, segments: 16 }, stage.scene));
  ball.material = stage.material(COLOURS[count % COLOURS.length], 0.5);
  ball.position.set(0.45 * Math.sin(2.4 * count + 0.4), 0.7, 2.2);
  const thrown = new PhysicsAggregate(ball, PhysicsShapeType.SPHERE, { mass: 2, radius, restitution: 0.5 });
  thrown.body.setLinearVelocity(new Vector3(0, 3, -5.5));
  return thrown;
}

export default {
  title: "Curtain",
  description: "Havok balls are thrown through a curtain. The cloth finds the bodies by itself, and slows them down.",
  order: 10,
  async create(stage) {
    const { scene } = stage;
    scene.enablePhysics(new Vector3(0, -9.81, 0), new HavokPlugin(true, await (havok ??= HavokPhysics())));
    scene.physicsEnabled = false;
    const ground = CreateBox("ground", { width: 60, height: 1, depth: 60 }, scene);
    ground.position.y = -0.5;
    ground.isVisible = false;
    new PhysicsAggregate(ground, PhysicsShapeType.BOX, { mass: 0 });
    for (const side of [-1, 1]) {
      const post = stage.show(CreateCylinder("post", { height: HEIGHT + 0.1, diameter: 0.07 }, scene), "#5b4636", 0.2);
      post.position.set(1.05 * side, HEIGHT / 2 + 0.05, 0);
      new PhysicsAggregate(post, PhysicsShapeType.CYLINDER, { mass: 0 });
      const panel = createSheet(stage, "curtain", {
        columns: 37,
        rows: 40,
        place: (u, v) => [side * (0.01 + 0.93 * u), HEIGHT - 0.02 - 1.9 * v, 0.035 * Math.sin(12 * Math.PI * u)],
        colour: (_, v) => (v > 0.88 && v < 0.93 ? "#f4f1e8" : "#1f6f8b"),
      });
      panel.addBehavior(new ClothComponent({ pin: "top", friction: 0.15, thickness: 0.012, pushBodies: true }), true);
    }
    const rail = stage.show(CreateBox("rail", { width: 2.3, height: 0.07, depth: 0.11 }, scene), "#5b4636", 0.2);
    rail.position.y = HEIGHT;

    const balls: PhysicsAggregate[] = [];
    let count = 0;
    stage.onUpdate((_, time) => {
      if (time < count * INTERVAL) return;
      balls.push(throwBall(stage, count++));
      if (balls.length > MOST_BALLS) balls.shift()!.transformNode.dispose(false, true);
    });
    stage.look([0, 1.1, -0.3], 3.6, 38, 10);
  },
} satisfies SceneDefinition;
