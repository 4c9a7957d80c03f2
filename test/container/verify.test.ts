import { readdirSync, readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { FrameComparer, openVideo, passThrough } from '#container';
import { chromaSize, frameBytes } from '#support';
import { verify } from '../../libs/jobs/inspect/verify.js';
import { ffmpeg, molecast, psnr } from '../support/environment.js';
import {
  codedFrames,
  constantRate,
  file,
  hasPcr,
  made,
  MPEG2,
  packetsOf,
  payloadStart,
  pictures,
  pidOf,
  programme,
  remultiplex,
  saved,
  startsUnit,
  video,
  videoBytes,
  write,
} from './support.js';

const [VIDEO_PID, SOUND_PID, NULL_PID] = [0x100, 0x101, 0x1fff];
const NULL_PACKET = Buffer.alloc(188, 0xff).fill(Buffer.of(0x47, 0x1f, 0xff, 0x10), 0, 4);
const messagesOf = async (path) => (await verify(path)).faults.map(({ message }) => message);

describe('video', () => {
  const variable = () =>
    made('variable.m2v', ...pictures(2), ...MPEG2, '-b:v', '400k', '-maxrate', '800k', '-bufsize', 327680);
  const changed = async (path, change) => {
    const media = await openVideo(path);
    const frames = codedFrames(media);
    change(frames, media.video.frames);
    return saved('changed.m2v', frames);
  };

  test('legal streams pass, at constant and variable rates', async () => {
    expect(await verify(video())).toMatchObject({
      ok: true,
      frames: 50,
      warnings: [],
      buffer: { mode: 'constant', bitRate: 600e3 },
    });
    expect(await verify(variable())).toMatchObject({ ok: true, buffer: { mode: 'variable', highestBits: 327680 } });
    expect((await verify(made('free.m2v', ...pictures(0.4), ...MPEG2))).warnings.join()).toMatch(
      'states no rate, so its buffer cannot be checked',
    );
  });

  test('a naive splice at an I frame fails, with exit status 1', async () => {
    const busy = made('busy.m2v', ...pictures(2), '-vf', 'noise=alls=30:allf=t', ...MPEG2, ...constantRate());
    const [first, second] = [codedFrames(await openVideo(video())), codedFrames(await openVideo(busy))];
    const path = saved('splice.m2v', first.slice(0, 22), second.slice(10));
    expect((await verify(path)).faults).toMatchObject([
      { check: 'vbv', message: "vbv_delay is not the buffer's true level", frame: 24, count: 1 },
    ]);
    expect(molecast('verify', path)).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/fault +vbv: .*at frame 24/),
    });
    expect(molecast('verify', video())).toMatchObject({
      status: 0,
      stdout: expect.stringMatching('50 frames, no faults'),
    });
  });

  const stuffed = (frame, count) => Buffer.concat([frame, Buffer.alloc(count)]);
  const withoutSlice = (frame, row) =>
    Buffer.concat([
      frame.subarray(0, frame.indexOf(Buffer.of(0, 0, 1, row))),
      frame.subarray(frame.indexOf(Buffer.of(0, 0, 1, row + 1))),
    ]);
  const setRate = (frames, entries, units) =>
    entries
      .filter((entry) => entry.hasSequenceHeader)
      .forEach(({ coded }) => {
        frames[coded].writeUIntBE((units << 6) | (frames[coded][10] & 0x3f), 8, 3);
      });
  const setBuffer = (frames, entries, units) =>
    entries
      .filter((entry) => entry.hasSequenceHeader)
      .forEach(({ coded }) => {
        frames[coded].writeUInt16BE((frames[coded].readUInt16BE(10) & 0xe007) | (units << 3), 10);
      });
  const interlaced = () => made('interlaced.m2v', ...pictures(1), ...MPEG2, '-flags', '+ildct', '-top', 1);

  test.each([
    ['the buffer underflows', variable, (frames) => (frames[20] = stuffed(frames[20], 42_000))],
    ['the buffer overflows', video, (frames, entries) => setBuffer(frames, entries, 12)],
    [
      'vbv_delay needs a higher rate than the header states',
      video,
      (frames, entries) => setRate(frames, entries, 1000),
    ],
    ['the rate is more than the level allows', variable, (frames, entries) => setRate(frames, entries, 40_000)],
    [
      'the stated rate or buffer size changes within a sequence',
      variable,
      (frames, entries) => setRate(frames, entries.slice(20), 2500),
    ],
    ['a picture has damaged slices', video, (frames) => frames[10].fill(Buffer.of(0, 0, 0x20), 900, 930)],
    ["a picture's slices do not cover it", variable, (frames) => (frames[10] = withoutSlice(frames[10], 4))],
    ['temporal_reference is out of order', variable, (frames) => frames.splice(14, 1)],
    [
      "an open GOP's first B pictures have lost their reference",
      video,
      (frames) => (frames[10][frames[10].indexOf('000001b8', 0, 'hex') + 7] |= 0x20),
    ],
    [
      'two fields of one parity are shown in a row',
      interlaced,
      (frames) => (frames[5][frames[5].indexOf('000001b5', 0, 'hex') + 7] ^= 0x80),
    ],
  ])('%s', async (message, path, change) => {
    expect(await messagesOf(await changed(path(), change))).toEqual([message]);
  });
});

