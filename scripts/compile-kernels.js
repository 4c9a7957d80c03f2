// Compiles each libs/kernel/assembly/NAME/index.ts to dist/kernel/NAME.wasm, and describes them all to the host.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const ROOT = 'libs/kernel/assembly';
const CONSTANTS = `${ROOT}/host-constants.ts`;
const DESCRIPTION = 'libs/kernel/generated.ts';
// No relaxed SIMD: cloning needs the same bits from every CPU.
const FLAGS = [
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

/** Calls `make`, unless `output` was last made from the same inputs. */
async function update(output, stampName, inputs, make) {
  const stamp = `build/kernel/${stampName}.sha256`;
  const digest = createHash('sha256').update(JSON.stringify(inputs)).digest('hex');
  if (existsSync(output) && existsSync(stamp) && readFileSync(stamp, 'utf8') === digest) return;
  await make();
  writeFileSync(stamp, digest);
}

async function compile(name, entry) {
  const output = `dist/kernel/${name}.wasm`;
  // KERNEL_NAMES=1 keeps function names, for profiles.
  const flags = ['-O3', ...FLAGS, ...(process.env.KERNEL_NAMES ? ['--debug'] : [])];
  await update(output, name, [flags, ...sourcesOf(entry)], async () => {
    const { default: asc } = await import('assemblyscript/asc');
    const { error } = await asc.main([entry, '--outFile', output, ...flags], {
      stdout: process.stderr,
      stderr: process.stderr,
    });
    if (error) throw new Error(`${entry}: ${error.message}`);
  });
}

async function describe(entries) {
  const sources = ['scripts/describe-kernels.js', CONSTANTS, ...entries.values()].map((file) => [...sourcesOf(file)]);
  await update(DESCRIPTION, 'generated', sources, async () => {
    const { describeKernels } = await import('./describe-kernels.js');
    writeFileSync(DESCRIPTION, await describeKernels(entries, CONSTANTS, FLAGS));
  });
}

export async function compileKernels() {
  for (const folder of ['dist/kernel', 'build/kernel']) mkdirSync(folder, { recursive: true });
  const candidates = readdirSync(ROOT).map((name) => [name, `${ROOT}/${name}/index.ts`]);
  const entries = new Map(candidates.filter(([, entry]) => existsSync(entry)));
  for (const [name, entry] of entries) await compile(name, entry);
  await describe(entries);
}
