import { checkSize, checkStructure } from "./size.js";

const SAVE_AS_UTF8 = "Save the file as UTF-8.";

/** Parses a settings file, from its text or its bytes. */
export function parseJson(source: string | ArrayBuffer | ArrayBufferView): unknown {
  checkSize(typeof source === "string" ? source.length : source.byteLength);
  const text = (typeof source === "string" ? source : decode(source)).trimStart();
  if (text === "") throw new Error("The file is empty. Save the settings again.");
  if (text.startsWith("glTF")) throw modelError();
  if (text.slice(0, 8).includes("\0")) {
    throw new Error(
      `The text is UTF-16 that was read as UTF-8, or is not text. Pass its bytes instead. ${SAVE_AS_UTF8}`,
    );
  }
  checkStructure(text);
  try {
    return JSON.parse(text);
  } catch (cause) {
    throw new Error(`The file is not valid JSON: ${explain(text, (cause as Error).message)}`, { cause });
  }
}

export function modelError(): Error {
  return new Error("This is a model or a scene, not a settings file. Load it with Babylon's scene loader.");
}

function decode(source: ArrayBuffer | ArrayBufferView): string {
  const bytes = ArrayBuffer.isView(source)
    ? new Uint8Array(source.buffer, source.byteOffset, source.byteLength)
    : new Uint8Array(source);
  const [a, b, c, d] = bytes;
  if (String.fromCharCode(a, b, c, d) === "glTF") throw modelError();
  if ((a === 0 && b === 0) || (c === 0 && d === 0)) throw new Error(`The file is UTF-32, or not text. ${SAVE_AS_UTF8}`);
  // JSON starts with an ASCII character, so UTF-16 shows by its zero byte even without a byte-order mark.
  const encoding = a === 0xff || b === 0 ? "utf-16le" : a === 0xfe || a === 0 ? "utf-16be" : "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch (cause) {
    throw new Error(`The file is not UTF-8 or UTF-16 text. ${SAVE_AS_UTF8}`, { cause });
  }
}

/** What people and their scripts write that JSON forbids, each with its cure. */
const SLIPS: readonly (readonly [RegExp, string])[] = [
  [/\/[/*]|#/, "has a comment. Remove it: JSON has none."],
  [/,(?=\s*[\]},])/, "has a comma too many. Remove it."],
  [/['‘’“”]/, "has the wrong quotes. JSON needs straight double quotes."],
  [/Infinity|NaN/, 'has Infinity or NaN. Write a number, or "Infinity" in quotes.'],
  [/True|False|None/, "has a word of Python. Write true, false or null."],
];

/** Browsers word their own message differently, and often give no line. */
function explain(text: string, message: string): string {
  const lineAt = (position: number): string => {
    let line = 1;
    for (let at = 0; at < position; at++) if (text[at] === "\n" || (text[at] === "\r" && text[at + 1] !== "\n")) line++;
    return `line ${line}`;
  };
  if (!/^([[{#]|\/[/*])/.test(text)) return "it does not start with a brace. Check that it is the right file.";
  // Strings are matched too, so that what is inside them is passed over.
  const tokens = [/"[^"\\]*(?:\\.[^"\\]*)*"?/.source, ...SLIPS.map(([{ source }]) => `(${source})`)];
  for (const match of text.matchAll(new RegExp(tokens.join("|"), "g"))) {
    if (match[0][0] !== '"') return `${lineAt(match.index)} ${SLIPS[match.indexOf(match[0], 1) - 1][1]}`;
  }
  const position = Number(/position (\d+)/.exec(message)?.[1] ?? NaN);
  if (/end of (JSON|data)|EOF/.test(message) || position >= text.trimEnd().length) {
    return "it ends too soon. Copy or download it again.";
  }
  const line = position >= 0 ? `on ${lineAt(position)}, ` : "";
  return `${line}${message.replace(/\s+/g, " ").slice(0, 160)}. Correct it, or save the settings again.`;
}
