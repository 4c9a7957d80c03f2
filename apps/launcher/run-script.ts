// Starts a bundle with the code cache that the build stores beside it. That saves each run and thread from loading
// modules and parsing. Built-in modules are fetched rather than imported, as an import also loads every lazy part of a
// module.
const { existsSync, readFileSync, writeFileSync } = process.getBuiltinModule('node:fs');
const { Script } = process.getBuiltinModule('node:vm');
const { fileURLToPath } = process.getBuiltinModule('node:url');

type Bundle = (require: (id: string) => unknown, importMetaUrl: string) => void;

function locate(name: string): { url: URL; filename: string; cache: string } {
  const url = new URL(`scripts/${name}.js`, import.meta.url);
  const filename = fileURLToPath(url);
  return { url, filename, cache: `${filename}.${process.version}-${process.arch}` };
}

/**
 * Runs `dist/scripts/NAME.js`. Under another Node or other V8 flags than its cache was made with, it is compiled as
 * usual.
 */
export function runScript(name: string): void {
  const { url, filename, cache } = locate(name);
  const cachedData = existsSync(cache) ? readFileSync(cache) : undefined;
  const bundle = new Script(readFileSync(filename, 'utf8'), { filename, cachedData }).runInThisContext() as Bundle;
  bundle(
    (id) => process.getBuiltinModule(id) ?? process.getBuiltinModule('node:module').createRequire(url)(id),
    url.href,
  );
}

export function storeCache(name: string): void {
  const { filename, cache } = locate(name);
  writeFileSync(cache, new Script(readFileSync(filename, 'utf8'), { filename }).createCachedData());
}
