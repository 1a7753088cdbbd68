import type { Arena, Block } from "../../kernels/heap.js";
import { cross, dot } from "../../cooking/capsule-fit.js";
import { colour, inFours } from "../../cooking/colouring.js";
import { findEdges } from "../../cooking/edges.js";
import type { Sheet } from "../../cooking/sheet.js";

/** For `sheet.derive`: the input of the `openFolds` kernel. */
export function foldGroups(sheet: Sheet, arena: Arena): { data: Block; count: number } {
  const { rest } = sheet;
  const { count, ends, wings } = findEdges(sheet);
  const hinges: number[][] = [];
  for (let e = 0; e < 2 * count; e += 2)
    if (wings[e + 1] >= 0) hinges.push([ends[e], ends[e + 1], wings[e], wings[e + 1]]);
  const lanes = inFours(colour(hinges.length, sheet.count, (hinge) => hinges[hinge]));
  const data = arena.bytes(24 * lanes.length);
  const { u32, f32 } = data;
  lanes.forEach((hinge, i) => {
    const at = 24 * (i >> 2) + (i & 3);
    for (let corner = 0; corner < 4; corner++) u32[at + 4 * corner] = 16 * (hinges[hinge]?.[corner] ?? sheet.count);
    if (hinge < 0) return;
    const [a, ...others] = hinges[hinge];
    const [edge, c, d] = others.map((p) => [0, 1, 2].map((k) => rest[3 * p + k] - rest[3 * a + k]));
    const normal = cross(edge, c);
    const cosine = dot(normal, cross(d, edge));
    const sine = dot(normal, d) * Math.sqrt(dot(edge, edge));
    const size = Math.sqrt(cosine * cosine + sine * sine) || 1;
    f32[at + 16] = cosine / size;
    f32[at + 20] = sine / size;
  });
  return { data, count: lanes.length / 4 };
}
