// Makes what apps/launcher/run-script.ts runs: each entry as one function.
import { readFileSync } from 'node:fs';
import { relative, sep } from 'node:path';
import { build } from 'esbuild';

const SERVICE_FILES = /^(apps\/(api|worker|cli\/demo)|libs\/(catalog|queue|service))\//;

/** Leaves out the service, and every package but these. */
function contents(packages) {
  const isBundled = ({ path, kind }) => packages.includes(path) || kind === 'entry-point';
  return {
    name: 'contents',
    setup(builder) {
      builder.onResolve({ filter: /^[@a-z]/ }, (request) => (isBundled(request) ? undefined : { external: true }));
      builder.onLoad({ filter: /\.ts$/ }, ({ path }) => {
        if (!SERVICE_FILES.test(relative('.', path).replaceAll(sep, '/'))) return undefined;
        return { contents: 'throw new Error("the service cannot be started from here");' };
      });
    },
  };
}

function noticeFor(path) {
  const [name] = path.split('/');
  return `/* This includes ${name}. ${readFileSync(`node_modules/${name}/LICENSE`, 'utf8')}*/`;
}

/** `packages` are those that nearly every run loads. */
export async function bundleScript(name, entry, packages = []) {
  await build({
    entryPoints: { [name]: entry },
    outdir: 'dist/scripts',
    bundle: true,
    format: 'cjs',
    platform: 'node',
    target: 'node20',
    conditions: ['source'],
    supported: { 'dynamic-import': false },
    define: { 'import.meta.url': 'importMetaUrl' },
    plugins: [contents(packages)],
    logLevel: 'warning',
    banner: { js: '(function (require, importMetaUrl) {' },
    footer: { js: ['})', ...packages.map(noticeFor)].join('\n') },
  });
}