describe('transport', () => {
  let good;
  beforeAll(async () => {
    good = (await remultiplex(programme(), 'good.ts', { muxRate: 4e6 })).path;
  });
  const on = (packets, pid) => packets.filter((packet) => pidOf(packet) === pid);
  const blank = (packets) => packets.forEach((packet) => packet.set(NULL_PACKET));
  const addToBase = (packet, ticks) => packet.writeUInt32BE(packet.readUInt32BE(6) + ticks / 2, 6);
  /** Moves stamps by a multiple of 128 ticks. */
  const restamp = (packets, ticks) =>
    packets.filter(startsUnit).forEach((packet) => {
      const start = payloadStart(packet);
      for (const at of packet[start + 7] & 0x40 ? [start + 9, start + 14] : [start + 9]) {
        const high = (packet.readUInt16BE(at + 1) >> 1) * 256 + packet[at + 3] + ticks / 128;
        packet.writeUIntBE(((high >> 8) << 9) | 0x100 | (high & 0xff), at + 1, 3);
      }
    });
  /** Brings a PID's packets together, by exchanging them with null packets. */
  const bunch = (packets, pid, count) => {
    const slots = packets.slice(2000).filter((packet) => [pid, NULL_PID].includes(pidOf(packet)));
    const moved = on(slots, pid).slice(0, count);
    const copies = moved.map((packet) => Buffer.from(packet));
    blank(moved);
    copies.forEach((copy, n) => slots[n].set(copy));
  };

  test('the stream that these tests spoil passes', async () => {
    expect(await verify(good)).toMatchObject({
      ok: true,
      warnings: [],
      transport: { packetBytes: 188, muxRate: 4e6, constantRate: true },
    });
    const padded = saved(
      '204.ts',
      packetsOf(good).flatMap((packet) => [packet, Buffer.alloc(16)]),
    );
    expect(await verify(padded)).toMatchObject({ ok: true, transport: { packetBytes: 204, muxRate: 4e6 } });
  });

  test.each([
    ['the continuity count breaks', (packets) => blank([on(packets, SOUND_PID)[40]])],
    ['a packet is flagged as in error', (packets) => (on(packets, NULL_PID)[900][1] |= 0x80)],
    ['packet sync is lost', (packets) => (on(packets, NULL_PID)[900][0] = 0)],
    ['a table has a wrong CRC', (packets) => (on(packets, 0)[5][9] ^= 1)],
    ['no PAT comes for 500.0 ms', (packets) => blank(on(packets, 0).slice(5, 21))],
    [
      'PCRs are more than 100 ms apart',
      (packets) =>
        packets
          .filter(hasPcr)
          .slice(30, 36)
          .forEach((packet) => packet.fill(0, 5, 6).fill(0xff, 6, 12)),
    ],
    ['a PCR is more than 500 ns from its place', (packets) => (packets.filter(hasPcr)[40][11] ^= 32)],
    ['the PCR jumps with no discontinuity_indicator', (packets) => addToBase(packets.findLast(hasPcr), 180_000)],
    [
      'a PES packet has no start code',
      (packets) =>
        on(packets, SOUND_PID)
          .filter(startsUnit)
          .slice(3, 4)
          .forEach((p) => (p[payloadStart(p)] = 1)),
    ],
    ['video arrives after its decoding time', (packets) => restamp(on(packets, VIDEO_PID), -128 * 400)],
    ['video waits in the decoder for more than a second', (packets) => restamp(on(packets, VIDEO_PID), 128 * 500)],
    ['sound arrives after its decoding time', (packets) => restamp(on(packets, SOUND_PID), -128 * 90)],
    ['sound overflows its buffer', (packets) => restamp(on(packets, SOUND_PID), 128 * 150)],
    ['packets come faster than their transport buffer drains', (packets) => bunch(packets, SOUND_PID, 8)],
  ])('%s', async (message, change) => {
    const packets = packetsOf(good);
    change(packets);
    expect(await messagesOf(saved('changed.ts', packets))).toEqual([message]);
  });

  test('a wrong stamp is found', async () => {
    const packets = packetsOf(good);
    restamp(on(packets, VIDEO_PID).filter(startsUnit).slice(20, 21), 128 * 4);
    expect(await messagesOf(saved('changed.ts', packets))).toEqual(
      ['PTS', 'DTS'].map((name) => `a ${name} is out of step with the pictures`),
    );
  });

  test('video that comes too early overflows its buffer', async () => {
    const media = await openVideo(
      made('6M.m2v', ...pictures(1, 25, '352x288'), ...MPEG2, ...constantRate(6e6, 1835008)),
    );
    const packets = packetsOf(write('6M.ts', videoBytes(media), passThrough(media)).path);
    expect(await messagesOf(saved('changed.ts', packets))).toEqual([]);
    restamp(on(packets, VIDEO_PID), 128 * 30);
    expect(await messagesOf(saved('changed.ts', packets))).toEqual(['video overflows its buffer']);
  });

  test('two streams joined end to end fail', async () => {
    const { faults } = await verify(saved('joined.ts', readFileSync(good), readFileSync(good)));
    expect(faults.map(({ check }) => check)).toEqual(expect.arrayContaining(['continuity', 'pcr']));
  });
});

