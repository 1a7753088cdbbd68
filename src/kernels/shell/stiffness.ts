// The stiffness of eq. 26, turned by each element's rotation R = (r₁ r₂), with normal n. For nodes with tangent weights
// g and curvature weights b, and with p = R g, N = n nᵀ and T = R Rᵀ:
//
//   K_ij = λ p_i p_jᵀ + (μ − τ) p_j p_iᵀ + (μ + τ) (g_i · g_j) T + (g_iᵀ S g_j + b_iᵀ H_b b_j) N
//
// S and τ are the stiffness that tension gives against tilting and turning. The paper leaves them out, but then a taut
// sheet's sideways waves are explicit, and blow up at the steps used here.

import { accumulate, add, addMul, dot, mul, splat, splatX, splatY, splatZ, sub, subMul } from "../common/vector";
import { ELEMENT_BYTES, FRAME_BYTES, NODE_BYTES, planeStress } from "./layout";

/** a · p + b · q */
function blend(a: v128, p: v128, b: v128, q: v128): v128 {
  return addMul(mul(a, p), b, q);
}

/** Adds each element's blocks to `matrix`, at the offsets that `pairs` lists. `frames` is from `evaluateElements`. */
export function addElementStiffness(
  element: usize,
  count: u32,
  pairs: usize,
  material: usize,
  frames: usize,
  matrix: usize,
): void {
  const poisson = load<f32>(material, 8);
  for (; count > 0; count--, frames += FRAME_BYTES) {
    const nodes = element + ELEMENT_BYTES;
    const end = nodes + NODE_BYTES * load<u32>(element, 20);
    const membrane = load<f32>(element, 16) * load<f32>(material);
    const rigidity = load<f32>(element, 16) * load<f32>(material, 4);
    const mu = splat(0.5 * (1 - poisson) * membrane);
    const lambda = splat(poisson * membrane);
    const turn = v128.load32_splat(frames, 92);
    const along = add(lambda, add(mu, mu));
    const across = add(mu, turn);
    const mixed = sub(mu, turn);
    const r1 = v128.load(frames);
    const r2 = v128.load(frames, 16);
    const n = v128.load(frames, 32);
    const nx = mul(n, splatX(n));
    const ny = mul(n, splatY(n));
    const nz = mul(n, splatZ(n));
    // Columns x, y and z of the membrane's part of K_ij, for each component of g_i and each of g_j.
    const x11 = blend(mul(along, r1), splatX(r1), mul(across, r2), splatX(r2));
    const x22 = blend(mul(along, r2), splatX(r2), mul(across, r1), splatX(r1));
    const x12 = blend(mul(lambda, r1), splatX(r2), mul(mixed, r2), splatX(r1));
    const x21 = blend(mul(lambda, r2), splatX(r1), mul(mixed, r1), splatX(r2));
    const y11 = blend(mul(along, r1), splatY(r1), mul(across, r2), splatY(r2));
    const y22 = blend(mul(along, r2), splatY(r2), mul(across, r1), splatY(r1));
    const y12 = blend(mul(lambda, r1), splatY(r2), mul(mixed, r2), splatY(r1));
    const y21 = blend(mul(lambda, r2), splatY(r1), mul(mixed, r1), splatY(r2));
    const z11 = blend(mul(along, r1), splatZ(r1), mul(across, r2), splatZ(r2));
    const z22 = blend(mul(along, r2), splatZ(r2), mul(across, r1), splatZ(r1));
    const z12 = blend(mul(lambda, r1), splatZ(r2), mul(mixed, r2), splatZ(r1));
    const z21 = blend(mul(lambda, r2), splatZ(r1), mul(mixed, r1), splatZ(r2));
    // V8 moves work into a loop that tests at its top, and then repeats it. These test at the bottom.
    let i = nodes;
    do {
      const g1 = v128.load32_splat(i, 12);
      const g2 = v128.load32_splat(i, 16);
      const christoffel1 = v128.load(frames, 48);
      const christoffel2 = v128.load(frames, 64);
      const moment = planeStress(subMul(subMul(v128.load(i), g1, christoffel1), g2, christoffel2), rigidity, material);
      const tilt12 = v128.load32_splat(frames, 88);
      const tilt1 = sub(addMul(mul(g1, v128.load32_splat(frames, 80)), g2, tilt12), dot(moment, christoffel1));
      const tilt2 = sub(addMul(mul(g2, v128.load32_splat(frames, 84)), g1, tilt12), dot(moment, christoffel2));
      const x1 = addMul(blend(x11, g1, x21, g2), nx, tilt1);
      const y1 = addMul(blend(y11, g1, y21, g2), ny, tilt1);
      const z1 = addMul(blend(z11, g1, z21, g2), nz, tilt1);
      const x2 = addMul(blend(x12, g1, x22, g2), nx, tilt2);
      const y2 = addMul(blend(y12, g1, y22, g2), ny, tilt2);
      const z2 = addMul(blend(z12, g1, z22, g2), nz, tilt2);
      let j = nodes;
      do {
        const block = matrix + load<u32>(pairs);
        // The moment's last lane is 0, so two swaps leave the dot product in every lane.
        let bending = mul(moment, v128.load(j));
        bending = add(bending, v128.shuffle<f32>(bending, bending, 1, 0, 3, 2));
        bending = add(bending, v128.shuffle<f32>(bending, bending, 2, 3, 0, 1));
        const h1 = v128.load32_splat(j, 12);
        const h2 = v128.load32_splat(j, 16);
        accumulate(block, addMul(addMul(mul(nx, bending), x1, h1), x2, h2));
        accumulate(block + 16, addMul(addMul(mul(ny, bending), y1, h1), y2, h2));
        accumulate(block + 32, addMul(addMul(mul(nz, bending), z1, h1), z2, h2));
        pairs += 4;
      } while ((j += NODE_BYTES) <= i);
    } while ((i += NODE_BYTES) < end);
    element = end;
  }
}
