import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { beforeAll, expect, test } from '@jest/globals';
import { EdlError, previewConform, runJob } from '#jobs';
import { molecast, scratchFolder } from '../support/environment.js';
import { code, constantRate, listOf, writeMaster } from './clips.js';

const scratch = scratchFolder();
const [edl, output, a] = ['cut.edl', 'out.ts', 'a.m2v'].map((name) => scratch(name));

beforeAll(() => {
  code(writeMaster(scratch('a.y4m'), 0, 50), a, '-g', 12, '-bf', 2, ...constantRate('400k'));
  writeFileSync(scratch('empty.ts'), '');
});

test('all the faults come at once, by line, before any work', async () => {
  const events = [
    ['A', 0, 10],
    ['GONE', 0, 5],
    ['A', 40, 55],
    ['A', 0, 5, { at: 28 }],
    ['EMPTY', 0, 1, { at: 40 }],
  ];
  writeFileSync(edl, `${listOf(events)}006  A V C 00:00:00:27 00:00:01:00 10:00:05:00 10:00:05:01\n`);
  const names = { [edl]: 'cut.edl', [a]: 'a.m2v', [scratch('empty.ts')]: 'empty.ts' };
  const reels = { A: a, EMPTY: scratch('empty.ts') };
  const error = await runJob({ type: 'conform', edl, output, names, reels }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(EdlError);
  expect(error.message.split('\n')).toEqual([
    'cut.edl:2: event 002 needs reel GONE, which is not given',
    'cut.edl:3: event 003 needs reel A to 00:00:02:05, but a.m2v ends at 00:00:02:00',
    'cut.edl:4: event 004 starts at 10:00:01:03, but event 003 runs until 10:00:01:05',
    'cut.edl:5: event 005 needs reel EMPTY: empty.ts: is empty',
    'cut.edl:6: event 006 has the impossible timecode 00:00:00:27: frames run from 00 to 24 at this rate',
  ]);
  expect(existsSync(output)).toBe(false);
});

test('a given start relabels a reel, and what is not rendered is a warning', async () => {
  writeFileSync(edl, listOf([['A', 90012, 90025, { note: '*ASC_SAT 0.9' }]]));
  await expect(previewConform({ edl, reels: { A: a } })).rejects.toThrow('runs from 00:00:00:00 to 00:00:02:00');
  const { copiedFrames, warnings } = await previewConform({ edl, reels: { A: a }, starts: { A: '01:00:00:00' } });
  expect(copiedFrames).toBe(13);
  expect(warnings).toEqual([expect.stringContaining('cut.edl:2: the colour correction is not rendered')]);
});

test('a cancelled job leaves nothing', async () => {
  writeFileSync(
    edl,
    listOf([
      ['A', 3, 50],
      ['A', 3, 50],
    ]),
  );
  const [before, controller] = [readdirSync(scratch()), new AbortController()];
  const options = { threads: 1, signal: controller.signal, onProgress: (share) => share > 0.3 && controller.abort() };
  await expect(runJob({ type: 'conform', edl, output, reels: { A: a } }, options)).rejects.toThrow('abort');
  expect(readdirSync(scratch())).toEqual(before);
});

test('--dry-run prints the plan and writes nothing', () => {
  writeFileSync(edl, listOf([['A', 5, 25]]));
  const { stdout } = molecast('conform', edl, '--reel', `a=${a}`, '-o', output, '--dry-run');
  expect(stdout.split('\n').slice(0, 2)).toEqual([
    `10:00:00:00  recode      7  ${a}`,
    `10:00:00:07  copy       13  ${a}`,
  ]);
  expect(existsSync(output)).toBe(false);
});

test.each([
  [['--reel', 'A'], '--reel takes NAME=FILE'],
  [['--reel', `A=${a}`], 'give the file to write with -o'],
  [['--reel', `A=${a}`, '-o', output, '--like', 'B'], 'the list uses no reel of that name'],
  [['--reel', `A=${a}`, '-o', output, '--at', '1,1'], 'need an --image'],
])('a wrong option is a usage error: %j', (options, message) => {
  expect(molecast('conform', edl, ...options)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});
