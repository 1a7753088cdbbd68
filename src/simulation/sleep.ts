import type { Pins } from "./pins.js";
import type { Settings } from "./settings.js";
import type { Weather } from "./weather.js";

/** Cloth is still while no particle is faster than this, in m/s. */
const STILL_SPEED = 0.003;
/** How long it must be still to sleep, in seconds: longer than the pause at the top of a slow swing. */
const STILL_TIME = 0.5;
/** A pin that has moved this far along an axis since the cloth fell asleep wakes it, in metres. */
const PIN_SLACK = 5e-5;

interface Sleeper {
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

  constructor(private readonly cloth: Sleeper) {}

  /** Whether the cloth has moved lately. */
  get restless(): boolean {
    return this.stillFor < STILL_TIME;
  }

  wake(): void {
    this.asleep = false;
    this.stillFor = 0;
  }

  /** After a simulated frame, in which no particle moved further than `distance`. */
  observe(distance: number, seconds: number): void {
    const { settings, weather } = this.cloth;
    const feelsAir = settings.fabric.drag > 0 || settings.fabric.lift > 0;
    // Gusts come back, however calm this moment is.
    if (distance > STILL_SPEED * seconds || (feelsAir && weather.isUnsteady)) this.stillFor = 0;
    else this.stillFor += seconds;
    this.asleep = settings.canSleep && !this.restless;
    this.weatherVersion = weather.version;
  }

  /** Wakes the cloth if the weather has changed or its pins have moved. */
  check(): void {
    const { pins, weather, jumped } = this.cloth;
    if (jumped || this.weatherVersion !== weather.version || pins.moved(PIN_SLACK)) this.wake();
  }
}
