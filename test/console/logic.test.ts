import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { readEdl, resolveTimeline } from '#edl';
import { choice, defineOptions, option, path, toggle, wholeNumber } from '#jobs/options';
import { FRAME_RATES } from '#timecode';
import { Clock } from '../../apps/console/assets/clock.js';
import { capitalise, formatShare } from '../../apps/console/common/format.js';
import { placeClips, writeClipList } from '../../apps/console/edit/clip-list.js';
import { DEFAULT_CORNER } from '../../apps/console/forms/corners.js';
import { plainOptions, readOptions } from '../../apps/console/forms/options.js';
import { inCorner, isSafe, settle } from '../../apps/console/logo/placement.js';
import { readTypedPosition } from '../../apps/console/player/typed-position.js';
import { columnsOf } from '../../apps/console/report/series.js';
import { runsOf } from '../../apps/console/report/treatments.js';

const SEEDED = { seed: 8, numRuns: 200 };
const PAL = {
  frameRate: FRAME_RATES['25'],
  dropFrame: false,
  startTimecode: '10:00:00:00',
  timecodeJumps: [],
  frames: 5000,
};
const NTSC = { ...PAL, frameRate: FRAME_RATES['29.97'], dropFrame: true, startTimecode: '23:59:30;00' };
const JUMPING = {
  ...PAL,
  timecodeJumps: [
    { frame: 100, timecode: '02:00:00:00' },
    { frame: 900, timecode: '10:30:00:00' },
  ],
};

describe('a typed position', () => {
  const read = (text) => readTypedPosition(text, 1510, Clock.of(PAL), 0, 4999);

  test.each([
    ['10:00:03:12', 87],
    ['10000312', 87],
    [' 10.00.03.12 ', 87],
    ['312', 1587],
    ['3:12', 1587],
    ['+25', 1535],
    ['-1:00', 1485],
    ['#100', 100],
  ])('%s is frame %i', (text, frame) => expect(read(text)).toBe(frame));

  test.each([
    ['noon', /not a timecode/],
    ['09:59:59:24', /outside/],
    ['#5000', /outside/],
    ['10:00:00:25', /25/],
  ])('%s is refused', (text, reason) => expect(() => read(text)).toThrow(reason));

  test('is the frame whose label it is, over midnight, dropped labels and jumps', () => {
    fc.assert(
      fc.property(fc.constantFrom(PAL, NTSC, JUMPING), fc.nat(4999), fc.nat(4999), (video, frame, current) => {
        const clock = Clock.of(video);
        expect(readTypedPosition(clock.label(frame), current, clock, 0, 4999)).toBe(frame);
      }),
      SEEDED,
    );
    expect([99, 100].map((frame) => Clock.of(JUMPING).label(frame))).toEqual(['10:00:03:24', '02:00:00:00']);
  });
});

test('a list built from marks reads back as the marked frames, whatever the assets are called', () => {
  const awkward = fc.constantFrom('BL', 'black.ts', 'AX', 'interview one', 'interview two', '日本語', 'a\n001');
  const name = fc.oneof(awkward, fc.string({ minLength: 1 }));
  const assets = fc.array(fc.record({ name, reel: fc.option(name) }), { minLength: 3, maxLength: 3 });
  const marks = fc.record({
    asset: fc.nat(2),
    start: fc.nat(4000),
    frames: fc.integer({ min: 1, max: 60 }),
    dissolveFrames: fc.nat(40),
  });
  fc.assert(
    fc.property(fc.constantFrom(PAL, NTSC), assets, fc.array(marks, { minLength: 1 }), (video, named, marked) => {
      const clips = marked.map(({ asset, start, frames, dissolveFrames }) => ({
        ...named[asset],
        assetId: `id${asset}`,
        video,
        in: start,
        out: start + frames,
        dissolveFrames,
      }));
      const { text, reels } = writeClipList('Title', clips);
      const timeline = resolveTimeline(readEdl(text, video.frameRate));
      expect([timeline.faults, timeline.warnings]).toEqual([[], []]);

      const shown = (clip, frame) =>
        clip && `${reels[clip.event.reel]} ${Clock.of(video).frame(clip.event.sourceIn) + frame - clip.anchor}`;
      const seen = timeline.video.flatMap(({ start, end, clip, mix }) =>
        Array.from({ length: end - start }, (_, n) =>
          [n < mix?.frames && shown(mix.from, start + n), shown(clip, start + n)].filter(Boolean),
        ),
      );
      const wanted = [];
      for (const clip of placeClips(clips)) {
        for (let n = 0; n < clip.out - clip.in; n++) {
          (wanted[clip.start + n] ??= []).push(`${clip.assetId} ${clip.in + n}`);
        }
      }
      expect(seen).toEqual(wanted);
    }),
    SEEDED,
  );
});

