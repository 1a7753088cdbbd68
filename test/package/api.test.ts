import { readFileSync } from "node:fs";
import ts from "typescript";
import { expect, test } from "vitest";

const { exports } = JSON.parse(readFileSync("package.json", "utf8"));
const entries = Object.entries(exports).filter(([, target]) => target.types);
const FORMAT = ts.TypeFormatFlags.NoTruncation | ts.TypeFormatFlags.UseAliasDefinedOutsideCurrentScope;

function describeMembers(checker, type, prefix) {
  const isPublic = (member) =>
    !member.valueDeclaration ||
    !(ts.getCombinedModifierFlags(member.valueDeclaration) & ts.ModifierFlags.NonPublicAccessibilityModifier);
  return checker
    .getPropertiesOfType(type)
    .filter((member) => member.name !== "prototype" && isPublic(member))
    .map((member) => {
      const optional = member.flags & ts.SymbolFlags.Optional ? "?" : "";
      return `  ${prefix}${member.name}${optional}: ${checker.typeToString(checker.getTypeOfSymbol(member), undefined, FORMAT)}`;
    })
    .sort();
}

function describeExport(checker, name, symbol) {
  const value = checker.getTypeOfSymbol(symbol);
  const declared = checker.getDeclaredTypeOfSymbol(symbol);
  if (symbol.flags & ts.SymbolFlags.TypeAlias)
    return [`type ${name} = ${checker.typeToString(declared, undefined, FORMAT | ts.TypeFormatFlags.InTypeAlias)}`];
  if (symbol.flags & ts.SymbolFlags.Class) {
    const constructors = value
      .getConstructSignatures()
      .map((call) => `  new ${checker.signatureToString(call, undefined, FORMAT)}`);
    return [
      `class ${name}`,
      ...constructors,
      ...describeMembers(checker, value, "static "),
      ...describeMembers(checker, declared, ""),
    ];
  }
  if (symbol.flags & ts.SymbolFlags.Interface) return [`interface ${name}`, ...describeMembers(checker, declared, "")];
  return value
    .getCallSignatures()
    .map((call) => `function ${name}${checker.signatureToString(call, undefined, FORMAT)}`);
}

// Lines may be added to the snapshot. Changing or removing one breaks programs that are written against a release.
test("the public API is as released", async () => {
  const options = { strict: true, types: [], moduleResolution: ts.ModuleResolutionKind.Bundler };
  const program = ts.createProgram(
    entries.map(([, target]) => target.types),
    options,
  );
  const checker = program.getTypeChecker();
  const seen = new Set();
  const lines = entries.flatMap(([path, target]) => {
    const file = program.getSourceFile(target.types);
    expect(file, "run npm run build first").toBeDefined();
    const module = checker.getSymbolAtLocation(file);
    const exported = (module ? checker.getExportsOfModule(module) : []).sort((a, b) => (a.name < b.name ? -1 : 1));
    const described = exported.flatMap((alias) => {
      const symbol = alias.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(alias) : alias;
      if (seen.has(symbol)) return [`${alias.name}, as above`];
      seen.add(symbol);
      return describeExport(checker, alias.name, symbol);
    });
    return [`# babylon-cloth${path.slice(1)}`, ...described, ""];
  });
  // The bundler numbers names that clash.
  await expect(lines.join("\n").replace(/\$\d+/g, "")).toMatchFileSnapshot("api.snapshot.txt");
});
