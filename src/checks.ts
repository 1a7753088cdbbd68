// Checks for what users pass in. Each returns the value, or throws an error that names the option and what it takes.

export function describeValue(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.slice(0, 60));
  if (typeof value === "function") return "a function";
  if (typeof value === "object" && value !== null) return Array.isArray(value) ? "an array" : "an object";
  return String(value);
}

export function badValue(name: string, value: unknown, expected: string): Error {
  return new Error(`${name} must be ${expected}, but is ${describeValue(value)}.`);
}

export function checkNumber(name: string, value: unknown, min: number, max: number, unit = ""): number {
  if (typeof value === "number" && value >= min && value <= max) return value;
  throw badValue(name, value, `a number from ${min} to ${max}${unit && ` (${unit})`}`);
}

export function checkCount(name: string, value: unknown, max: number): number | "auto" {
  if (value === "auto" || (typeof value === "number" && Number.isInteger(value) && value >= 1 && value <= max))
    return value;
  throw badValue(name, value, `"auto" or a whole number from 1 to ${max}`);
}

export function checkBoolean(name: string, value: unknown): boolean {
  if (typeof value === "boolean") return value;
  throw badValue(name, value, "true or false");
}

export function checkChoice<Choice extends string>(name: string, value: unknown, choices: readonly Choice[]): Choice {
  if (choices.includes(value as Choice)) return value as Choice;
  throw badValue(name, value, `one of ${choices.map((choice) => `"${choice}"`).join(", ")}`);
}

/** Checks that `value` is an object with only the known keys. */
export function checkKeys(name: string, value: unknown, known: readonly string[]): void {
  if (typeof value !== "object" || value === null || Array.isArray(value)) throw badValue(name, value, "an object");
  for (const key of Object.keys(value)) {
    if (!known.includes(key))
      throw new Error(`Unknown option ${describeValue(key)} in ${name}. Use ${known.join(", ")}.`);
  }
}

export function checkIndices(name: string, indices: ArrayLike<number>, count: number): void {
  for (let i = 0; i < indices.length; i++) {
    const index = indices[i];
    if (Number.isInteger(index) && index >= 0 && index < count) continue;
    throw new Error(
      `${name} has the vertex index ${describeValue(index)}, which is out of range. Use 0 to ${count - 1}.`,
    );
  }
}

export function checkNumbers(name: string, value: ArrayLike<number>, length: number): ArrayLike<number> {
  let sound = value?.length === length;
  for (let i = 0; sound && i < length; i++) sound = Number.isFinite(value[i]);
  if (sound) return value;
  throw badValue(name, value, `${length} finite numbers`);
}

export function missingFeature(
  name: string,
  addOn?: "characters" | "physics" | "self-collision" | "ornaments" | "forces" | "crowds",
): Error {
  const cure = addOn ? `Add import "babylon-cloth/realtime/${addOn}".` : 'Import from "babylon-cloth" instead.';
  return new Error(`${name} is not part of "babylon-cloth/realtime". ${cure}`);
}
