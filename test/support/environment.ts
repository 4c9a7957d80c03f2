import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync, existsSync, mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { afterAll, describe, test } from '@jest/globals';

export const CLI = resolve('dist/molecast.js');
export const CORPUS = resolve(process.env.MOLECAST_CORPUS ?? '../shared/corpus');

/** The path of a program on the PATH, if it is there. */
export function onPath(program) {
  return (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => join(folder, program))
    .find((path) => existsSync(path));
}

/** The independent judge: the PATH's ffmpeg, else the 2018 build that npm installs. */
export const FFMPEG = onPath('ffmpeg') ?? createRequire(import.meta.url)('@ffmpeg-installer/ffmpeg').path;

/** `describe` for tests that need something. Without it they are skipped and say so; under CI they fail. */
export function describeNeeding(what, present, name, body) {
  if (present) return describe(name, body);
  if (process.env.CI) {
    return test(name, () => {
      throw new Error(`this needs ${what}, which CI must provide`);
    });
  }
  process.stderr.write(`skipped, as it needs ${what}: ${name}\n`);
  return test.skip(`${name} (needs ${what})`, () => undefined);
}

export const describeWithCorpus = (name, body) =>
  describeNeeding('the corpus (set MOLECAST_CORPUS)', existsSync(CORPUS), name, body);
export const describeWithProgram = (program, name, body) =>
  describeNeeding(`${program} on the PATH`, onPath(program), name, body);

/** A folder that is removed after the file's tests. Call it at the top level; it gives a function from name to path. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'molecast-test-'));
  chmodSync(folder, 0o755);
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return (name = '') => join(folder, name);
}

/** Runs ffmpeg quietly and gives its standard output. Throws if it fails. */
export function ffmpeg(...args) {
  return execFileSync(FFMPEG, ['-nostdin', '-v', 'error', '-y', ...args.map(String)], {
    maxBuffer: 2 ** 30,
    stdio: 'pipe',
  });
}

/** Runs the built command line. */
export function molecast(...args) {
  const options = { encoding: 'utf8', maxBuffer: 2 ** 28, timeout: 110_000, env: process.env } as const;
  const { status, stdout, stderr } = spawnSync(process.execPath, [CLI, ...args.map(String)], options);
  return { status, stdout, stderr };
}

/** Runs the built command line with --json and gives its report. Throws if it fails. */
export function molecastReport(...args) {
  const { status, stdout, stderr } = molecast(...args, '--json');
  if (status !== 0) throw new Error(`molecast ${args.join(' ')} exited with ${status}: ${stderr}`);
  return JSON.parse(stdout);
}

/** The PSNR between two runs of 8-bit samples; Infinity where they are the same. */
export function psnr(a, b) {
  if (a.length !== b.length) throw new Error(`${a.length} samples against ${b.length}`);
  let sum = 0;
  for (let n = 0; n < a.length; n++) sum += (a[n] - b[n]) * (a[n] - b[n]);
  return 10 * Math.log10((255 * 255 * a.length) / sum);
}
