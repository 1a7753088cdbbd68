// The picture in docs/fabrics.md.
import { DynamicTexture } from "@babylonjs/core/Materials/Textures/dynamicTexture.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateCylinder } from "@babylonjs/core/Meshes/Builders/cylinderBuilder.js";
import { CreatePlane } from "@babylonjs/core/Meshes/Builders/planeBuilder.js";
import { ClothComponent, type FabricPreset } from "../src/index.js";
import { createSheet } from "./painted-sheet.js";
import type { SceneDefinition, Stage } from "./stage.js";

/** From the limpest to the stiffest. */
const COLOURS: Record<FabricPreset, string> = {
  silk: "#d9709a",
  jersey: "#6fae7c",
  cotton: "#ece6d6",
  wool: "#b0603f",
  flag: "#e0b93c",
  denim: "#46699c",
  leather: "#7a4f30",
  parchment: "#dcc594",
};
/** The cloth's side and the stand's radius, in metres. */
const SIDE = 0.5;
const RADIUS = 0.09;
const PARTICLES = 37;

function label(stage: Stage, text: string, position: Vector3): void {
  const texture = new DynamicTexture(text, { width: 512, height: 128 }, stage.scene);
  texture.hasAlpha = true;
  texture.drawText(text, null, 96, "96px sans-serif", "#20242a", "transparent");
  const material = Object.assign(stage.material("#ffffff", 0), { diffuseTexture: texture });
  material.useAlphaFromDiffuseTexture = true;
  Object.assign(CreatePlane(text, { width: 0.32, height: 0.08 }, stage.scene), { material, position });
}

export default {
  title: "Fabrics",
  description: "One square of each preset, dropped on a round stand.",
  order: 0,
  create(stage) {
    const { scene, system } = stage;
    (Object.keys(COLOURS) as FabricPreset[]).forEach((fabric, i) => {
      const top = new Vector3(0.62 * ((i % 4) - 1.5), i < 4 ? 1.2 : 0.62, 0);
      const foot = top.add(new Vector3(0, -0.02, 0));
      system.addCollider({ shape: "cylinder", from: top, to: foot, radius: RADIUS, friction: 1 });
      stage.show(CreateCylinder("stand", { height: 0.02, diameter: 2 * RADIUS }, scene), "#55585e").position =
        Vector3.Center(top, foot);
      const place = (u: number, v: number) => [top.x + SIDE * (u - 0.5), top.y + 0.006, SIDE * (v - 0.5)];
      const sheet = createSheet(stage, fabric, {
        columns: PARTICLES,
        rows: PARTICLES,
        place,
        colour: () => COLOURS[fabric],
      });
      sheet.addBehavior(new ClothComponent({ fabric }), true);
      label(stage, fabric, top.add(new Vector3(0, 0.15, 0)));
    });
    stage.floor.setEnabled(false);
    stage.camera.fov = 0.2;
    stage.look([0, 0.84, 0], 6.2, 0, 20);
  },
} satisfies SceneDefinition;
