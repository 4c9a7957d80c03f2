import { existsSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { MotionTracker, VALUES_PER_CELL } from '#motion';
import { FrameInterpolator } from '#picture';
import { bufferFault } from '../conform/stream.js';
import { ffmpeg, molecast, psnr, scratchFolder } from '../support/environment.js';
import { decoded, frameOf, panned, QCIF, run, SCENES, times, writeY4m } from './support.js';

const scratch = scratchFolder();
const input = scratch('in.y4m');
const out = scratch('out.y4m');
const { width, height } = QCIF;
const FORMAT = { ...QCIF, chroma: '420' };
const between = (earlier, later, phase) =>
  Buffer.from(new FrameInterpolator(FORMAT).frameAt(phase, (n) => [earlier, later][n]));

/** The cells that lie well inside the picture. */
function innerCells(earlier, later) {
  const tracker = new MotionTracker(width, height);
  tracker.next(earlier);
  const { cells, columns, rows } = tracker.next(later);
  return times(columns * rows, (n) => {
    const [x, y, low, high] = cells.subarray(n * VALUES_PER_CELL);
    return { column: n % columns, row: Math.floor(n / columns), x, y, mismatch: (low & 0xffff) + (high << 16) };
  }).filter(({ column, row }) => column > 3 && column < columns - 4 && row > 3 && row < rows - 4);
}

test('a pan is measured to a quarter of a sample, even across a flat patch', () => {
  const scene = (x, y) => (Math.hypot(x - 88, y - 72) < 14 ? 100 : SCENES[0](x, y));
  const cells = innerCells(
    frameOf(scene),
    frameOf((x, y) => scene(x + 11.25, y - 3.5)),
  );
  expect(cells.filter(({ x, y }) => Math.abs(x - 45) > 2 || Math.abs(y + 14) > 2)).toEqual([]);
  expect(cells.filter(({ x, y }) => x === 45 && y === -14).length).toBeGreaterThan(0.7 * cells.length);
});

test("each cell's mismatch is what plain arithmetic gives for its vector", () => {
  const earlier = panned(0, 1);
  const later = frameOf((x, y) => SCENES[1](1.02 * x - 1, 0.97 * y + 2) + ((x * y) % 7));
  const sixTaps = (at) =>
    Math.min(Math.max([1, -5, 20, 20, -5, 1].reduce((sum, tap, n) => sum + tap * at(n - 2), 16) >> 5, 0), 255);
  const down = (x, halves) =>
    halves & 1 ? sixTaps((n) => earlier[((halves >> 1) + n) * width + x]) : earlier[(halves >> 1) * width + x];
  const half = (x, y) => (x & 1 ? sixTaps((n) => down((x >> 1) + n, y)) : down(x >> 1, y));
  const quarter = (x, y) => (half(x >> 1, y >> 1) + half((x + 1) >> 1, (y + 1) >> 1) + 1) >> 1;
  const plain = ({ column, row, x, y }) =>
    [0, 2, 4, 5, 6, 7, 8, 9, 10, 11, 13, 15]
      .flatMap((line) =>
        times(16, (n) => {
          const across = 8 * column - 4 + n;
          const below = 8 * row - 4 + line;
          return (
            (n >= 4 && n < 12 ? 2 : 1) *
            Math.abs(later[below * width + across] - quarter(4 * across + x, 4 * below + y))
          );
        }),
      )
      .reduce((a, b) => a + b);
  const cells = innerCells(earlier, later);
  expect(new Set(cells.map(({ x, y }) => `${x & 3},${y & 3}`)).size).toBeGreaterThan(12);
  expect(cells.map((cell) => cell.mismatch)).toEqual(cells.map(plain));
});

test('a pan of whole samples is painted exactly, in all three planes', () => {
  const at = (time) => frameOf((x, y) => SCENES[1](x + 8 * time, y));
  const middle = (frame) =>
    [
      [0, width, height],
      [width * height, width / 2, height],
    ].flatMap(([offset, stride, lines]) =>
      times(lines, (y) => frame.toString('hex', offset + (y + 0.25) * stride, offset + (y + 0.75) * stride)),
    );
  expect(middle(between(at(0), at(1), 0.25))).toEqual(middle(at(0.25)));
});

test('an object that covers and uncovers its background stays whole', () => {
  const at = (time) =>
    frameOf((x, y) => {
      const own = x - 16 * time;
      return own >= 48 && own < 112 && y >= 40 && y < 104 ? SCENES[1](own, y) : SCENES[0](x + 4 * time, y);
    });
  const earlier = at(0);
  const later = at(1);
  const blended = earlier.map((sample, n) => (sample + later[n] + 1) >> 1);
  const made = between(earlier, later, 0.5);
  const truth = at(0.5);
  const object = (frame) => Buffer.concat(times(56, (y) => frame.subarray((44 + y) * width + 60).subarray(0, 56)));
  expect(psnr(object(made), object(truth))).toBeGreaterThan(38);
  expect(psnr(made, truth)).toBeGreaterThan(psnr(blended, truth) + 4);
});

test('any rate keeps the duration and shows each moment', async () => {
  const report = await run('retime', out, {
    input: writeY4m(
      input,
      times(8, (n) => panned(3 * n)),
    ),
    rate: '25',
  });
  const frames = decoded(out);
  expect(report).toMatchObject({ sourceFrames: 8, frames: 20, interpolated: 14, sceneCuts: [] });
  expect([0, 5, 10, 15].filter((n) => !frames[n].equals(panned(1.2 * n)))).toEqual([]);
  expect(Math.min(...times(18, (n) => psnr(frames[n], panned(1.2 * n))))).toBeGreaterThan(36);
});

test('nothing is interpolated across a scene cut', async () => {
  const source = [panned(0), panned(2), panned(0, 1), panned(2, 1)];
  const report = await run('retime', out, { input: writeY4m(input, source), rate: 30 });
  expect(report.sceneCuts).toEqual([2]);
  expect(
    decoded(out)
      .slice(3, 7)
      .map((frame) => source.findIndex((own) => own.equals(frame))),
  ).toEqual([1, 1, 1, 2]);
});

test('each field of an interlaced source is made for its own moment', async () => {
  const fields = (time, gap) => frameOf((x, y) => SCENES[0](x + 8 * (time + (y & 1) * gap), y));
  await run('retime', out, {
    input: writeY4m(
      input,
      times(4, (n) => fields(n, 0.5)),
      { interlace: 't' },
    ),
    rate: 20,
  });
  const luma = (frame) => frame.subarray(0, width * height);
  expect(psnr(luma(decoded(out)[3]), luma(fields(1.5, 0.25)))).toBeGreaterThan(36);
});

test('an H.261 feed is retimed to a legal MPEG stream', async () => {
  await run('encode', scratch('feed.h261'), {
    input: writeY4m(
      input,
      times(6, (n) => panned(3 * n)),
    ),
    bitrate: 384_000,
  });
  await run('retime', scratch('feed.ts'), { input: scratch('feed.h261'), rate: 30, bitrate: 1_000_000 });
  const frames = decoded(scratch('feed.ts'));
  expect([frames.length, bufferFault(scratch('feed.ts'))]).toEqual([18, '']);
  expect(Math.min(...times(16, (n) => psnr(frames[n], panned(n))))).toBeGreaterThan(33);
});

test("an MPEG output keeps its source's sound", async () => {
  writeY4m(
    input,
    times(10, (n) => panned(n)),
    { rate: '25:1' },
  );
  ffmpeg(
    '-i',
    input,
    '-f',
    'lavfi',
    '-i',
    'anoisesrc=d=0.4:r=48000',
    '-c:v',
    'mpeg2video',
    '-c:a',
    'mp2',
    scratch('25.ts'),
  );
  await run('retime', scratch('50.ts'), { input: scratch('25.ts'), rate: 50 });
  const [before, after] = ['25.ts', '50.ts'].map((name) =>
    ffmpeg('-i', scratch(name), '-map', '0:a', '-c', 'copy', '-f', 'mp2', '-'),
  );
  expect([decoded(scratch('50.ts')).length, after.equals(before)]).toEqual([20, true]);
});

test.each([
  ['fast', 'new.y4m', 'is not a frame rate'],
  ['33', 'new.ts', 'MPEG video takes a --rate of'],
  ['50', 'new.h261', 'H.261 takes a --rate from 1 to 30'],
  ['50', 'new.avi', 'retime writes'],
])('--rate %s to %s is a usage error', (rate, name, message) => {
  const result = molecast('retime', writeY4m(input, [panned(0)]), '--rate', rate, '-o', scratch(name));
  expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  expect(existsSync(scratch(name))).toBe(false);
});
