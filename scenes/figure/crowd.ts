import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { Scene } from "@babylonjs/core/scene.js";
import * as thisTree from "../../src/index.js";
import { CLIPS, Figure } from "./figure.js";

export interface Runner {
  figure: Figure;
  cape: Mesh;
  cloth: thisTree.ClothComponent;
}

/** Runners in each ring, and the gap between rings in metres. */
const RING = 10;
const LANE = 1.3;

/** Figures in 400-particle capes who sprint round rings. The studio shows it and the benchmarks time it. */
export class Crowd {
  readonly runners: Runner[] = [];

  constructor(
    scene: Scene,
    count: number,
    options: thisTree.ClothOptions = {},
    { ClothComponent, createCape } = thisTree,
  ) {
    for (let i = 0; i < count; i++) {
      const figure = new Figure(scene, `runner ${i}`);
      const character = figure.root;
      // Clones share their geometry, and so their set-up work.
      const cape =
        this.runners[0]?.cape.clone(`cape ${i}`, character) ??
        createCape("cape 0", { character, columns: 16, rows: 25 }, scene);
      this.runners.push({ figure, cape, cloth: new ClothComponent({ pin: "top", character, ...options }) });
    }
    for (const { cape, cloth } of this.runners) cape.addBehavior(cloth, true);
    this.move(0);
  }

  move(time: number): void {
    // They reach full speed in a second.
    const run = time < 1 ? (time * time) / 2 : time - 0.5;
    for (let i = 0; i < this.runners.length; i++) {
      const { figure } = this.runners[i];
      const ring = Math.floor(i / RING);
      const radius = 5 + LANE * ring;
      const angle = (CLIPS.sprint.speed * run) / radius + (2 * Math.PI * i) / RING + 2.4 * ring;
      figure.root.position.set(radius * Math.cos(angle), 0, radius * Math.sin(angle));
      figure.root.rotation.y = -angle;
      figure.pose("sprint", run + 0.37 * i);
    }
  }
}
