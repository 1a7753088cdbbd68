/** One particle, held inside a sphere (`side` 1) or outside it (`side` −1). */
export function confine(point: number[], centre: number[], radius: number, side: number) {
  const spoke = point.map((value, k) => value - centre[k]);
  const length = Math.hypot(...spoke);
  return side * (length - radius) > 0 ? spoke.map((value, k) => centre[k] + (value * radius) / length) : point;
}
