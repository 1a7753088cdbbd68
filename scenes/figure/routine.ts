import { Color3 } from "@babylonjs/core/Maths/math.color.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { CLIPS, type ClipName, type Figure } from "./figure.js";
import type { Stage } from "../stage.js";

/** How fast the figure changes speed, in m/s². */
const ACCELERATION = 9;

/** A routine that shows each of the figure's clips. */
export const EVERY_CLIP: [ClipName, number][] = [
  ["idle", 1],
  ["walk", 3],
  ["sprint", 3],
  ["walk", 1],
  ["idle", 1.5],
  ["spin", CLIPS.spin.seconds],
  ["jump", 2 * CLIPS.jump.seconds],
];

/** Takes a figure round a circle of `radius` metres, playing each clip for its seconds. The camera follows. */
export function runRoutine(stage: Stage, figure: Figure, radius: number, routine: [ClipName, number][]): void {
  const { position, rotation } = figure.root;
  const total = routine.reduce((sum, [, seconds]) => sum + seconds, 0);
  let speed = 0;
  let angle = 0;
  stage.onUpdate((seconds, time) => {
    let left = time % total;
    const [clip] = routine.find(([, length]) => (left -= length) < 0) ?? routine[0];
    figure.play(clip);
    speed += Math.max(-ACCELERATION * seconds, Math.min(ACCELERATION * seconds, CLIPS[clip].speed - speed));
    angle += (speed * seconds) / radius;
    stage.camera.alpha -= (speed * seconds) / radius;
    const x = radius * (1 - Math.cos(angle));
    const z = radius * Math.sin(angle);
    stage.camera.target.addInPlaceFromFloats(x - position.x, 0, z - position.z);
    position.set(x, 0, z);
    rotation.y = angle;
  });
}

/** Shows a generated garment in one colour, with its lowest row in another. */
export function showWithHem(stage: Stage, garment: Mesh, colour: string, hem: string): Mesh {
  const uvs = garment.getVerticesData("uv")!;
  const colours = Array.from({ length: uvs.length / 2 }, (_, v) => (uvs[2 * v + 1] < 0.04 ? hem : colour));
  garment.setVerticesData(
    "color",
    colours.flatMap((hex) => [...Color3.FromHexString(hex).asArray(), 1]),
  );
  return stage.show(garment, "#ffffff");
}
