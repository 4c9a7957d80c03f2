// Makes what apps/launcher/run-script.ts runs: each entry as one function.
import { readFileSync, rmSync } from 'node:fs';
import { relative, sep } from 'node:path';
import { build } from 'esbuild';

const FOLDER = 'dist/scripts';
const SERVICE_FILES = /^(apps\/(api|worker|cli\/demo)|libs\/(catalog|queue|service))\//;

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
    entryPoints,
    outdir: FOLDER,
    bundle: true,
    format: 'cjs',
    platform: 'node',
    target: 'node20',
    conditions: ['source'],
    supported: { 'dynamic-import': false },
    define: { 'import.meta.url': 'importMetaUrl' },
    plugins: [contents],
    logLevel: 'warning',
    banner: { js: '(function (require, importMetaUrl) {' },
    footer: { js: `})\n${notice}` },
  });
}
