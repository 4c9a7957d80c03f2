// Bundling keeps start-up short: a command loads a few chunks rather than hundreds of modules.
import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, existsSync, readdirSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { bundleScript } from './bundle-scripts.js';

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

/** As a package, zod is a hundred modules, which take far longer to load than the few parts that the options use. */
const ZOD_BUNDLED = { 'zod/mini': fileURLToPath(import.meta.resolve('zod/mini')) };

/** These start scripts, and share no chunks, so that each is one small file. */
const LAUNCHERS = {
  molecast: 'apps/launcher/command.ts',
  'segment.thread': 'apps/launcher/segment-thread.ts',
  'store-caches': 'apps/launcher/store-caches.ts',
};

/**
 * Each `NAME.thread.ts` is the entry of a worker thread or child process, and becomes `dist/NAME.thread.js`, unless a
 * launcher does.
 */
function threadEntries() {
  const files = ['apps', 'libs'].flatMap((root) =>
    readdirSync(root, { recursive: true }).map((file) => join(root, file)),
  );
  const entries = files.filter((file) => file.endsWith('.thread.ts')).map((file) => [basename(file, '.ts'), file]);
  return Object.fromEntries(entries.filter(([name]) => !(name in LAUNCHERS)));
}

export async function bundleProduct() {
  for (const folder of ['dist/chunks', 'dist/scripts']) rmSync(folder, { recursive: true, force: true });
  // The service mixes the options' schemas with its own, so it takes both from the one installed zod.
  await build({ ...COMMON, entryPoints: { commands: 'apps/cli/index.ts' }, outdir: 'dist' });
  const entryPoints = { library: 'apps/library/index.ts', ...threadEntries() };
  await build({ ...COMMON, entryPoints, alias: ZOD_BUNDLED, outdir: 'dist' });
  copyFileSync('node_modules/zod/LICENSE', 'dist/chunks/LICENSE-zod');
  await bundleScript('commands', 'apps/cli/index.ts', ['commander', 'zod/mini']);
  await bundleScript('segment', 'libs/jobs/runner/segment.thread.ts');
  await build({ ...COMMON, splitting: false, entryPoints: LAUNCHERS, outdir: 'dist' });
  execFileSync(process.execPath, ['dist/store-caches.js']);
  chmodSync('dist/molecast.js', 0o755);
}

export async function bundleTools() {
  rmSync('build/chunks', { recursive: true, force: true });
  const tools = ['bench', 'fuzz'].filter((name) => existsSync(`${name}/main.ts`));
  await build({
    ...COMMON,
    entryPoints: Object.fromEntries(tools.map((name) => [name, `${name}/main.ts`])),
    outdir: 'build',
  });
}
