import type { Block } from "../kernels/heap.js";
import type { Pins } from "./pins.js";
import type { Settings } from "./settings.js";
import type { Weather } from "./weather.js";

/** Cloth is still while no particle is faster than this, in m/s. */
const STILL_SPEED = 0.003;
/** How long it must be still to sleep, in seconds: longer than the pause at the top of a slow swing. */
const STILL_TIME = 0.5;
/** A pin that has moved this far along an axis since the cloth fell asleep wakes it, in metres. */
const PIN_SLACK = 5e-5;

/**
 * A garment that is pressed against a body may buzz for ever, too finely to see. It also sleeps once no particle has strayed
 * this far along an axis, in metres, at so many looks, which are this many seconds apart. Over this speed, in m/s, none is taken.
 */
const BUZZ = 0.001;
const LOOKS = 4;
const LOOK_PERIOD = 0.23;
const BUZZ_SPEED = 0.1;

interface Sleeper {
  readonly drawn: Block;
  readonly contacts: object & { readonly isWorn?: boolean };
  readonly settings: Settings;
  readonly weather: Weather;
  readonly pins: Pins;
  readonly jumped: boolean;
}

/** Decides when a cloth may stop simulating, and when it must go on. */
export class Sleep {
  asleep = false;
  private stillFor = 0;
  private weatherVersion = -1;
  /** Where a garment was at the first of `looks` in a row, and the seconds since the last. */
  private anchor: Float32Array | undefined = undefined;
  private looks = 0;
  private sinceLook = 0.5;

  constructor(private readonly cloth: Sleeper) {}

  /** Whether the cloth has moved lately. */
  get restless(): boolean {
    return this.stillFor < STILL_TIME;
  }

  wake(): void {
    this.asleep = false;
    this.stillFor = this.looks = 0;
  }

  /** After a simulated frame, in which no particle moved further than `distance`. */
  observe(distance: number, seconds: number): void {
    const { settings, weather } = this.cloth;
    const feelsAir = settings.fabric.drag > 0 || settings.fabric.lift > 0;
    // Gusts come back, however calm this moment is.
    const isBlown = feelsAir && weather.isUnsteady;
    if (distance > STILL_SPEED * seconds || isBlown) this.stillFor = 0;
    else this.stillFor += seconds;
    if (distance > BUZZ_SPEED * seconds || isBlown || !this.cloth.contacts.isWorn) this.looks = 0;
    else if ((this.sinceLook += seconds) > LOOK_PERIOD) this.look();
    if (this.looks > LOOKS) this.stillFor = STILL_TIME;
    this.asleep = settings.canSleep && !this.restless;
    this.weatherVersion = weather.version;
  }

  /** Wakes the cloth if the weather has changed or its pins have moved. */
  check(): void {
    const { pins, weather, jumped } = this.cloth;
    if (jumped || this.weatherVersion !== weather.version || pins.moved(PIN_SLACK)) this.wake();
  }

  private look(): void {
    const drawn = this.cloth.drawn.f32;
    const anchor = (this.anchor ??= new Float32Array(drawn.length));
    for (let i = 0; this.looks > 0 && i < drawn.length; i++) if (Math.abs(drawn[i] - anchor[i]) > BUZZ) this.looks = 0;
    if (this.looks++ === 0) anchor.set(drawn);
    this.sinceLook = 0;
  }
}
