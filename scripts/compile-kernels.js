// Compiles each libs/kernel/assembly/NAME/index.ts to dist/kernel/NAME.wasm, unless its sources are unchanged.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const ROOT = 'libs/kernel/assembly';
// No relaxed SIMD: cloning needs the same bits from every CPU.
const FLAGS = [
  '-O3',
  '--noAssert',
  '--runtime',
  'stub',
  '--enable',
  'simd',
  '--use',
  'abort=',
  '--uncheckedBehavior',
  'always',
];

function sourcesOf(file, found = new Map()) {
  if (found.has(file)) return found;
  const text = readFileSync(file, 'utf8');
  found.set(file, text);
  for (const [, path] of text.matchAll(/from '(\.[^']+)'/g)) sourcesOf(join(dirname(file), `${path}.ts`), found);
  return found;
}

async function compile(name) {
  const entry = `${ROOT}/${name}/index.ts`;
  const output = `dist/kernel/${name}.wasm`;
  const stamp = `build/kernel/${name}.sha256`;
  // KERNEL_NAMES=1 keeps function names, for profiles.
  const flags = process.env.KERNEL_NAMES ? [...FLAGS, '--debug'] : FLAGS;
  const digest = createHash('sha256')
    .update(JSON.stringify([flags, ...sourcesOf(entry)]))
    .digest('hex');
  if (existsSync(output) && existsSync(stamp) && readFileSync(stamp, 'utf8') === digest) return;
  const { default: asc } = await import('assemblyscript/asc');
  const { error } = await asc.main([entry, '--outFile', output, ...flags], {
    stdout: process.stderr,
    stderr: process.stderr,
  });
  if (error) throw new Error(`${entry}: ${error.message}`);
  writeFileSync(stamp, digest);
}

export async function compileKernels() {
  for (const folder of ['dist/kernel', 'build/kernel']) mkdirSync(folder, { recursive: true });
  for (const name of readdirSync(ROOT)) {
    if (existsSync(`${ROOT}/${name}/index.ts`)) await compile(name);
  }
}