test('a logo stays on the picture, and in a corner is safe', () => {
  const picture = { width: 720, height: 576 };
  const logo = fc.record({ width: fc.integer({ min: 1, max: 600 }), height: fc.integer({ min: 1, max: 480 }) });
  const corner = fc.constantFrom('top-left', 'top-right', 'bottom-left', 'bottom-right');
  fc.assert(
    fc.property(logo, corner, fc.constantFrom(2, 16), fc.integer({ min: -999, max: 999 }), (size, where, step, far) => {
      expect(isSafe(inCorner(where, size, picture, step), size, picture)).toBe(true);
      const { x, y } = settle({ x: far, y: -far }, size, picture, step);
      expect(Math.min(x, y, picture.width - x - size.width, picture.height - y - size.height)).toBeGreaterThanOrEqual(
        0,
      );
    }),
    SEEDED,
  );
});

describe('a form', () => {
  const fields = {
    input: option(path, 'a file'),
    force: option(toggle, 'replace it', { local: true }),
    lineCount: option(wholeNumber(1, 9), 'lines'),
    depth: option(choice('bits', [8, 10]), 'bits'),
    dither: option(toggle, 'add noise'),
  };
  const faultOf = ({ dither, depth }) => (dither && !depth ? '--dither needs --depth' : undefined);
  const job = defineOptions({ type: 'new', summary: '', formats: ['ts'], fields, faultOf });

  test('takes options that the console has never heard of', () => {
    expect(plainOptions(job)).toEqual(['lineCount', 'depth', 'dither']);
    expect(readOptions(job, { lineCount: ' 3 ', depth: '10', dither: false })).toEqual({
      values: { lineCount: 3, depth: 10 },
      faults: {},
    });
    expect(readOptions(job, { lineCount: 'x', depth: '', dither: true })).toEqual({
      values: { dither: true },
      faults: { lineCount: 'Line count takes a whole number from 1 to 9, not "x"' },
      conflict: 'Dither needs Depth',
    });
  });

  test("starts a logo in the job's own corner", () => expect(DEFAULT_CORNER).toBe('top-right'));
});

describe('a report', () => {
  const cloned = { type: 'P', bits: 160_000, bufferBits: 1_000_000, cloned: 1620, refitted: 0, fresh: 0 };

  test('has its maps read as runs', () => {
    expect(runsOf(cloned)).toEqual([{ treatment: 'cloned', first: 0, count: 1620 }]);
    expect(runsOf({ ...cloned, map: '90c6f1524r' }).map(Object.values)).toEqual([
      ['cloned', 0, 90],
      ['fresh', 90, 6],
      ['refitted', 96, 1524],
    ]);
  });

  test('of two hours still shows its one fresh macroblock and its one dip of the buffer', () => {
    const pictures = Array(180_000)
      .fill(cloned)
      .with(90_001, { ...cloned, cloned: 1619, fresh: 1, bufferBits: 200_000 });
    const columns = columnsOf(pictures, 25);
    expect(columns.flatMap(({ fresh, emptiestBits }, n) => (fresh ? [[n, fresh, emptiestBits]] : []))).toEqual([
      [500, 0.03, 40_000],
    ]);
    expect(new Set(columns.map(({ rate }) => rate))).toEqual(new Set([4e6]));
    expect([formatShare(1, 1e6), formatShare(1e6 - 1, 1e6)]).toEqual(['0.1%', '99.9%']);
  });
});

test('a message gets a capital, but a name at its start does not', () => {
  expect(['no such reel', 'cut.edl:4: bad', 'notes: bad'].map(capitalise)).toEqual([
    'No such reel',
    'cut.edl:4: bad',
    'notes: bad',
  ]);
});
