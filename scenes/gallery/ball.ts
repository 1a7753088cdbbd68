import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateSphere } from "@babylonjs/core/Meshes/Builders/sphereBuilder.js";
import { ClothComponent } from "../../src/index.js";
import { createSheet } from "../painted-sheet.js";
import type { SceneDefinition } from "../stage.js";

const RADIUS = 0.35;
/** The ball waits, turns to and fro, and rests; then the cloth is dropped again. In seconds. */
const WAIT = 3;
const TURN = 6;
const PERIOD = 11;

export default {
  title: "Ball",
  description: "A cloth falls on a ball, which turns and drags it round by friction.",
  order: 4,
  create(stage) {
    const { scene, system } = stage;
    const ball = stage.show(CreateSphere("ball", { diameter: 2 * RADIUS }, scene), "#e8e4da", 0.4);
    ball.position.y = RADIUS;
    system.addCollider({ shape: "sphere", radius: RADIUS, node: ball, friction: 0.9 });
    system.addCollider({ shape: "plane", normal: Vector3.Up(), friction: 0.3 });
    const sheet = createSheet(stage, "cloth", {
      columns: 48,
      rows: 48,
      place: (u, v) => [1.5 * (u - 0.5), 1.05 + 0.06 * u, 1.5 * (v - 0.5)],
      colour: (u, v) => {
        const fromHem = Math.min(u, v, 1 - u, 1 - v);
        return fromHem > 0.04 && fromHem < 0.07 ? "#f2b632" : "#b5372f";
      },
    });
    const cloth = new ClothComponent({ fabric: { shear: 8, bend: 1e-4 }, selfCollision: true });
    sheet.addBehavior(cloth, true);
    stage.onUpdate((seconds, time) => {
      if (time % PERIOD < seconds && time > PERIOD) cloth.reset();
      const progress = Math.min(Math.max(((time % PERIOD) - WAIT) / TURN, 0), 1);
      ball.rotation.y = 2 * (1 - Math.cos(2 * Math.PI * progress));
    });
    stage.look([0, 0.45, 0], 2.2, 20, 20);
  },
} satisfies SceneDefinition;
