// Runs in the browser: renders one crowd in turn with cloth capes and with plain ones.
import { Engine } from "@babylonjs/core/Engines/engine.js";
import { HemisphericLight } from "@babylonjs/core/Lights/hemisphericLight.js";
import "@babylonjs/core/Materials/standardMaterial.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { Scene } from "@babylonjs/core/scene.js";
import type { Plugin } from "../../scenes/babylon.js";
import { timeBareKernel } from "./bare-kernel.js";
import { CAPE, type Formation, loadMannequins } from "./mannequins.js";

const FRAME = 1000 / 60;

export interface Trial extends Formation {
  /** Properties of the `ClothSystem`. */
  system: { levelOfDetail?: boolean; workers?: number; frameBudget?: number };
}

export type Rig = Awaited<ReturnType<typeof createRig>>;

export async function createRig(plugin: Plugin, count: number) {
  const memories: WebAssembly.Memory[] = [];
  WebAssembly.Memory = new Proxy(WebAssembly.Memory, {
    construct: (Memory, [size]) => (memories[memories.length] = new Memory(size)),
  });
  const canvas = Object.assign(document.createElement("canvas"), { width: 160, height: 90 });
  const engine = new Engine(canvas);
  const gl = canvas.getContext("webgl2")!;
  // A software GPU would take both cores. All else that Babylon sends it, vertices and bones included, still goes.
  gl.drawElements = () => {};
  engine.getDeltaTime = () => FRAME;
  const scene = new Scene(engine);
  new HemisphericLight("sky", Vector3.Up(), scene);
  const { runners, copyCapes, move } = await loadMannequins(scene, count, plugin);
  const [plain, capes] = [copyCapes(), copyCapes()];
  const system = plugin.ClothSystem.of(scene);
  const pixel = new Uint8Array(4);
  let frame = 0;
  let formation: Formation = { from: 8, to: 30 };

  return {
    /** Starts again, with new cloth. */
    dress(trial: Trial) {
      for (const cloth of [...system.cloths]) cloth.dispose();
      Object.assign(system, { levelOfDetail: "auto", frameBudget: Infinity, workers: 0 }, trial.system);
      move((frame = 0), (formation = trial));
      const options = runners.map(({ root }) => ({ pin: "top" as const, character: root }));
      capes.forEach((cape, i) => cape.addBehavior(new plugin.ClothComponent(options[i]), true));
    },
    /** Returns the milliseconds that each `scene.render()` took. They start at least 1/60 s apart. */
    async run(frames: number, withCloth: boolean) {
      system.autoStep = withCloth;
      for (const cape of plain) cape.setEnabled(!withCloth);
      for (const cape of capes) cape.setEnabled(withCloth);
      const times: number[] = [];
      while (times.length < frames) {
        const start = performance.now();
        move(withCloth ? frame++ : frame, formation);
        const posed = performance.now();
        engine.beginFrame();
        scene.render();
        engine.endFrame();
        times.push(performance.now() - posed);
        gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, pixel);
        await new Promise((resolve) => setTimeout(resolve, start + FRAME - performance.now()));
      }
      return times;
    },
    count() {
      const stats = system.cloths.map((cloth) => cloth.stats);
      const moving = stats.filter(({ asleep }) => !asleep);
      return {
        moving: moving.length,
        coarse: moving.filter(({ particles }) => particles < 200).length,
        onGpu: capes.filter((cape) => (cape.skeleton as { active?: boolean } | null)?.active).length,
        substeps: moving.reduce((sum, { substeps }) => sum + substeps, 0),
        frameTime: system.frameTime,
        stepTime: moving.reduce((sum, { stepTime }) => sum + stepTime, 0),
      };
    },
    timeBareKernel: (wasm: number[]) => timeBareKernel(wasm, CAPE.columns, CAPE.rows),
    kernelBytes: () => memories.reduce((sum, { buffer }) => sum + buffer.byteLength, 0),
    dispose: () => scene.dispose(),
  };
}
