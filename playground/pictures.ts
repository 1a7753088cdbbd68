// The manual's pictures of scenes. scripts/pictures.js runs this in a browser.
import { Engine } from "@babylonjs/core/Engines/engine.js";
import fabrics from "../scenes/fabrics.js";
import bones from "../scenes/gallery/bones.js";
import character from "../scenes/gallery/character.js";
import coat from "../scenes/gallery/coat.js";
import flag from "../scenes/gallery/flag.js";
import modes from "../scenes/gallery/modes.js";
import ship from "../scenes/gallery/ship.js";
import { type SceneDefinition, Stage } from "../scenes/stage.js";
import { type ClothOptions, ClothViewer, type ClothViewerOptions } from "../src/index.js";

interface Panel {
  scene: SceneDefinition;
  /** Seconds into the scene. */
  time: number;
  /** Spread evenly along the foot. */
  labels?: string[];
  prepare?(stage: Stage): unknown;
}

interface Picture {
  /** Of each panel, in pixels. */
  size: [number, number];
  panels: Panel[];
  /** Of a moving picture. */
  seconds?: number;
}

export const FRAMES_A_SECOND = 20;
const UPRIGHT: [number, number] = [260, 380];
const NO_LAYERS = { pins: false, threads: false, obstacles: false, forces: false };

const closer = ({ camera }: Stage): unknown => (camera.radius *= 0.85);

const withOptions = (label: string, options: ClothOptions): Panel => ({
  scene: character,
  time: 5.6,
  labels: [label],
  prepare: ({ system }) => system.cloths.forEach((cloth) => cloth.configure(options)),
});

const withLayers = (scene: SceneDefinition, layers: ClothViewerOptions): Panel => ({
  scene,
  time: 2.4,
  labels: [Object.keys(layers).join(", ")],
  prepare: (stage) => [closer(stage), new ClothViewer(stage.scene, { ...NO_LAYERS, ...layers })],
});

const moments = (scene: SceneDefinition, times: Record<string, number>): Panel[] =>
  Object.entries(times).map(([label, time]) => ({ scene, time, labels: [label] }));

export const PICTURES: Record<string, Picture> = {
  "moving.webp": { size: [280, 340], seconds: 5, panels: [character, flag, coat].map((scene) => ({ scene, time: 3 })) },
  "character.jpg": {
    size: UPRIGHT,
    panels: moments(character, { standing: 0.9, walking: 3, sprinting: 5.6, spinning: 10.1 }),
  },
  "coat.jpg": { size: UPRIGHT, panels: moments(coat, { standing: 0.9, walking: 3, sprinting: 5.6 }) },
  "bones.jpg": {
    size: UPRIGHT,
    panels: [
      ...moments(bones, { standing: 0.9, walking: 3, sprinting: 5.5 }),
      { ...withLayers(bones, { pins: true, threads: true }), time: 5.5, labels: ["its bones and links"] },
    ],
  },
  "limits.jpg": {
    size: UPRIGHT,
    panels: [
      withOptions("the defaults", {}),
      withOptions("maxDistance: 0.15", { maxDistance: 0.15 }),
      withOptions("shapeStiffness: 0.5", { shapeStiffness: 0.5 }),
      withOptions("inertia: 0.2", { inertia: 0.2 }),
    ],
  },
  "debug.jpg": {
    size: [220, 380],
    panels: [
      withLayers(character, { pins: true, threads: true }),
      withLayers(character, { obstacles: true }),
      withLayers(coat, { parts: true }),
      withLayers(character, { limits: true }),
      withLayers(character, { strain: true }),
    ],
  },
  "modes.jpg": {
    size: [1100, 300],
    panels: [
      {
        scene: modes,
        time: 1.1,
        labels: ["realtime", "inextensible", "elastic", "developable", "shell"],
        prepare: (stage) => Object.assign(stage.camera, { fov: 0.305 }),
      },
    ],
  },
  "fabrics.jpg": { size: [1280, 640], panels: [{ scene: fabrics, time: 3 }] },
  "ship.jpg": { size: [900, 500], panels: [{ scene: ship, time: 4 }] },
};

/** Returns each frame as a data URL. */
export async function draw(name: string): Promise<string[]> {
  const {
    size: [width, height],
    panels,
    seconds = 0,
  } = PICTURES[name];
  const createCanvas = (across: number): HTMLCanvasElement =>
    Object.assign(document.createElement("canvas"), { width: across, height });
  const view = createCanvas(width);
  const engine = new Engine(view, true, { preserveDrawingBuffer: true });
  const frames = Array.from({ length: seconds * FRAMES_A_SECOND || 1 }, () => createCanvas(width * panels.length));
  for (const [column, { scene, time, labels = [], prepare }] of panels.entries()) {
    const stage = new Stage(engine);
    await scene.create(stage);
    prepare?.(stage);
    for (const [i, frame] of frames.entries()) {
      while (stage.time < time + i / FRAMES_A_SECOND - 1e-6) stage.advance(1 / 60);
      // The first drawing makes the debug view's meshes, whose shaders are then waited for.
      if (i === 0) stage.scene.render();
      for (const each of [stage.scene, ...engine._virtualScenes]) await each.whenReadyAsync(true);
      stage.scene.render();
      const pen = Object.assign(frame.getContext("2d")!, { font: "16px sans-serif", textAlign: "center" });
      pen.drawImage(view, column * width, 0);
      labels.forEach((label, k) => pen.fillText(label, width * (column + (k + 0.5) / labels.length), height - 12));
    }
    stage.scene.dispose();
  }
  engine.dispose();
  return frames.map((frame) => (seconds ? frame.toDataURL("image/webp", 0.7) : frame.toDataURL("image/jpeg", 0.88)));
}
