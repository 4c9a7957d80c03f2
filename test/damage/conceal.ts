import { expect, test } from '@jest/globals';
import { psnr, scratchFolder } from '../support/environment.js';
import {
  changePackets,
  changeUnits,
  decoded,
  FRAMES,
  HEIGHT,
  job,
  MACROBLOCKS,
  makeClip,
  MPEG2,
  samplesOf,
  WIDTH,
} from './support.js';

const file = scratchFolder();
const ROW_BYTES = 16 * WIDTH;
const slicesAt = (units, row) => units.filter((unit) => unit[3] === row + 1);
const without = (units, unit) => units.splice(units.indexOf(unit), 1);

test.each([
  ['progressive', MPEG2],
  ['interlaced 4:2:2', `${MPEG2} -pix_fmt yuv422p -flags +ildct+ilme`],
  ['MPEG-1', `${MPEG2} -c:v mpeg1video`],
])('under packet loss, %s pictures are better than ffmpeg makes them', async (_name, options) => {
  const clean = makeClip(file('clean.ts'), options);
  const damaged = changePackets(
    clean,
    file('lossy.ts'),
    (_packet, frame, place) => frame % 3 === 1 && place % 23 === 3 && 'drop',
  );
  const { samples, report } = await decoded(damaged);
  const truth = samplesOf(clean);
  expect(report.video.concealedMacroblocks).toBeGreaterThan(0);
  expect(psnr(samples, truth)).toBeGreaterThan(psnr(samplesOf(damaged, '-v', 'quiet'), truth) + 0.2);
});

test('a packet that is flagged as in error is not believed', async () => {
  const clean = makeClip(file('flag.ts'), MPEG2);
  const flagged = changePackets(clean, file('flagged.ts'), (packet, frame, place) => {
    if (frame === 4 && place === 9) packet.fill(0x5a, 4)[1] |= 0x80;
  });
  const { damage } = await job('repair', flagged, file('flagged.m2v'));
  expect(damage.items).toMatchObject([{ frame: 6, cause: 'flagged packets' }]);
  expect(psnr(samplesOf(file('flagged.m2v')), samplesOf(clean))).toBeGreaterThan(42);
});

test('a lost slice of a pan is put back from the motion around it, and no other row changes', async () => {
  const clean = makeClip(file('pan.m2v'), `${MPEG2} -bf 0`);
  const damaged = changeUnits(clean, file('pan-lost.m2v'), (units) => without(units, slicesAt(units, 4)[6]));
  const truth = (await decoded(clean)).samples;
  const { samples, report } = await decoded(damaged);
  const start = 6 * 384 * MACROBLOCKS;
  const rows = (all, first, end) => all.subarray(start + first * ROW_BYTES, start + end * ROW_BYTES);
  expect(report.video.concealedMacroblocks).toBe(WIDTH / 16);
  expect(psnr(rows(samples, 4, 5), rows(truth, 4, 5))).toBeGreaterThan(33);
  expect(rows(samples, 0, 4).equals(rows(truth, 0, 4))).toBe(true);
  expect(rows(samples, 5, 9).equals(rows(truth, 5, 9))).toBe(true);
});

test('with no reference, a lost slice of a gradient is interpolated', async () => {
  const clean = makeClip(
    file('ramp.m2v'),
    `${MPEG2} -q:v 1`,
    `color=size=${WIDTH}x${HEIGHT},geq=lum=40+Y:cb=128:cr=128`,
  );
  const damaged = changeUnits(clean, file('ramp-lost.m2v'), (units) => without(units, slicesAt(units, 4)[0]));
  const row = (await decoded(damaged)).samples.subarray(4 * ROW_BYTES, 5 * ROW_BYTES);
  expect(
    psnr(
      row,
      row.map((_, at) => 40 + 64 + Math.floor(at / WIDTH)),
    ),
  ).toBeGreaterThan(42);
});

test('a concealed macroblock has no valid MOLE, and those around it keep theirs', async () => {
  const clean = makeClip(file('mole.m2v'), MPEG2);
  // The third frame in coded order is the first B frame.
  const damaged = changeUnits(clean, file('mole-lost.m2v'), (units) => without(units, slicesAt(units, 4)[2]));
  await job('decode', damaged, file('mole.y4m'));
  const { pictures } = await job('encode', file('mole.y4m'), file('again.m2v'));
  expect(pictures[1].map).toBe('44c11f44c');
  expect(pictures.filter(({ cloned }) => cloned === MACROBLOCKS)).toHaveLength(FRAMES - 1);
});

test('deblocking brings coarse pictures nearer to their source', async () => {
  const source = samplesOf(makeClip(file('source.y4m'), '-f yuv4mpegpipe'));
  const coarse = makeClip(file('coarse.m2v'), `${MPEG2} -q:v 24`);
  const plain = await decoded(coarse);
  const smooth = await decoded(coarse, { deblock: true });
  expect(psnr(smooth.samples, source)).toBeGreaterThan(psnr(plain.samples, source) + 0.1);
});
