import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateCylinder } from "@babylonjs/core/Meshes/Builders/cylinderBuilder.js";
import { ClothComponent } from "../../src/index.js";
import { createSheet } from "../painted-sheet.js";
import type { SceneDefinition } from "../stage.js";

const WIDTH = 0.42;
const LENGTH = 0.6;
const TOP = 1.4;
const ROD = 0.04;

/** Lines of words inside a red rule. */
function page(u: number, v: number): string {
  const margin = Math.min(WIDTH * u, WIDTH * (1 - u), LENGTH * v, LENGTH * (1 - v));
  if (Math.abs(margin - 0.025) < 0.002) return "#9c3324";
  const line = Math.floor(24 * v);
  const inWord = Math.sin(38 * u + 5 * line) + Math.sin(23 * u + line * line) < 1.1;
  return margin > 0.05 && (24 * v) % 1 < 0.3 && inWord ? "#4b3621" : "#e6d2a2";
}

export default {
  title: "Parchment",
  description: "Sheets that bend in any direction but never stretch or shear: one on two pins, one askew over a rail.",
  order: 35,
  create(stage) {
    const { scene, system } = stage;
    const rail = stage.show(CreateCylinder("rail", { height: 1.5, diameter: 2 * ROD }, scene), "#6b4a2f", 0.2);
    rail.position.y = TOP;
    rail.rotation.z = Math.PI / 2;
    for (const x of [-0.75, 0.75]) {
      const post = CreateCylinder("post", { height: TOP + 0.1, diameter: 2.2 * ROD }, scene);
      stage.show(post, "#6b4a2f", 0.2).position.set(x, (TOP + 0.1) / 2, 0);
    }
    const [from, to] = [-0.75, 0.75].map((x) => new Vector3(x, TOP, 0));
    system.addCollider({ shape: "capsule", from, to, radius: ROD });

    const sheet = { columns: 12, rows: 17, colour: page };
    const options = { mode: "developable", fabric: "parchment", friction: 1.5 } as const;
    const pinned = createSheet(stage, "pinned", {
      ...sheet,
      place: (u, v) => [WIDTH * u - 0.6, TOP - LENGTH * v, -ROD - 0.015],
    });
    pinned.addBehavior(new ClothComponent({ ...options, pin: [0, sheet.columns - 1] }), true);

    const draped = createSheet(stage, "draped", {
      ...sheet,
      place(u, v) {
        const [x, z] = [WIDTH * (u - 0.5), LENGTH * (0.5 - v)];
        return [0.28 + 0.8 * x + 0.6 * z, TOP + ROD + 0.02, 0.8 * z - 0.6 * x];
      },
    });
    draped.addBehavior(new ClothComponent(options), true);
    system.wind.set(0.5, 0, -1.1);
    stage.look([0, 1.15, 0], 1.7, 15, 15);
  },
} satisfies SceneDefinition;
