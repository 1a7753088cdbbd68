// The least that a position-based solver does for an edge, four edges at a time: the speed limit. AssemblyScript.
import {
  add,
  addMul,
  div,
  dotWide,
  lane0,
  lane1,
  lane2,
  lane3,
  mul,
  splat,
  sub,
  subMul,
} from "../../src/kernels/common/vector";

/** A group is 48 bytes: the addresses of four first ends, of four second ends, and four rest lengths. */
export function solveEdges(groups: usize, count: u32): void {
  for (let group = groups; count > 0; count--, group += 48) {
    const a0 = v128.load(load<usize>(group));
    const a1 = v128.load(load<usize>(group, 4));
    const a2 = v128.load(load<usize>(group, 8));
    const a3 = v128.load(load<usize>(group, 12));
    const b0 = v128.load(load<usize>(group, 16));
    const b1 = v128.load(load<usize>(group, 20));
    const b2 = v128.load(load<usize>(group, 24));
    const b3 = v128.load(load<usize>(group, 28));
    const wa = lane3(a0, a1, a2, a3);
    const wb = lane3(b0, b1, b2, b3);
    const x = sub(lane0(b0, b1, b2, b3), lane0(a0, a1, a2, a3));
    const y = sub(lane1(b0, b1, b2, b3), lane1(a0, a1, a2, a3));
    const z = sub(lane2(b0, b1, b2, b3), lane2(a0, a1, a2, a3));
    const length = f32x4.sqrt(dotWide(x, y, z, x, y, z));
    const scale = div(sub(length, v128.load(group, 32)), addMul(splat(1e-9), length, add(wa, wb)));
    const sa = mul(scale, wa);
    const sb = mul(scale, wb);
    scatter(
      group,
      addMul(lane0(a0, a1, a2, a3), x, sa),
      addMul(lane1(a0, a1, a2, a3), y, sa),
      addMul(lane2(a0, a1, a2, a3), z, sa),
      wa,
    );
    scatter(
      group + 16,
      subMul(lane0(b0, b1, b2, b3), x, sb),
      subMul(lane1(b0, b1, b2, b3), y, sb),
      subMul(lane2(b0, b1, b2, b3), z, sb),
      wb,
    );
  }
}

function scatter(addresses: usize, x: v128, y: v128, z: v128, w: v128): void {
  v128.store(load<usize>(addresses), lane0(x, y, z, w));
  v128.store(load<usize>(addresses, 4), lane1(x, y, z, w));
  v128.store(load<usize>(addresses, 8), lane2(x, y, z, w));
  v128.store(load<usize>(addresses, 12), lane3(x, y, z, w));
}
