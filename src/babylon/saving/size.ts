// Limits on a settings file. Parsed JSON can take 30 times the memory of its text, so they are checked before parsing.

/** The largest settings file, in bytes. */
export const MAX_FILE_SIZE = 32 * 2 ** 20;
/** Enough for three painted limits on a million vertices. */
export const MAX_VALUES = 4_000_000;
/** Enough for 2,000 characters with 50 capsules each. */
const MAX_CONTAINERS = 500_000;
/** The format has at most 40 members in an object, and is 8 deep. */
const MAX_MEMBERS = 200;
const MAX_DEPTH = 32;

const [QUOTE, BACKSLASH, COMMA, COLON, BRACKET, BRACE, END_BRACKET, END_BRACE] = [34, 92, 44, 58, 91, 123, 93, 125];

export function checkSize(bytes: number): void {
  if (bytes <= MAX_FILE_SIZE) return;
  const megabytes = Math.ceil(bytes / 2 ** 20);
  throw new Error(`The file is ${megabytes} MB, and settings can be at most 32 MB. Check that it is the right file.`);
}

export function tooMany(limit: number, what: string): Error {
  return new Error(
    `The settings have more than ${limit.toLocaleString("en")} ${what}. Check that it is the right file.`,
  );
}

/** Refuses JSON text that would be too large once parsed. Its syntax is left to the parser. */
export function checkStructure(text: string): void {
  const members = new Uint32Array(MAX_DEPTH + 1);
  let [depth, containers, values, inString] = [0, 0, 0, false];
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    // A string may hold a list, so its commas count too.
    if (code === COMMA && ++values > MAX_VALUES) throw tooMany(MAX_VALUES, "values");
    if (code === QUOTE) inString = !inString;
    else if (inString) at += code === BACKSLASH ? 1 : 0;
    else if (code === BRACKET || code === BRACE) {
      if (++depth > MAX_DEPTH) throw tooMany(MAX_DEPTH, "levels of nesting");
      if (++containers > MAX_CONTAINERS) throw tooMany(MAX_CONTAINERS, "objects and lists");
      members[depth] = 0;
    } else if (code === END_BRACKET || code === END_BRACE) depth = Math.max(0, depth - 1);
    else if (code === COLON && depth > 0 && ++members[depth] > MAX_MEMBERS)
      throw tooMany(MAX_MEMBERS, "members in one object");
  }
}
