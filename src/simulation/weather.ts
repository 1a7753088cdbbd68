/** The air and gravity that a world's cloths share, in SI units. */
export class Weather {
  readonly gravity = Float64Array.of(0, -9.81, 0);
  readonly wind = new Float64Array(3);
  /** How much the wind's speed swells and drops over seconds, as a share of it. */
  gusts = 0.25;
  /** The speed of eddies, as a share of the wind's. */
  turbulence = 0.3;
  /** Goes up when any of the above has changed. */
  version = 0;
  private readonly last = new Float64Array(8);

  get isUnsteady(): boolean {
    const { wind } = this;
    return this.gusts + this.turbulence > 0 && Math.abs(wind[0]) + Math.abs(wind[1]) + Math.abs(wind[2]) > 0.01;
  }

  load({ gravity, wind, gusts, turbulence }: Pick<Weather, "gravity" | "wind" | "gusts" | "turbulence">): void {
    this.gravity.set(gravity);
    this.wind.set(wind);
    this.gusts = gusts;
    this.turbulence = turbulence;
  }

  beginFrame(): void {
    const { last, wind, gravity } = this;
    let same = last[6] === this.gusts && last[7] === this.turbulence;
    for (let k = 0; k < 3; k++) same &&= last[k] === wind[k] && last[3 + k] === gravity[k];
    if (same) return;
    last.set(wind);
    last.set(gravity, 3);
    last[6] = this.gusts;
    last[7] = this.turbulence;
    this.version = (this.version + 1) & 0xfffffff;
  }
}