describe('against a source', () => {
  const decoded = (name, ...args) => made(name, '-i', intra(), ...args, '-pix_fmt', 'yuv420p');
  // Flat blocks, which every IDCT decodes alike.
  const intra = () =>
    made(
      'flat.m2v',
      ...pictures(0.2, 25, '22x18'),
      '-vf',
      'scale=176:144:flags=neighbor,lutyuv=u=128:v=128',
      ...MPEG2,
      '-g',
      1,
      '-q:v',
      8,
    );

  test('it counts and maps the macroblocks that differ, picture by picture', async () => {
    const boxed = decoded('boxed.y4m', '-vf', "drawbox=x=40:y=20:w=20:h=8:c=red:t=fill:enable='eq(n,2)'");
    const { comparison } = await verify(intra(), { against: boxed, maps: file('maps') });
    expect(comparison.pictures.map(({ identical }) => identical)).toEqual([1, 1, 97 / 99, 1, 1]);
    const luma = (path) => ffmpeg('-i', path, '-vf', 'extractplanes=y', '-f', 'rawvideo', '-');
    expect(comparison.pictures[0].psnr).toBeNull();
    expect(comparison.psnr).toBeCloseTo(psnr(luma(intra()), luma(boxed)), 1);
    expect(readdirSync(file('maps'))).toHaveLength(5);
    const map = ffmpeg('-i', file('maps/000002.png'), '-pix_fmt', 'rgb24', '-f', 'rawvideo', '-');
    const isRed = (block) => ((at) => map[at] > map[at + 1])(3 * 16 * (176 * Math.floor(block / 11) + (block % 11)));
    expect([...Array(99).keys()].filter(isRed)).toEqual([13, 14]);
  });

  test('another length or chroma format is a warning, and another size an error', async () => {
    const { comparison, warnings } = await verify(intra(), {
      against: made('short.y4m', '-i', intra(), '-frames:v', 3, '-pix_fmt', 'yuv422p'),
    });
    expect([comparison.pictures.length, comparison.identical]).toEqual([3, 1]);
    expect(warnings.join()).toMatch(/only luma is compared.*only the first 3 frames/);
    await expect(verify(intra(), { against: decoded('small.y4m', '-s', '88x72') })).rejects.toThrow(
      /is 176x144 and .* is 88x72/,
    );
    await expect(verify(intra(), { maps: file('none') })).rejects.toThrow('they need a source');
  });

  test('the SIMD comparison agrees with a plain one at any size', () => {
    const side = fc.integer({ min: 1, max: 50 });
    fc.assert(
      fc.property(side, side, fc.constantFrom('420', '422'), fc.nat(), (width, height, chroma, seed) => {
        const format = { width, height, chroma, bitDepth: 8 };
        const a = Uint8Array.from({ length: frameBytes(format) }, (_, n) =>
          seed % 3 ? Math.imul(n + seed, 2654435761) >>> 24 : 255,
        );
        const b = a.map((_, n) => (seed % 3 ? Math.imul(n * n, 40503) >>> 8 : 0));
        const expected = new Int32Array(Math.ceil(width / 16) * Math.ceil(height / 16));
        const colour = [chromaSize(format), 8, chroma === '420' ? 8 : 16];
        let at = 0;
        for (const [plane, across, down] of [[format, 16, 16], colour, colour]) {
          for (let n = 0; n < plane.width * plane.height; n++, at++) {
            const block =
              Math.floor(n / plane.width / down) * Math.ceil(width / 16) + Math.floor((n % plane.width) / across);
            expected[block] += (a[at] - b[at]) ** 2;
          }
        }
        expect([...new FrameComparer(format, true).compare(a, b).errors]).toEqual([...expected]);
      }),
      { seed: 7, numRuns: 40 },
    );
  });
});
