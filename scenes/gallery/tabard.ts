import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateBox } from "@babylonjs/core/Meshes/Builders/boxBuilder.js";
import { CreateSphere } from "@babylonjs/core/Meshes/Builders/sphereBuilder.js";
import { CreateRibbon } from "@babylonjs/core/Meshes/Builders/ribbonBuilder.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { ClothComponent, type ClothOptions } from "../../src/index.js";
import { runRoutine } from "../figure/routine.js";
import { Figure } from "../figure/figure.js";
import { createSheet } from "../painted-sheet.js";
import type { SceneDefinition, Stage } from "../stage.js";

const COLUMNS = 16;
const ROWS = 38;
const CELL = 0.022;
const TOP = 1.43;

/** The front panel (`side` 1) or the back (−1): plates of four by four vertices, and a row of studs along the hem. */
function addPanel(stage: Stage, figure: Figure, side: number): void {
  const { scene } = stage;
  const pointAt = (column: number, row: number): Vector3 =>
    new Vector3(
      side * CELL * (column - (COLUMNS - 1) / 2),
      TOP - CELL * row,
      side * (0.17 - 0.07 / (1 + row * row * 0.2)),
    );
  const panel = createSheet(stage, "tabard", {
    columns: COLUMNS,
    rows: ROWS,
    place: (u, v) => pointAt(u * (COLUMNS - 1), v * (ROWS - 1)).asArray(),
    colour: (u, v) => (u === 0 || u === 1 || v > 0.93 ? "#e3b23c" : "#7d1d28"),
  });
  panel.parent = figure.root;

  const ornaments: NonNullable<ClothOptions["ornaments"]>[number][] = [];
  const sewOn = (node: Mesh, left: number, top: number, width: number, height: number, mass: number): void => {
    node.parent = panel;
    node.position = pointAt(left + (width - 1) / 2, top + (height - 1) / 2).addInPlaceFromFloats(0, 0, side * 0.004);
    const vertices = Array.from(
      { length: width * height },
      (_, i) => (top + Math.floor(i / width)) * COLUMNS + left + (i % width),
    );
    ornaments.push({ vertices, node, mass });
  };
  const steel = stage.material("#b9c0c8", 0.9);
  const brass = stage.material("#d9a93c", 0.9);
  for (let top = 6; top < 30; top += 5) {
    for (const left of [1, 6, 11]) {
      const plate = stage.show(CreateBox("plate", { width: 3 * CELL, height: 3 * CELL, depth: 0.006 }, scene));
      plate.material = steel;
      sewOn(plate, left, top, 4, 4, 0.04);
    }
  }
  for (let left = 3; left < COLUMNS - 1; left += 3) {
    const stud = stage.show(CreateSphere("stud", { diameter: 0.022, segments: 8 }, scene));
    stud.material = brass;
    sewOn(stud, left, 32, 1, 1, 0.005);
  }
  panel.addBehavior(
    new ClothComponent({
      mode: "inextensible",
      fabric: { preset: "wool", bend: 4e-4 },
      pin: "top",
      character: figure.root,
      ornaments,
    }),
    true,
  );
}

/** Straps over the shoulders, from one panel's top to the other's. They are skinned to the chest. */
function addStraps(stage: Stage, figure: Figure): void {
  const chest = figure.skeleton.getBoneIndexByName("chest");
  const arch = (x: number): Vector3[] =>
    Array.from({ length: 13 }, (_, i) => {
      const angle = (Math.PI * i) / 12;
      return new Vector3(x, TOP + (0.135 - 0.4 * Math.abs(x)) * Math.sin(angle), 0.1 * Math.cos(angle));
    });
  for (const side of [1, -1]) {
    const strap = CreateRibbon("strap", { pathArray: [arch(0.085 * side), arch(0.145 * side)] }, stage.scene);
    const length = 4 * strap.getTotalVertices();
    strap.setVerticesData("matricesIndices", new Float32Array(length).fill(chest));
    strap.setVerticesData("matricesWeights", new Float32Array(length).fill(0.25));
    strap.skeleton = figure.skeleton;
    strap.parent = figure.root;
    stage.show(strap, "#7d1d28");
  }
}

export default {
  title: "Armoured tabard",
  description: "Rigid steel plates and brass studs ride on cloth that does not stretch under them.",
  order: 21,
  create(stage) {
    const figure = new Figure(stage.scene);
    stage.show(figure.body);
    for (const side of [1, -1]) addPanel(stage, figure, side);
    addStraps(stage, figure);
    stage.look([0, 1.05, 0], 2.7, 150, 6);
    runRoutine(stage, figure, 5, [
      ["idle", 1],
      ["walk", 3],
      ["sprint", 2.5],
      ["idle", 2],
    ]);
  },
} satisfies SceneDefinition;
