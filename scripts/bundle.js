// Bundling keeps start-up short: a command loads a few chunks rather than hundreds of modules.
import { chmodSync, existsSync, readdirSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build } from 'esbuild';

const COMMON = {
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  packages: 'external',
  conditions: ['source'],
  chunkNames: 'chunks/[name]-[hash]',
  logLevel: 'warning',
};

/** Each `NAME.thread.ts` is the entry of a worker thread or child process, and becomes `dist/NAME.thread.js`. */
function threadEntries() {
  const files = ['apps', 'libs'].flatMap((root) => readdirSync(root, { recursive: true }).map((file) => join(root, file)));
  return Object.fromEntries(files.filter((file) => file.endsWith('.thread.ts')).map((file) => [basename(file, '.ts'), file]));
}

export async function bundleProduct() {
  rmSync('dist/chunks', { recursive: true, force: true });
  const entryPoints = { molecast: 'apps/cli/main.ts', library: 'apps/library/index.ts', ...threadEntries() };
  await build({ ...COMMON, entryPoints, outdir: 'dist' });
  chmodSync('dist/molecast.js', 0o755);
}

export async function bundleTools() {
  rmSync('build/chunks', { recursive: true, force: true });
  const tools = ['bench', 'fuzz'].filter((name) => existsSync(`${name}/main.ts`));
  await build({ ...COMMON, entryPoints: Object.fromEntries(tools.map((name) => [name, `${name}/main.ts`])), outdir: 'build' });
}
