// Writes what the host knows of the kernels: the type of each one's exports, and the constants that they share.
import asc from 'assemblyscript/asc';
import ts from 'typescript';

/** Anything else is a number: an integer, a float or an address. A `bool` comes back as 0 or 1. */
const RESULT_TYPES = { void: 'void', i64: 'bigint', u64: 'bigint' };
const PARAMETER_TYPES = { ...RESULT_TYPES, bool: 'boolean' };

function signatureOf(name, declaration) {
  if (!ts.isFunctionDeclaration(declaration)) return `${name}: WebAssembly.Global;`;
  const parameters = declaration.parameters.map(
    (parameter) => `${parameter.name.text}: ${PARAMETER_TYPES[parameter.type.getText()] ?? 'number'}`,
  );
  return `${name}(${parameters.join(', ')}): ${RESULT_TYPES[declaration.type.getText()] ?? 'number'};`;
}

/** `VideoExports` for the kernel `video`, with each function's doc comment. */
function interfaceOf(kernel, entry, program) {
  const checker = program.getTypeChecker();
  const members = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry))).map((alias) => {
    const symbol = alias.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(alias) : alias;
    const comment = ts.displayPartsToString(symbol.getDocumentationComment(checker));
    return `${comment && `  /** ${comment} */\n`}  ${signatureOf(alias.name, symbol.valueDeclaration)}\n`;
  });
  const name = `${kernel[0].toUpperCase()}${kernel.slice(1)}Exports`;
  return `export interface ${name} {\n  memory: WebAssembly.Memory;\n${members.join('')}}\n`;
}

/** The compiler works out their values, so they may be any constant expression. */
async function constantsOf(entry, flags) {
  const files = new Map();
  const writeFile = (name, contents) => files.set(name, contents);
  const { error } = await asc.main([entry, '--outFile', 'constants.wasm', ...flags], {
    stderr: process.stderr,
    writeFile,
  });
  if (error) throw new Error(`${entry}: ${error.message}`);
  const { instance } = await WebAssembly.instantiate(files.get('constants.wasm'));
  return Object.entries(instance.exports)
    .filter(([, exported]) => exported instanceof WebAssembly.Global)
    .map(([name, { value }]) => `export const ${name} = ${value};\n`);
}

/** `entries` maps each kernel's name to its index.ts. */
export async function describeKernels(entries, constantsEntry, flags) {
  const program = ts.createProgram([...entries.values()], { noLib: true, types: [], module: ts.ModuleKind.Preserve });
  const interfaces = [...entries].map(([kernel, entry]) => interfaceOf(kernel, entry, program));
  const constants = await constantsOf(constantsEntry, flags);
  return ['// Written by `npm run build`, from libs/kernel/assembly.\n', ...interfaces, constants.join('')].join('\n');
}
