import { CreateCylinder } from "@babylonjs/core/Meshes/Builders/cylinderBuilder.js";
import { CreateSphere } from "@babylonjs/core/Meshes/Builders/sphereBuilder.js";
import { ClothComponent } from "../../src/index.js";
import { createSheet } from "../painted-sheet.js";
import type { SceneDefinition } from "../stage.js";

const SIZE = 1.2;
const TOP = 1.6;
const RADIUS = 0.2;
/** The time between two pushes of the ball, in seconds. */
const PERIOD = 3;

export default {
  title: "Jersey",
  description: "A ball pushes into a panel of knit, which stretches round it and springs back.",
  order: 30,
  create(stage) {
    const { scene, system } = stage;
    for (const side of [-1, 1]) {
      const post = CreateCylinder("post", { height: TOP + 0.1, diameter: 0.05 }, scene);
      stage.show(post, "#4a4744", 0.3).position.set(side * (SIZE / 2 + 0.02), (TOP + 0.1) / 2, 0);
    }
    const panel = createSheet(stage, "jersey", {
      columns: 41,
      rows: 41,
      place: (u, v) => [SIZE * (u - 0.5), TOP - SIZE * v, 0],
      colour: (_, v) => (Math.floor(25 * v) % 2 ? "#f1ece0" : "#27477a"),
    });
    const pin = ({ x }: { x: number }) => Math.abs(x) > 0.499 * SIZE;
    panel.addBehavior(new ClothComponent({ mode: "elastic", fabric: "jersey", pin, friction: 0.2 }), true);

    const ball = stage.show(CreateSphere("ball", { diameter: 2 * RADIUS }, scene), "#c8502e", 0.4);
    const move = (time: number) => {
      const turn = (2 * Math.PI * time) / PERIOD;
      ball.position.set(0.15 * Math.sin(turn / 3), TOP - SIZE / 2, 0.05 + 0.35 * Math.cos(turn));
    };
    move(0);
    system.addCollider({ shape: "sphere", center: ball.position.scale(0), radius: RADIUS, node: ball });
    stage.onUpdate((_, time) => move(time));
    stage.look([0, 1, 0], 2.4, 40, 12);
  },
} satisfies SceneDefinition;
