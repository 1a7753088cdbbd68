import { readFileSync } from "node:fs";
import ts from "typescript";

const FORMAT = ts.TypeFormatFlags.NoTruncation | ts.TypeFormatFlags.UseAliasDefinedOutsideCurrentScope;
/** The bundler numbers names that clash. */
const tidy = (text) => text.replace(/\$\d+/g, "").replace(/import\("[^"]*"\)\./g, "");

function describe(checker, name, symbol) {
  const commentOf = (of) => ts.displayPartsToString(of.getDocumentationComment(checker)).replace(/\s+/g, " ");
  const print = (signature) => tidy(checker.signatureToString(signature, undefined, FORMAT));
  const membersOf = (type, prefix = "") =>
    checker
      .getPropertiesOfType(type)
      .filter((member) => member.name !== "prototype" && !member.name.startsWith("_"))
      .filter(({ valueDeclaration: at }) => !at || !(ts.getCombinedModifierFlags(at) & ts.ModifierFlags.Private))
      .map((member) => {
        const optional = member.flags & ts.SymbolFlags.Optional;
        const text = tidy(checker.typeToString(checker.getTypeOfSymbol(member), undefined, FORMAT));
        return {
          name: prefix + member.name + (optional ? "?" : ""),
          type: optional ? text.replace(/ \| undefined$/, "") : text,
          comment: commentOf(member),
        };
      });
  const value = checker.getTypeOfSymbol(symbol);
  const declared = checker.getDeclaredTypeOfSymbol(symbol);
  const item = { name, comment: commentOf(symbol), members: [] };
  if (symbol.flags & ts.SymbolFlags.TypeAlias) {
    const source = tidy(symbol.declarations[0].getText()).replace(/^export /, "");
    const type = tidy(checker.typeToString(declared, undefined, FORMAT | ts.TypeFormatFlags.InTypeAlias));
    return { ...item, heading: `type ${name} = ${type}`, source };
  }
  if (symbol.flags & ts.SymbolFlags.Class) {
    const constructors = value
      .getConstructSignatures()
      .filter(
        ({ declaration }) => !declaration || !(ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Private),
      )
      .map((signature) => ({ name: "new", type: print(signature), comment: commentOf(signature) }));
    return {
      ...item,
      heading: `class ${name}`,
      members: [...constructors, ...membersOf(value, "static "), ...membersOf(declared)],
    };
  }
  if (symbol.flags & ts.SymbolFlags.Interface)
    return { ...item, heading: `interface ${name}`, members: membersOf(declared) };
  const heading = value
    .getCallSignatures()
    .map((signature) => `function ${name}${print(signature)}`)
    .join("\n");
  return { ...item, heading, source: heading };
}

/** For each entry point of the built package, its exports. One that an earlier entry has too is given by name alone. */
export function readApi() {
  const { exports } = JSON.parse(readFileSync("package.json", "utf8"));
  const entries = Object.entries(exports).filter(([, target]) => target.types);
  const files = entries.map(([, target]) => target.types);
  const program = ts.createProgram(files, { strict: true, types: [], target: ts.ScriptTarget.ES2022 });
  const checker = program.getTypeChecker();
  const seen = new Set();
  return entries.map(([path, target]) => {
    const file = program.getSourceFile(target.types);
    if (!file) throw new Error("The package is not built. Run npm run build first.");
    const module = checker.getSymbolAtLocation(file);
    const exported = (module ? checker.getExportsOfModule(module) : []).sort((a, b) => (a.name < b.name ? -1 : 1));
    const items = exported.map((alias) => {
      const symbol = alias.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(alias) : alias;
      const isNew = !seen.has(symbol);
      seen.add(symbol);
      return isNew ? describe(checker, alias.name, symbol) : { name: alias.name, members: [] };
    });
    return { path: `babylon-cloth${path.slice(1)}`, items };
  });
}
