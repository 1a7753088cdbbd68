/** The place of each field in a replica's report. `floats` counts its offsets, of which a sleeping cloth has none. */
export const REPORT = {
  serial: 0,
  floats: 1,
  /** 0 if awake, 1 if asleep, or `FAILED`. */
  state: 2,
  seconds: 3,
  stepTime: 4,
  substeps: 5,
  limitMet: 6,
  nearObstacle: 7,
  /** As `limbMask`. */
  limbs: 8,
  /** Six numbers, as in `Motion`. */
  carrier: 9,
  offsets: 15,
} as const;

export const FAILED = 2;

/** The results of some steps, one after another in one buffer, which a worker can hand over without a copy. */
export class Reports {
  data: Float32Array = new Float32Array(0);
  /** Where the latest report starts, and where it ends. */
  at = 0;
  length = 0;

  /** Makes room for a report, and returns the buffer. */
  begin(serial: number, floats: number): Float32Array {
    this.at = this.length;
    this.length += REPORT.offsets + floats;
    if (this.length > this.data.length) {
      const old = this.data;
      (this.data = new Float32Array(2 * this.length)).set(old);
    }
    this.data[this.at + REPORT.serial] = serial;
    this.data[this.at + REPORT.floats] = floats;
    return this.data;
  }
}
