import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateLathe } from "@babylonjs/core/Meshes/Builders/latheBuilder.js";
import { ClothComponent } from "../../src/index.js";
import { createSheet } from "../painted-sheet.js";
import type { SceneDefinition } from "../stage.js";

/** Radius and height, from the foot up the stem, round the top's edge, and down into a basin in its middle. */
const PROFILE = [
  [0, 0],
  [0.3, 0],
  [0.28, 0.03],
  [0.07, 0.09],
  [0.04, 0.3],
  [0.07, 0.45],
  [0.04, 0.52],
  [0.2, 0.56],
  [0.36, 0.7],
  [0.53, 0.7],
  [0.55, 0.72],
  [0.53, 0.74],
  [0.35, 0.74],
  [0.29, 0.66],
  [0.17, 0.6],
  [0, 0.58],
];
/** Seconds between drops. */
const PERIOD = 8;

export default {
  title: "Tablecloth",
  description:
    "A cloth settles over a table and into its basin. The table is one concave mesh, with no physics engine.",
  order: 11,
  create(stage) {
    const { scene, system } = stage;
    const shape = PROFILE.map(([radius, height]) => new Vector3(radius, height, 0));
    const table = stage.show(CreateLathe("table", { shape, tessellation: 40 }, scene), "#7a5a3c", 0.3);
    system.addCollider({ shape: "mesh", mesh: table, friction: 0.2 });
    const sheet = createSheet(stage, "tablecloth", {
      columns: 46,
      rows: 46,
      place: (u, v) => [1.6 * (u - 0.5), 0.8 + 0.6 * Math.hypot(u - 0.5, v - 0.5, 0.1), 1.6 * (v - 0.5)],
      colour: (u, v) => ["#f4f1e8", "#d98d84", "#b5372f"][(Math.floor(21 * u) % 2) + (Math.floor(21 * v) % 2)],
    });
    const cloth = new ClothComponent({ fabric: { shear: 8, bend: 6e-5 } });
    sheet.addBehavior(cloth, true);
    stage.onUpdate((seconds, time) => {
      if (time % PERIOD < seconds && time > PERIOD) cloth.reset();
    });
    stage.look([0, 0.6, 0], 2.1, 20, 33);
  },
} satisfies SceneDefinition;
