import { expect, test } from "vitest";
import { kernelBytes, soakRound } from "../../scenes/soak.js";

test.each([1, 2, 3, 4, 5, 6, 7, 8])(
  "ten seconds of random use, seed %i, leave no fault and no memory behind",
  (seed) => {
    const before = kernelBytes();
    expect(soakRound(seed)).toBe(0);
    expect(kernelBytes()).toBe(before);
  },
);
