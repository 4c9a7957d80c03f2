import { readFileSync, writeFileSync } from 'node:fs';
import { beforeAll, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { joinJob, planJob, runJob, runSegment } from '#jobs';
import { molecastReport, scratchFolder } from '../support/environment.js';
import {
  code,
  conform,
  constantRate,
  label,
  LAYER2,
  listOf,
  lumas,
  markOf,
  marksOf,
  noise,
  slip,
  sound,
  worstPsnr,
  writeMaster,
} from './clips.js';
import { displayed, picturesOf } from './stream.js';

const scratch = scratchFolder();
const FRAMES = 100;
const STRUCTURES = {
  OPEN: ['-g', 12, '-bf', 2, ...constantRate('400k')],
  CLOSED: ['-g', 10, '-bf', 3, '-flags', '+cgop', ...constantRate('400k')],
  LONG: ['-g', 300, '-bf', 1, ...constantRate('300k', 131072)],
  NOB: ['-g', 7, '-bf', 0, '-intra_matrix', Array.from({ length: 64 }, (_, n) => 8 + (n >> 1)).join(), '-q:v', 4],
  INTRA: ['-g', 1, ...constantRate('900k', 327680)],
};
const NAMES = Object.keys(STRUCTURES);
const CLIPS = Object.fromEntries(NAMES.map((name, n) => [name, n]));
const reels = Object.fromEntries(NAMES.map((name) => [name, scratch(`${name}.ts`)]));
const sources = {};
const sourceFrames = (events) => events.flatMap(([reel, first, end]) => sources[reel].slice(first, end));
const copiedFrames = ({ runs }) =>
  runs
    .filter((run) => run.action === 'copy')
    .flatMap(({ from, frames }) => Array.from({ length: frames }, (_, n) => from + n));

const length = fc.oneof(fc.integer({ min: 1, max: 4 }), fc.integer({ min: 1, max: 60 }));
const event = fc
  .tuple(fc.constantFrom(...NAMES), fc.nat(FRAMES - 1), length)
  .map(([reel, first, frames]) => [reel, first, Math.min(first + frames, FRAMES)]);
const lists = fc.array(event, { minLength: 1, maxLength: 8 });

beforeAll(() => {
  for (const name of NAMES) {
    const master = writeMaster(scratch('master.y4m'), CLIPS[name], FRAMES);
    sources[name] = lumas(code(master, reels[name], ...noise(CLIPS[name] + 1, 4), ...LAYER2, ...STRUCTURES[name]));
  }
});

test('random lists over differing GOP structures give every frame exactly, in a legal stream', async () => {
  await fc.assert(
    fc.asyncProperty(lists, async (events) => {
      const report = await conform(scratch('random.m2v'), events, reels);
      const [frames, wanted] = [lumas(scratch('random.m2v')), sourceFrames(events)];
      expect(frames.map((frame) => markOf(frame))).toEqual(marksOf(events, CLIPS));
      expect(worstPsnr(frames, wanted)).toBeGreaterThan(30);
      expect(copiedFrames(report).filter((n) => !frames[n].equals(wanted[n]))).toEqual([]);
    }),
    { seed: 5, numRuns: 20, endOnFailure: true },
  );
});

test('only the frames that lose a reference are recoded, and GOPs carry the record timecode', async () => {
  const report = await conform(
    scratch('out.m2v'),
    [
      ['OPEN', 5, 50],
      ['OPEN', 60, 97],
    ],
    reels,
  );
  // Its I frames are 12, 24 and so on; 48 is the last anchor before the cut.
  expect(report.runs.map(({ action, from, frames }) => [action, from, frames])).toEqual([
    ['recode', 0, 7],
    ['copy', 7, 37],
    ['recode', 44, 1],
    ['copy', 45, 37],
  ]);
  expect(report.macroblocks.cloned).toBeGreaterThanOrEqual(74 * 48);
  const pictures = picturesOf(scratch('out.m2v'));
  const shown = displayed(pictures);
  const starts = pictures.filter((picture) => picture.timecode);
  expect(starts.map((picture) => picture.timecode)).toEqual(
    starts.map((picture) => label(900000 + shown.indexOf(picture) - picture.order)),
  );
});

test('in random lists, copying gives the slices that decode, MOLE and encode would', async () => {
  const slicesOf = (path) => displayed(picturesOf(path)).map((picture) => picture.slices);
  const cloned = {};
  for (const name of NAMES) {
    await runJob({ type: 'decode', input: reels[name], output: scratch('mole.y4m'), force: true }, { threads: 1 });
    await runJob(
      { type: 'encode', input: scratch('mole.y4m'), output: scratch('cloned.m2v'), force: true },
      { threads: 1 },
    );
    cloned[name] = slicesOf(scratch('cloned.m2v'));
  }
  let compared = 0;
  await fc.assert(
    fc.asyncProperty(lists, async (events) => {
      const copied = copiedFrames(await conform(scratch('copied.m2v'), events, reels));
      const [made, wanted] = [
        slicesOf(scratch('copied.m2v')),
        events.flatMap(([reel, first, end]) => cloned[reel].slice(first, end)),
      ];
      expect(copied.filter((n) => made[n] !== wanted[n])).toEqual([]);
      compared += copied.length;
    }),
    { seed: 6, numRuns: 15, endOnFailure: true },
  );
  expect(compared).toBeGreaterThan(200);
});

test('drop-frame labels count on over a minute and over midnight', async () => {
  const master = writeMaster(scratch('master.y4m'), 0, 30, { rate: '30000:1001' });
  const reel = code(master, scratch('drop.m2v'), '-g', 5, '-q:v', 3, '-timecode', '01:00:59;20');
  const list = 'FCM: DROP FRAME\n001 D V C 01:01:00;02 01:01:00;12 23:59:59;25 00:00:00;05';
  await conform(scratch('out.m2v'), list, { D: reel });
  expect(lumas(scratch('out.m2v')).map((frame) => markOf(frame))).toEqual(marksOf([['D', 10, 20]], { D: 0 }));
  expect(picturesOf(scratch('out.m2v')).flatMap((picture) => picture.timecode ?? [])).toEqual([
    '23:59:59:25',
    '00:00:00:00',
  ]);
});

test('the bytes depend neither on threads nor on where the steps run', async () => {
  writeFileSync(
    scratch('same.edl'),
    listOf([
      ['OPEN', 5, 50],
      ['CLOSED', 3, 31],
      ['INTRA', 0, 20],
      ['LONG', 40, 77],
    ]),
  );
  const bindings = NAMES.flatMap((name) => ['--reel', `${name}=${reels[name]}`]);
  molecastReport('conform', scratch('same.edl'), ...bindings, '-o', scratch('threads.ts'), '--threads', 3);
  const plan = JSON.parse(
    JSON.stringify(
      (await planJob({ type: 'conform', edl: scratch('same.edl'), reels, output: scratch('steps.ts') })).plan,
    ),
  );
  const outputs = [];
  for (const segment of plan.segments.toReversed()) outputs.unshift(await runSegment('conform', plan.shared, segment));
  await joinJob(
    plan,
    (async function* () {
      yield* outputs;
    })(),
    { threads: 1, progress: () => undefined },
  );
  expect(readFileSync(scratch('steps.ts')).equals(readFileSync(scratch('threads.ts')))).toBe(true);
});

test('1,000 cuts keep every frame, and the lips in sync', async () => {
  const events = Array.from({ length: 1000 }, (_, n) => {
    const first = (37 * n) % 90;
    return [n % 2 ? 'OPEN' : 'CLOSED', first, first + (n % 50 === 49 ? 7 : 1 + (n % 3))];
  });
  const report = await conform(scratch('many.ts'), events, reels);
  expect(lumas(scratch('many.ts')).map((frame) => markOf(frame))).toEqual(marksOf(events, CLIPS));
  const [heard, original] = [sound(scratch('many.ts')), sound(reels.OPEN)];
  expect(Math.abs(heard.length / 1920 - report.frames)).toBeLessThan(1);
  let record = 0;
  for (const [, first, end] of events) {
    if (end - first === 7) {
      const { milliseconds, likeness } = slip(heard, (record + 3) * 1920, original, (first + 3) * 1920);
      expect(likeness).toBeGreaterThan(0.95);
      expect(Math.abs(milliseconds)).toBeLessThanOrEqual(12);
    }
    record += end - first;
  }
});

test('--bitrate recodes in the same generation, at a constant rate', async () => {
  const master = writeMaster(scratch('master.y4m'), 0, FRAMES);
  const grainy = code(master, scratch('grainy.m2v'), '-vf', 'noise=c0s=10:c0f=t', ...STRUCTURES.OPEN);
  const [events, source] = [
    [
      ['G', 5, 100],
      ['G', 3, 90],
      ['G', 0, 80],
    ],
    lumas(grainy),
  ];
  const report = await conform(scratch('low.m2v'), events, { G: grainy }, { bitrate: 200_000 });
  const frames = lumas(scratch('low.m2v'));
  expect(frames.map((frame) => markOf(frame))).toEqual(marksOf(events, { G: 0 }));
  expect(
    worstPsnr(
      frames,
      events.flatMap(([, first, end]) => source.slice(first, end)),
    ),
  ).toBeGreaterThan(30);
  expect(picturesOf(scratch('low.m2v'))[0].sequence.rate).toBe(200_000);
  expect(report.macroblocks.refitted).toBeGreaterThan(5 * report.macroblocks.fresh);
});
