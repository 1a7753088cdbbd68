import { add, addMul, at, div, dotWide, lane0, lane1, lane2, lane3, mul, splat, sub, subMul } from "../common/vector";

// The parameter block, written by simulation/air.ts:
//   0 gravity x, y, z, seconds     16 wind x, y, z, damping     32 drag, lift, skin friction, drag coefficient
//   48 imbalance, unused     64 for each eddy: wave vector x, y, z, phase; velocity x, y, z, unused
const EDDIES: usize = 64;

/** Lift rises linearly up to this sine of the angle of attack. */
const STALL: f32 = 0.25;
// Quadratic drag never stops slow motion, so it also settles at a rate, given here for a drag coefficient of 1.
/** The air's part, in Pa per m/s. */
const VISCOSITY: f32 = 0.6;
/** The fibres' part: a steady braking in m/s², which fades below a speed in m/s. It lets heavy cloth come to rest. */
const FIBRE_FRICTION: f32 = 0.04;
const CREEP_SPEED: f32 = 0.01;
/** The most that the two come to, in 1/s. With more, light cloth would creep towards its rest for many seconds. */
const MAX_SETTLING: f32 = 3;
/** Settling fades above this speed, in m/s. */
const SETTLING_SPEED: f32 = 0.25;

function wide(address: usize): v128 {
  return v128.load32_splat(address);
}

/** Two parabolas that follow sin 2πt. */
export function wave(turns: v128): v128 {
  const t = sub(turns, f32x4.nearest(turns));
  return mul(t, subMul(splat(8), f32x4.abs(t), splat(16)));
}

/**
 * Gravity, air and damping for `count` particles, a multiple of four. With u the velocity through the air and
 * sin θ = n·û (Kang and Cho, §5):
 *
 *   drag = −K_D |sin θ| |u| u                        eq. 31
 *   lift = ±K_L (1 − |sin θ|) |u|² (n × û) × û        eq. 32 and 34
 *
 * The paper's lift flips sign at full strength as θ crosses 0, which chatters, so the sign is ramped up to `STALL`.
 * The sum is capped so that holding it for the whole interval cannot reverse u. `field`, unless it is 0, has more wind
 * for each particle.
 */
export function accelerate(
  acceleration: usize,
  position: usize,
  velocity: usize,
  normal: usize,
  flow: usize,
  count: u32,
  parameters: usize,
  eddies: u32,
  field: usize,
): void {
  const one = splat(1);
  const zero = splat(0);
  const seconds = wide(parameters + 12);
  for (let i: usize = 0, end = at(0, count); i < end; i += 64) {
    let a = v128.load(position + i);
    let b = v128.load(position + i, 16);
    let c = v128.load(position + i, 32);
    let d = v128.load(position + i, 48);
    const w = lane3(a, b, c, d);
    let windX = wide(parameters + 16);
    let windY = wide(parameters + 20);
    let windZ = wide(parameters + 24);
    if (eddies) {
      const x = lane0(a, b, c, d);
      const y = lane1(a, b, c, d);
      const z = lane2(a, b, c, d);
      for (let e = parameters + EDDIES, last = e + 32 * eddies; e < last; e += 32) {
        const swirl = wave(add(dotWide(x, y, z, wide(e), wide(e + 4), wide(e + 8)), wide(e + 12)));
        windX = addMul(windX, swirl, wide(e + 16));
        windY = addMul(windY, swirl, wide(e + 20));
        windZ = addMul(windZ, swirl, wide(e + 24));
      }
    }

    if (field) {
      a = v128.load(field + i);
      b = v128.load(field + i, 16);
      c = v128.load(field + i, 32);
      d = v128.load(field + i, 48);
      windX = add(windX, lane0(a, b, c, d));
      windY = add(windY, lane1(a, b, c, d));
      windZ = add(windZ, lane2(a, b, c, d));
    }

    a = v128.load(velocity + i);
    b = v128.load(velocity + i, 16);
    c = v128.load(velocity + i, 32);
    d = v128.load(velocity + i, 48);
    const vx = lane0(a, b, c, d);
    const vy = lane1(a, b, c, d);
    const vz = lane2(a, b, c, d);

    // Relative damping (§4.4), implicit in the particle's own velocity.
    a = v128.load(flow + i);
    b = v128.load(flow + i, 16);
    c = v128.load(flow + i, 32);
    d = v128.load(flow + i, 48);
    const neighbours = lane3(a, b, c, d);
    const pull = mul(wide(parameters + 28), w);
    const damping = div(pull, addMul(one, mul(pull, neighbours), seconds));
    let ax = addMul(wide(parameters), damping, subMul(lane0(a, b, c, d), neighbours, vx));
    let ay = addMul(wide(parameters + 4), damping, subMul(lane1(a, b, c, d), neighbours, vy));
    let az = addMul(wide(parameters + 8), damping, subMul(lane2(a, b, c, d), neighbours, vz));

    a = v128.load(normal + i);
    b = v128.load(normal + i, 16);
    c = v128.load(normal + i, 32);
    d = v128.load(normal + i, 48);
    const nx = lane0(a, b, c, d);
    const ny = lane1(a, b, c, d);
    const nz = lane2(a, b, c, d);
    const ux = sub(vx, windX);
    const uy = sub(vy, windY);
    const uz = sub(vz, windZ);
    const speed = f32x4.sqrt(add(dotWide(ux, uy, uz, ux, uy, uz), splat(1e-12)));
    const across = dotWide(nx, ny, nz, ux, uy, uz);
    const sine = f32x4.pmin(div(f32x4.abs(across), speed), one);
    const lightness = mul(lane3(a, b, c, d), w); // Area over mass.
    const exposure = mul(lightness, speed);
    // Both are rates, in 1/s. With s = sin θ, lift = liftRate · (s² u − (n·u) n).
    const liftRate = div(mul(mul(wide(parameters + 36), exposure), sub(one, sine)), f32x4.pmax(sine, splat(STALL)));
    const slow = addMul(div(splat(FIBRE_FRICTION), add(speed, splat(CREEP_SPEED))), lightness, splat(VISCOSITY));
    const fade = addMul(one, speed, splat(1 / SETTLING_SPEED));
    const settling = div(mul(wide(parameters + 44), f32x4.pmin(slow, splat(MAX_SETTLING))), fade);
    const dragRate = addMul(settling, exposure, addMul(wide(parameters + 40), wide(parameters + 32), sine));
    const cap = div(one, f32x4.pmax(one, mul(add(dragRate, liftRate), seconds)));
    const alongFlow = mul(subMul(dragRate, liftRate, mul(sine, sine)), cap);
    const alongNormal = addMul(wide(parameters + 48), mul(liftRate, across), cap);
    const free = f32x4.gt(w, zero);
    ax = v128.and(subMul(subMul(ax, alongFlow, ux), alongNormal, nx), free);
    ay = v128.and(subMul(subMul(ay, alongFlow, uy), alongNormal, ny), free);
    az = v128.and(subMul(subMul(az, alongFlow, uz), alongNormal, nz), free);

    v128.store(acceleration + i, lane0(ax, ay, az, zero));
    v128.store(acceleration + i, lane1(ax, ay, az, zero), 16);
    v128.store(acceleration + i, lane2(ax, ay, az, zero), 32);
    v128.store(acceleration + i, lane3(ax, ay, az, zero), 48);
  }
}
