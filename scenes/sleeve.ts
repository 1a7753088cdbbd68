// The sleeve of Thomaszewski et al., §6. The paper gives its material and its
// numbers of vertices and faces, but not its size.
import type { GridScene } from "./grid.js";

export const RADIUS = 0.15;
export const LENGTH = 0.65;
/** The far end also comes as much nearer as a twisted line would bring it. */
export const TWIST = { twist: 0.3, shorten: 0.003, seconds: 0.5 };

/** The paper's cotton, as a plate of the given thickness in metres. */
export function sleeveFabric(thickness: number) {
  const bend = (5000 * thickness ** 2) / (12 * (1 - 0.25 ** 2));
  return { stretch: 5000, poisson: 0.25, bend, density: 0.2, drag: 0, lift: 0 };
}

/**
 * A tube along x with `rings` rings of `around` vertices, pinned at both ends. Over `seconds` its far end turns by
 * `twist` radians and comes nearer by `shorten`, a share of the length.
 */
export function sleeve(around: number, rings: number, { twist = 0, shorten = 0, seconds = 1 } = {}): GridScene {
  const point = (vertex: number, progress: number) => {
    const ring = Math.floor(vertex / around);
    const angle = (2 * Math.PI * ((vertex % around) + (ring % 2) / 2)) / around + twist * progress;
    const x = LENGTH * (ring / (rings - 1) - 0.5 - shorten * progress);
    return [x, RADIUS * Math.cos(angle), RADIUS * Math.sin(angle)];
  };
  const vertices = Array.from({ length: around * rings }, (_, vertex) => vertex);
  const indices = vertices.slice(0, -around).flatMap((a) => {
    const b = a - (a % around) + ((a + 1) % around);
    const [c, d] = [a + around, b + around];
    return Math.floor(a / around) % 2 ? [a, d, c, a, b, d] : [a, b, c, b, d, c];
  });
  const pinned = [...vertices.slice(0, around), ...vertices.slice(-around)];
  return {
    columns: around,
    rows: rings,
    positions: Float32Array.from(vertices.flatMap((vertex) => point(vertex, 0))),
    indices: Uint32Array.from(indices),
    pinned,
    pinsAt: (time) => pinned.flatMap((vertex) => point(vertex, vertex < around ? 0 : Math.min(time / seconds, 1))),
  };
}

/** The number of folds round a sleeve: the strongest wave in its radius, over the middle half of its rings. */
export function countFolds({ columns, rows }: GridScene, positions: ArrayLike<number>) {
  const strength = (waves: number) => {
    let sum = 0;
    for (let ring = Math.round(rows / 4); ring < (3 * rows) / 4; ring++) {
      let [cos, sin] = [0, 0];
      for (let i = 0, at = 3 * ring * columns; i < columns; i++, at += 3) {
        const radius = Math.hypot(positions[at + 1], positions[at + 2]);
        cos += radius * Math.cos((2 * Math.PI * waves * i) / columns);
        sin += radius * Math.sin((2 * Math.PI * waves * i) / columns);
      }
      sum += cos * cos + sin * sin;
    }
    return sum;
  };
  const strengths = Array.from({ length: columns >> 1 }, (_, i) => strength(i + 1));
  return strengths.indexOf(Math.max(...strengths)) + 1;
}
