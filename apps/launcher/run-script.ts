// Starts a bundle with the code cache that the build stores beside it. That saves each run and thread from loading
// modules and parsing. Built-in modules are fetched rather than imported, as an import also loads every lazy part of a
// module.
const { existsSync, readFileSync, writeFileSync } = process.getBuiltinModule('node:fs');
const { Script } = process.getBuiltinModule('node:vm');
const { fileURLToPath } = process.getBuiltinModule('node:url');

type Bundle = (require: (id: string) => unknown, importMetaUrl: string) => void;

interface Compiled {
  run(): void;
  /** The cache holds the functions that have been compiled so far. */
  storeCache(): void;
}

/** Compiles `dist/scripts/NAME.js`. Its cache is ignored under another Node or other V8 flags than it was made with. */
export function compileScript(name: string): Compiled {
  const url = new URL(`scripts/${name}.js`, import.meta.url);
  const filename = fileURLToPath(url);
  const cache = `${filename}.${process.version}-${process.arch}`;
  const cachedData = existsSync(cache) ? readFileSync(cache) : undefined;
  const script = new Script(readFileSync(filename, 'utf8'), { filename, cachedData });
  const load = (id: string): unknown =>
    process.getBuiltinModule(id) ?? process.getBuiltinModule('node:module').createRequire(url)(id);
  return {
    run: () => (script.runInThisContext() as Bundle)(load, url.href),
    storeCache: () => writeFileSync(cache, script.createCachedData()),
  };
}
