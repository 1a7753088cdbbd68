import type { Arena, Block } from "../../kernels/heap.js";
import { colour, inFours } from "../../mesh/colouring.js";
import { findEdges } from "../../mesh/edges.js";
import { type Sheet, distance, triangleArea } from "../../mesh/sheet.js";
import { findWeave } from "../../mesh/weave.js";

/** Four-particle constraints, four to a 96-byte group. The kernels describe the layouts. */
export interface Groups {
  data: Block;
  count: number;
}

const WORDS = 24;

function pack(
  sheet: Sheet,
  arena: Arena,
  corners: Uint32Array,
  offsetOf: (lane: number, corner: number) => number,
  describe: (a: number, b: number, c: number, d: number) => [rest: number, stiffness: number],
): Groups {
  const members = new Uint32Array(4);
  const membersOf = (item: number): Uint32Array => {
    for (let corner = 0; corner < 4; corner++) members[corner] = item < 0 ? sheet.count : corners[4 * item + corner];
    return members;
  };
  const lanes = inFours(colour(corners.length / 4, sheet.count, membersOf));
  const data = arena.bytes(WORDS * lanes.length);
  const { u32, f32 } = data;
  for (let i = 0; i < lanes.length; i++) {
    const group = WORDS * (i >> 2);
    const lane = i & 3;
    membersOf(lanes[i]);
    for (let corner = 0; corner < 4; corner++) u32[group + offsetOf(lane, corner)] = 16 * members[corner];
    if (lanes[i] < 0) continue;
    const values = describe(members[0], members[1], members[2], members[3]);
    f32[group + 16 + lane] = values[0];
    f32[group + 20 + lane] = values[1];
  }
  return { data, count: lanes.length / 4 };
}

/** For `sheet.derive`: the input of the `solveShear` kernel. */
export function shearGroups(sheet: Sheet, arena: Arena): Groups {
  const { rest } = sheet;
  return pack(
    sheet,
    arena,
    findWeave(sheet).quads,
    (lane, corner) => 4 * lane + corner,
    (a, b, c, d) => {
      const first = distance(rest, a, c);
      const second = distance(rest, b, d);
      return [first * first - second * second, 1 / (8 * (triangleArea(rest, a, b, c) + triangleArea(rest, a, c, d)))];
    },
  );
}

/** For `sheet.derive`: the input of the `bend` kernel. k = B · edge² / area gives a strip the rigidity B. */
export function hingeGroups(sheet: Sheet, arena: Arena): Groups {
  const { rest } = sheet;
  const { count, ends, wings } = findEdges(sheet);
  const hinges: number[] = [];
  for (let e = 0; e < 2 * count; e += 2)
    if (wings[e + 1] >= 0) hinges.push(ends[e], ends[e + 1], wings[e], wings[e + 1]);
  return pack(
    sheet,
    arena,
    Uint32Array.from(hinges),
    (lane, corner) => 4 * corner + lane,
    (a, b, c, d) => {
      const edge = distance(rest, a, b);
      return [
        halfAngleTangent(rest, a, b, c, d),
        (edge * edge) / (triangleArea(rest, a, b, c) + triangleArea(rest, a, b, d)),
      ];
    },
  );
}

/** tan(θ / 2) for the hinge on edge ab, positive where d rises towards the normal of abc. */
function halfAngleTangent(p: Float32Array, a: number, b: number, c: number, d: number): number {
  let volume = 0;
  let normalsDot = 0;
  for (let k = 0; k < 3; k++) {
    const first = crossComponent(p, a, b, c, k);
    volume += first * (p[3 * d + k] - p[3 * a + k]);
    normalsDot += first * crossComponent(p, a, d, b, k);
  }
  const sizes = 4 * triangleArea(p, a, b, c) * triangleArea(p, a, b, d);
  const sine = (volume * distance(p, a, b)) / sizes;
  const onePlusCosine = 1 + normalsDot / sizes;
  // A hinge that is folded flat has no finite tangent.
  return onePlusCosine < 1e-4 ? (sine < 0 ? -150 : 150) : sine / onePlusCosine;
}

/** Component k of (b − a) × (c − a). */
function crossComponent(p: Float32Array, a: number, b: number, c: number, k: number): number {
  const i = (k + 1) % 3;
  const j = (k + 2) % 3;
  return (
    (p[3 * b + i] - p[3 * a + i]) * (p[3 * c + j] - p[3 * a + j]) -
    (p[3 * b + j] - p[3 * a + j]) * (p[3 * c + i] - p[3 * a + i])
  );
}
