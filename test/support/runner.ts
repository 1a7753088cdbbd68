import { Figure } from "../../scenes/figure/figure.js";
import { createCape } from "../../src/index.js";
import { addCloth, createScene, largestMove, worldPositions } from "./scene.js";

export const COLUMNS = 13;

/** A sprinter in a cape, with the camera `view.distance` behind. `afterFrame` runs after each render. */
export function createRunner({ speed = 6, afterFrame = () => {}, engineOptions = {}, options = {} } = {}) {
  const host = createScene({ engineOptions });
  // It claims room for no bones, and Babylon would warn of each skeleton.
  host.engine.getCaps().maxVertexUniformVectors = 1024;
  const figure = new Figure(host.scene);
  const cape = createCape("cape", { character: figure.root, columns: COLUMNS, rows: 17 }, host.scene);
  const cloth = addCloth(cape, { pin: "top", character: figure.root, ...options });
  const view = { distance: 4 };
  let time = 0;
  const local = () => Float32Array.from(cape.getVerticesData("position"));
  /** Returns the furthest that a vertex moved in a frame, relative to the figure. */
  function run(frames = 1) {
    let most = 0;
    for (let i = 0; i < frames; i++) {
      const before = local();
      figure.pose(speed > 0 ? "sprint" : "idle", speed > 0 ? (time += 1 / 60) : 0);
      figure.root.position.z += (speed * Math.min(2 * time, 1)) / 60;
      host.camera.position.z = figure.root.position.z - view.distance;
      host.render();
      afterFrame();
      most = Math.max(most, largestMove(before, local()));
    }
    return most;
  }
  return { ...host, figure, cape, cloth, view, run, positions: () => worldPositions(cape) };
}

/** The greatest distance between the collars of two runners' capes. */
export const collarGap = (a, b) => largestMove(...[a, b].map(({ positions }) => positions().slice(0, 3 * COLUMNS)));
