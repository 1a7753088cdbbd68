/** A simulation's energy of motion and of height, in J/kg. What its fabric stores is left out. */
export function energyPerKg({ particles: { position, velocity }, mass, origin }) {
  const perKg = (p) =>
    9.81 * (position.f32[4 * p + 1] + origin[1]) + Math.hypot(...velocity.f32.subarray(4 * p, 4 * p + 3)) ** 2 / 2;
  return mass.reduce((sum, kg, p) => sum + kg * perKg(p), 0) / mass.reduce((sum, kg) => sum + kg);
}
