import { CreateCylinder } from "@babylonjs/core/Meshes/Builders/cylinderBuilder.js";
import { ClothComponent, type FabricOption } from "../../src/index.js";
import { createSheet } from "../painted-sheet.js";
import type { SceneDefinition } from "../stage.js";

const RADIUS = 0.15;
const LENGTH = 0.65;
/** The time to deform the sleeves and let them go again, in seconds. */
const PERIOD = 6;

const SLEEVES: { colour: string; fabric: FabricOption; shorten: number; twist: number }[] = [
  { colour: "#3f7f9c", fabric: { stretch: 200, density: 0.4, bend: 1.2e-5 }, shorten: 0.03, twist: 0 },
  { colour: "#a8562f", fabric: { preset: "leather", stretch: 5000, bend: 2e-3 }, shorten: 0.02, twist: -0.45 },
  { colour: "#d2ae55", fabric: { preset: "leather", stretch: 5000, bend: 7e-3 }, shorten: 0.05, twist: 0 },
];

export default {
  title: "Thin shells",
  description: "One sleeve in three materials: a knit hangs in curves, leather twists into ridges, and foil dents.",
  order: 40,
  create(stage) {
    const { scene } = stage;
    for (const side of [-1, 1]) {
      const post = stage.show(CreateCylinder("post", { height: 1.45, diameter: 0.05 }, scene), "#4a4744", 0.3);
      post.position.set(side * (LENGTH / 2 + 0.09), 0.725, 0);
    }
    SLEEVES.forEach(({ colour, fabric, shorten, twist }, i) => {
      const height = 1.25 - 0.45 * i;
      const [, cuff] = [-1, 1].map((side) => {
        const disc = CreateCylinder("cuff", { height: 0.03, diameter: 2.15 * RADIUS, tessellation: 40 }, scene);
        disc.position.set(side * (LENGTH / 2 + 0.012), height, 0);
        disc.rotation.z = Math.PI / 2;
        const axle = CreateCylinder("axle", { height: 0.15, diameter: 0.03 }, scene);
        stage.show(axle, "#b9b5ad", 0.6).parent = disc;
        axle.position.y = -side * 0.075;
        return stage.show(disc, "#4a4744", 0.3);
      });
      const sleeve = createSheet(stage, "sleeve", {
        columns: 33,
        rows: 16,
        place(u, v) {
          const angle = 2 * Math.PI * (u % 1);
          return [LENGTH * (v - 0.5), height + RADIUS * Math.cos(angle), RADIUS * Math.sin(angle)];
        },
        colour,
      });
      sleeve.material = stage.material(colour, 0.15 * i);
      const pin = [-1, 1].map((side) => ({
        vertices: ({ x }: { x: number }) => side * x > 0.49 * LENGTH,
        node: side > 0 ? cuff : null,
      }));
      sleeve.addBehavior(new ClothComponent({ mode: "shell", fabric, pin, simulationMesh: "exact" }), true);
      stage.onUpdate((_, time) => {
        const progress = (1 - Math.cos((2 * Math.PI * time) / PERIOD)) / 2;
        cuff.position.x = LENGTH * (0.5 - shorten * progress) + 0.012;
        cuff.rotation.x = twist * progress;
      });
    });
    stage.look([0, 0.8, 0], 2.1, 8, 12);
  },
} satisfies SceneDefinition;
