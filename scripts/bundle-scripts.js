// Makes what apps/launcher/run-script.ts runs: each entry as one function, and what V8 makes of it on loading.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { relative, sep } from 'node:path';
import { Script } from 'node:vm';
import { build } from 'esbuild';

const FOLDER = 'dist/scripts';
const SERVICE_FILES = /^(apps\/(api|worker|cli\/demo)|libs\/(catalog|queue))\//;

/** Leaves out the service, and every package but the one that each command loads. */
const contents = {
  name: 'contents',
  setup(builder) {
    const isBundled = ({ path, kind }) => path === 'commander' || kind === 'entry-point';
    builder.onResolve({ filter: /^[@a-z]/ }, (request) => (isBundled(request) ? undefined : { external: true }));
    builder.onLoad({ filter: /\.ts$/ }, ({ path }) => {
      if (!SERVICE_FILES.test(relative('.', path).replaceAll(sep, '/'))) return undefined;
      return { contents: 'throw new Error("the service cannot be started from here");' };
    });
  },
};

export async function bundleScripts(entryPoints) {
  rmSync(FOLDER, { recursive: true, force: true });
  const notice = `/* The commands include commander. ${readFileSync('node_modules/commander/LICENSE', 'utf8')}*/`;
  await build({
    entryPoints, outdir: FOLDER, bundle: true, format: 'cjs', platform: 'node', target: 'node20', conditions: ['source'],
    supported: { 'dynamic-import': false }, define: { 'import.meta.url': 'importMetaUrl' }, plugins: [contents], logLevel: 'warning',
    banner: { js: '(function (require, importMetaUrl) {' }, footer: { js: `})\n${notice}` },
  });
  for (const name of Object.keys(entryPoints)) {
    const filename = `${FOLDER}/${name}.js`;
    const script = new Script(readFileSync(filename, 'utf8'), { filename });
    writeFileSync(`${filename}.${process.version}-${process.arch}`, script.createCachedData());
  }
}
