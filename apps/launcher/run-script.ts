// Starts a bundle with the code cache that the build stores beside it. That saves each run and thread from loading modules and parsing.
// Built-in modules are fetched rather than imported, as an import also loads every lazy part of a module.
const { existsSync, readFileSync } = process.getBuiltinModule('node:fs');
const { Script } = process.getBuiltinModule('node:vm');
const { fileURLToPath } = process.getBuiltinModule('node:url');

type Bundle = (require: (id: string) => unknown, importMetaUrl: string) => void;

/** Runs `dist/scripts/NAME.js`. Under another Node than the one that built it, it is compiled as usual. */
export function runScript(name: string): void {
  const url = new URL(`scripts/${name}.js`, import.meta.url);
  const filename = fileURLToPath(url);
  const cache = `${filename}.${process.version}-${process.arch}`;
  const cachedData = existsSync(cache) ? readFileSync(cache) : undefined;
  const bundle = new Script(readFileSync(filename, 'utf8'), { filename, cachedData }).runInThisContext() as Bundle;
  bundle((id) => process.getBuiltinModule(id) ?? process.getBuiltinModule('node:module').createRequire(url)(id), url.href);
}
