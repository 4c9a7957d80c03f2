import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import type { ESLint } from 'eslint';

const loads = (specifier: string): string => `import '${specifier}';`;
const loadsLater = (specifier: string): string => `await import('${specifier}');`;
const takesTypes = (specifier: string): string => `export type * from '${specifier}';`;

/** A small project: each file, its text, and what lint must say of it. */
const REFUSED = [
  ['libs/video/up.ts', loads('#pipeline/join'), 'libs/video may not import libs/pipeline, which lies above it'],
  ['libs/motion/up.ts', takesTypes('#h261'), 'libs/motion may not import libs/h261'],
  ['libs/edl/app.ts', loads('../../apps/launcher/x.js'), 'libs/edl may not import the insides of apps/launcher'],
  ['libs/edl/inside.ts', loads('../timecode/rate.js'), 'by its #alias'],
  ['libs/novel/x.ts', loads('#support'), 'libs/novel has no place in the layers'],
  ['libs/edl/nest.ts', loads('@nestjs/common'), 'Only the service knows Nest'],
  ['apps/api/queue.ts', loads('bullmq'), 'Only libs/queue knows BullMQ'],
  ['libs/audio/a/x.ts', loads('../b/y.js'), 'libs/audio/a -> libs/audio/b -> libs/audio/c -> libs/audio/a'],
  ['libs/audio/b/x.ts', takesTypes('../c/deep/y.js'), 'libs/audio/c/x.ts imports libs/audio/a/y.ts'],
  ['libs/audio/c/x.ts', loadsLater('../a/y.js'), 'Circle of folders'],
  ['apps/cli/a/b/x.ts', loads('./c/y.js'), 'apps/cli/a/b/*.ts -> apps/cli/a/b/c -> apps/cli/a/b/*.ts'],
  ['apps/cli/a/b/c/x.ts', `export type T = import('../y.js').T;`, 'Circle of folders'],
  ['libs/h264/x.ts', loads('#damage'), 'libs/h264 -> libs/damage -> libs/h264'],
  ['libs/damage/x.ts', loads('#h264'), 'Circle of folders'],
  ['libs/jobs/logo/x.ts', takesTypes('../repair/options.js'), 'libs/jobs/logo may not import libs/jobs/repair'],
  ['libs/jobs/options/x.ts', loads('../stuff/job.js'), 'libs/jobs/options may not import libs/jobs/stuff'],
  ['libs/jobs/mosaic/x.ts', loads('#jobs'), 'libs/jobs/mosaic may not import libs/jobs/index.ts'],
  ['apps/api/x.ts', loadsLater('../worker/index.js'), 'apps/api may not import the insides of apps/worker'],
  ['apps/worker/x.ts', takesTypes('../api/contract.js'), 'apps/worker may not import the insides of apps/api'],
  ['apps/cli/inside.ts', loadsLater('../api/metrics.js'), 'apps/cli may not import the insides of apps/api'],
  ['apps/cli/eager.ts', loads('../api/index.js'), 'Load the service with import()'],
  ['apps/console/value.tsx', loads('../api/contract.js'), 'apps/console may not import the insides of apps/api'],
  ['apps/console/node.tsx', loads('#container'), 'libs/container needs Node'],
  ['test/long.ts', `// ${'x'.repeat(118)}`, 'Maximum allowed is 120'],
  ['libs/edl/ternary.ts', 'export const sign = (n: number): number => (n < 0 ? -1 : n > 0 ? 1 : 0);', 'Do not nest'],
  ['libs/edl/tuple.ts', 'export const [a, b] = [1, 2];', 'a statement of its own'],
  ['libs/edl/assigned.ts', '[Math.a, Math.b] = [Math.b, 2];', 'a statement of its own'],
];

const ALLOWED = [
  ['libs/picture/index.ts', loads('./key/x.js') + loads('./shared.js')],
  ['libs/picture/key/x.ts', loads('../shared.js') + loads('#motion')],
  ['libs/jobs/retime/x.ts', loads('#jobs/options') + loads('#pipeline/join') + loads('./y.js')],
  ['libs/jobs/runner/x.ts', loads('../retime/x.js')],
  ['apps/cli/serve.ts', loadsLater('../api/index.js') + loadsLater('../worker/index.js')],
  ['apps/console/x.tsx', takesTypes('../api/contract.js') + loads('../../libs/jobs/logo/options.js')],
  ['libs/edl/swap.ts', '[Math.a, Math.b] = [Math.b, Math.a];'],
  ['test/full.ts', `// ${'x'.repeat(117)}`],
];

const root = realpathSync(mkdtempSync(join(tmpdir(), 'molecast-lint-')));
let results: ESLint.LintResult[];

beforeAll(() => {
  for (const [file, text] of [...REFUSED, ...ALLOWED]) {
    mkdirSync(dirname(join(root, file)), { recursive: true });
    writeFileSync(join(root, file), `${text}\n`);
  }
  const args = [resolve('node_modules/eslint/bin/eslint.js'), '-c', resolve('eslint.config.js'), '-f', 'json', '.'];
  results = JSON.parse(spawnSync(process.execPath, args, { cwd: root, encoding: 'utf8' }).stdout);
});

afterAll(() => rmSync(root, { recursive: true }));

function messagesOf(file: string): string[] | undefined {
  return results.find(({ filePath }) => filePath === join(root, file))?.messages.map(({ message }) => message);
}

test.each(REFUSED)('lint refuses %s', (file, _text, message) => {
  expect(messagesOf(file)).toContainEqual(expect.stringContaining(message));
});

test.each(ALLOWED)('lint allows %s', (file) => {
  expect(messagesOf(file)).toEqual([]);
});
