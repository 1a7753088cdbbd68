import { accumulate, add, addMul, cross, div, dot, mul, splat, sub, subMul, xyz } from "../common/vector";

/**
 *       c         The five midpoints of two triangles. Each triangle's slope away from the shared edge is a fixed sum
 *     1   2       of its three, and their sum C = ĉ + d̂ is the edge's row of the Crouzeix-Raviart Laplacian. The
 *   a   0   b     energy k |C − C₀|² / 2 is Wardetzky's, without the projection to vertices (English and Bridson, §3.2).
 *     3   4       C₀ is 0 on a flat sheet, and otherwise lies along the hinge's present normal.
 *       d
 *
 * A hinge is 40 bytes: five offsets, the weights of nodes 1 to 4 about node 0, and |C₀| with its sign. Adds
 * −`stiffness` · ∇(|C − C₀|² / 2) to `impulse`, with one stiffness a hinge.
 */
export function addBending(impulse: usize, position: usize, hinges: usize, stiffness: usize, count: u32): void {
  for (let h = hinges, end = hinges + 40 * count; h < end; h += 40, stiffness += 4) {
    const middle = v128.load(position + load<usize>(h));
    const p1 = sub(v128.load(position + load<usize>(h, 4)), middle);
    const p2 = sub(v128.load(position + load<usize>(h, 8)), middle);
    const p3 = sub(v128.load(position + load<usize>(h, 12)), middle);
    const p4 = sub(v128.load(position + load<usize>(h, 16)), middle);
    const w1 = v128.load32_splat(h, 20);
    const w2 = v128.load32_splat(h, 24);
    const w3 = v128.load32_splat(h, 28);
    const w4 = v128.load32_splat(h, 32);
    const first = addMul(mul(p1, w1), p2, w2);
    const second = addMul(mul(p3, w3), p4, w4);
    let error = add(first, second);
    if (load<u32>(h, 36)) {
      const normal = cross(add(sub(p2, p1), sub(p4, p3)), sub(first, second));
      const length = f32x4.sqrt(add(dot(normal, normal), splat(1e-30)));
      error = subMul(error, normal, div(v128.load32_splat(h, 36), length));
    }
    const push = xyz(mul(error, splat(-load<f32>(stiffness))));
    accumulate(impulse + load<usize>(h), mul(push, f32x4.neg(add(add(w1, w2), add(w3, w4)))));
    accumulate(impulse + load<usize>(h, 4), mul(push, w1));
    accumulate(impulse + load<usize>(h, 8), mul(push, w2));
    accumulate(impulse + load<usize>(h, 12), mul(push, w3));
    accumulate(impulse + load<usize>(h, 16), mul(push, w4));
  }
}
