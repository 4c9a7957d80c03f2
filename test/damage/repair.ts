import { existsSync, readFileSync } from 'node:fs';
import { beforeAll, expect, test } from '@jest/globals';
import { verify } from '#jobs';
import { ffmpeg, molecast, psnr, scratchFolder } from '../support/environment.js';
import {
  BASELINE,
  changePackets,
  changeUnits,
  FRAMES,
  job,
  MACROBLOCKS,
  makeClip,
  MPEG2,
  samplesOf,
  unitsOf,
} from './support.js';

const file = scratchFolder();
const stream = file('clean.ts');
const video = file('clean.m2v');
const isSlice = (unit) => unit[3] >= 1 && unit[3] <= 0xaf;
const slicesOf = (path) =>
  unitsOf(readFileSync(path))
    .filter(isSlice)
    .map((unit) => unit.toString('hex'));
let truth, timeline;

/** When each picture is shown, and when each frame of sound is heard, with its checksum. */
function timelineOf(path) {
  const lines = ffmpeg('-i', path, '-c', 'copy', '-f', 'framecrc', '-')
    .toString()
    .split('\n')
    .filter((line) => /^\d/.test(line));
  return lines
    .map((line) => line.split(/, +/))
    .map(([track, , pts, , , sum]) => `${track} ${pts} ${track === '1' && sum}`)
    .sort();
}

beforeAll(() => {
  makeClip(stream, `${MPEG2} -timecode 10:00:00:00`);
  ffmpeg('-i', stream, '-an', '-c', 'copy', video);
  truth = samplesOf(video);
  timeline = timelineOf(stream);
});

/** Repairs a file, checks that the result is legal, and gives the report with the result's PSNR. */
async function repaired(input, output = file('out.m2v')) {
  const report = await job('repair', input, output);
  expect((await verify(output)).faults).toEqual([]);
  return { ...report, psnr: psnr(samplesOf(output, '-xerror', '-err_detect', 'explode'), truth) };
}

test('an undamaged stream keeps its bytes', async () => {
  const { damage } = await repaired(video);
  expect(damage).toEqual({ items: [], total: 0 });
  expect(readFileSync(file('out.m2v')).subarray(0, -4).equals(readFileSync(video))).toBe(true);
});

test('a stream that states no rate is not given one', async () => {
  const unstated = makeClip(file('unstated.m2v'), '-c:v mpeg2video -q:v 1 -frames:v 3');
  expect((await job('repair', unstated, file('out.m2v'))).warnings).toEqual([]);
  expect(readFileSync(file('out.m2v')).subarray(0, -4).equals(readFileSync(unstated))).toBe(true);
});

test('only the slice that lost a packet is written anew, and the damage is listed by timecode', async () => {
  const damaged = changePackets(
    stream,
    file('lossy.ts'),
    (_packet, frame, place) => frame === 4 && place === 12 && 'drop',
  );
  const report = await repaired(damaged);
  expect(report.damage.items).toMatchObject([{ frame: 6, timecode: '10:00:00:06', cause: 'lost packets' }]);
  expect(report.macroblocks.cloned).toBe(FRAMES * MACROBLOCKS - report.concealedMacroblocks);
  expect(report.psnr).toBeGreaterThan(42);
  const before = slicesOf(video);
  expect(slicesOf(file('out.m2v')).filter((slice, n) => slice !== before[n]).length).toBeLessThanOrEqual(2);
  const { status, stdout } = molecast('repair', damaged, '-o', file('cli.mpg'));
  expect([status, stdout]).toEqual([0, expect.stringMatching(/10:00:00:06 +\d+ concealed +lost packets/)]);
});

test.each([
  ['a B picture', (frame) => frame === 5, 1],
  ['a P picture', (frame) => frame === 7, 1],
  ['the start of an I picture', (frame, place) => frame === 4 && place === 0, 1],
  ['five pictures', (frame) => frame >= 8 && frame < 13, 5],
])('the loss of %s keeps the timeline and the sound', async (_name, isLost, count) => {
  const damaged = changePackets(stream, file('gap.ts'), (_packet, frame, place) => isLost(frame, place) && 'drop');
  const report = await repaired(damaged, file('out.ts'));
  expect(report.frames).toBe(FRAMES);
  expect(report.damage.items.filter(({ cause }) => /lost (picture|header)/.test(cause))).toHaveLength(count);
  expect(timelineOf(file('out.ts'))).toEqual(timeline);
});

const second = (units, code, extension) =>
  units.filter((unit) => unit[3] === code && (!extension || unit[4] >> 4 === extension))[1];

test.each([
  ['a sequence header with another size', (units) => (second(units, 0xb3)[4] ^= 0x10), Infinity],
  ['a sequence header with another frame rate', (units) => (second(units, 0xb3)[7] ^= 1), Infinity],
  ['a sequence header with a rate beyond its level', (units) => (second(units, 0xb3)[8] ^= 0x40), Infinity],
  ['a lost sequence extension', (units) => units.splice(units.indexOf(second(units, 0xb5, 1)), 1), Infinity],
  ['a lost picture coding extension', (units) => units.splice(units.indexOf(second(units, 0xb5, 8)), 1), 40],
  ['an illegal f_code', (units) => (second(units, 0xb5, 8)[4] |= 0x0e), 40],
  ['noise in a slice', (units) => second(units, 5).fill(0x08, 8, 12), 36],
])('%s is mended', async (_name, change, leastPsnr) => {
  expect((await repaired(changeUnits(video, file('broken.m2v'), change))).psnr).toBeGreaterThanOrEqual(leastPsnr);
});

test('what cannot be repaired is refused by name, and leaves no output', async () => {
  await expect(job('repair', makeClip(file('feed.264'), BASELINE), file('none.ts'))).rejects.toThrow(
    /feed\.264: .*H\.264/,
  );
  await expect(job('repair', video, file('none.ts'), { soft: true })).rejects.toThrow(
    /clean\.m2v: no start codes .* soft input/,
  );
  expect(existsSync(file('none.ts'))).toBe(false);
});
