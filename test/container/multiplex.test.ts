import fc from 'fast-check';
import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { checkMuxRate, layer2Track, leastMuxRate, openVideo, passThrough } from '#container';
import { sealSection, sectionCrc } from '../../libs/container/payload/crc.js';
import { readPesHeader } from '../../libs/container/payload/pes.js';
import { verify } from '../../libs/jobs/inspect/verify.js';
import { ProgrammeWriter } from '../../libs/pipeline/sink/index.js';
import { ffmpeg } from '../support/environment.js';
import {
  constantRate,
  file,
  framesOf,
  made,
  MPEG2,
  packetsOf,
  pictures,
  pidOf,
  programme,
  remultiplex,
  same,
  streamOf,
  timesOf,
  tone,
  unitBytes,
  video,
  videoBytes,
  write,
} from './support.js';

const NONE = new Uint8Array(0);
const PAL = { numerator: 25, denominator: 1 };
const withAc3 = () =>
  made(
    'ac3.ts',
    ...pictures(2),
    ...tone(2),
    ...tone(2, 300),
    '-map',
    0,
    '-map',
    1,
    '-map',
    2,
    ...MPEG2,
    ...constantRate(),
    '-c:a:0',
    'mp2',
    '-c:a:1',
    'ac3',
    '-b:a:1',
    '448k',
    '-metadata:s:a:1',
    'language=fra',
  );

/** Every packet's times from the first picture's, stream by stream. */
function relativeTimes(path, streams) {
  const [pictureTimes, ...sound] = streams.map((stream) => timesOf(path, stream));
  return [
    pictureTimes.map(({ dts }) => dts - pictureTimes[0].pts),
    ...sound.map((times) => times.map(({ pts }) => pts - pictureTimes[0].pts)),
  ];
}

describe('ffmpeg finds the same streams, in the same sync', () => {
  test.each([
    ['out.ts', {}],
    ['constant.ts', { muxRate: 2e6 }],
    ['out.mpg', {}],
    ['dvd.mpg', { navigationPacks: true }],
  ])('%s', async (name, options) => {
    const { path, frames, warnings } = await remultiplex(withAc3(), name, options);
    expect([frames, warnings]).toEqual([50, []]);
    const streams = name.endsWith('.ts') ? ['v', 'a:0', 'a:1'] : ['v', 'i:0x1c0', 'i:0x80'];
    const originals = ['v', 'a:0', 'a:1'];
    streams.forEach((stream, n) => expect(same(streamOf(path, stream), streamOf(withAc3(), originals[n]))).toBe(true));
    expect(relativeTimes(path, streams)).toEqual(relativeTimes(withAc3(), originals));
    expect((await verify(path)).faults).toEqual([]);
  });
});

test.each(['es', 'pes', 'ts', 'ps'])('%s: the bytes do not depend on a frame outliving its call', (kind) => {
  const multiplex = (afterWrite) => {
    const parts = [];
    const writer = new ProgrammeWriter({ kind, write: (part) => parts.push(Buffer.from(part)) });
    for (const frame of framesOf(readFileSync(video()))) {
      writer.writeFrame(frame);
      afterWrite(frame);
    }
    expect(writer.finish().frames).toBe(50);
    return Buffer.concat(parts);
  };
  const kept = multiplex(() => undefined);
  const overwritten = multiplex((frame) => frame.fill(0));
  expect(same(overwritten, kept)).toBe(true);
});

test('a PES file gives back its video and its times', async () => {
  const media = await openVideo(write('out.pes', readFileSync(video()), { startTicks: 7200 }).path);
  expect([media.kind, media.video.displayed[0].pts, same(videoBytes(media), readFileSync(video()))]).toEqual([
    'pes',
    7200,
    true,
  ]);
});

test("a constant-rate stream passes verify at any offered rate, with any sound, through the clock's wrap", async () => {
  const sounds = [
    ['mp2', 48000, 32],
    ['mp2', 44100, 192],
    ['mp2', 32000, 384],
    ['ac3', 48000, 640],
    ['ac3', 44100, 192],
  ];
  const sources = await Promise.all(
    sounds.map(([codec, sampleRate, rate], n) =>
      openVideo(
        made(
          `sound${n}.ts`,
          ...pictures(2, n % 2 ? '30000/1001' : 25),
          ...tone(2),
          ...MPEG2,
          ...constantRate(),
          '-c:a',
          codec,
          '-ar',
          sampleRate,
          '-b:a',
          `${rate}k`,
        ),
      ),
    ),
  );
  const spare = fc.oneof(fc.constant(0), fc.nat(8e6));
  const starts = fc.constantFrom(undefined, 2 ** 33 - 50_000);
  await fc.assert(
    fc.asyncProperty(fc.nat(sources.length - 1), spare, starts, async (n, more, startTicks) => {
      const media = sources[n];
      const muxRate =
        more +
        leastMuxRate({ videoRate: 600e3, frameRate: media.video.format.frameRate, sideTracks: media.sideTracks });
      const { faults, transport } = await verify(
        write('rate.ts', videoBytes(media), { ...passThrough(media), muxRate, startTicks }).path,
      );
      expect([faults, transport.constantRate, Math.abs(transport.muxRate - muxRate) < 5]).toEqual([[], true, true]);
      expect(transport.longestPcrIntervalMilliseconds).toBeLessThan(25);
    }),
    { seed: 4, numRuns: 10 },
  );
});

test('a mux rate that is too low is refused with one that will do, before the work or during it', () => {
  const planned = { videoRate: 2e6, frameRate: PAL, sideTracks: [] };
  expect(() => checkMuxRate('out.ts', 2e6, planned)).toThrow(
    'out.ts: a mux rate of 2 Mbit/s is too low; this programme needs 2.14 Mbit/s',
  );
  const bytes = readFileSync(made('2M.m2v', ...pictures(2), ...MPEG2, ...constantRate(2e6)));
  expect(() => write('low.ts', bytes, { muxRate: 1.5e6 })).toThrow(
    /the video would arrive late; 2\.\d+ Mbit\/s would do/,
  );
  expect(existsSync(file('low.ts'))).toBe(false);
  expect(write('low.ts', bytes, { muxRate: leastMuxRate(planned) }).frames).toBe(50);
});

test('a wrong extension, and no pictures, are refused and leave nothing', () => {
  expect(() => write('out.mp4', readFileSync(video()))).toThrow('MPEG video is written to .ts, .mpg or .m2v');
  expect(() => write('none.ts', NONE)).toThrow('there are no pictures to write');
  expect(existsSync(file('none.ts'))).toBe(false);
});

describe('data tracks', () => {
  const subtitling = Buffer.from([0x59, 8, ...Buffer.from('eng'), 0x10, 0, 1, 0, 1]);
  const teletext = Buffer.from([0x56, 5, ...Buffer.from('ita'), 0x09, 0]);
  const unit = (timeTicks, data, more = {}) => ({ timeTicks, durationTicks: 0, data, ...more });
  const track = (kind, streamType, descriptors, pid, units) => ({
    description: { kind, streamType, descriptors, pid },
    units,
  });

  test('subtitles and teletext keep their bytes, times, PIDs and descriptors', async () => {
    const pages = [unit(45_000, Buffer.alloc(3000, 0x20)), unit(150_000, Buffer.alloc(40, 0x20))];
    const lines = Array.from({ length: 50 }, (_, n) => unit(3600 * n, Buffer.alloc(184 * 3 - 45, n + 1)));
    const sideTracks = [track('subtitles', 6, subtitling, 0x201, pages), track('teletext', 6, teletext, 0x240, lines)];
    const { path } = write('data.ts', readFileSync(video()), {
      sideTracks,
      programme: { number: 4164, videoPid: 0x200 },
    });
    const again = await remultiplex(path, 'data-again.ts');
    expect(same(readFileSync(again.path), readFileSync(path))).toBe(true);
    const media = await openVideo(path);
    expect([media.programme.number, media.video.pid]).toEqual([4164, 0x200]);
    expect(media.sideTracks).toMatchObject([
      { kind: 'subtitles', pid: 0x201, language: 'eng' },
      { kind: 'teletext', pid: 0x240, language: 'ita' },
    ]);
    media.sideTracks.forEach((read, n) => {
      expect(same(read.descriptors, sideTracks[n].description.descriptors)).toBe(true);
      expect(same(unitBytes(read), Buffer.concat(sideTracks[n].units.map(({ data }) => data)))).toBe(true);
      expect([...read.units()].map(({ timeTicks }) => timeTicks)).toEqual(
        sideTracks[n].units.map(({ timeTicks }) => timeTicks),
      );
    });
    expect((await verify(path)).faults).toEqual([]);
  });

  test('subtitles for after the last picture do not pad the stream', async () => {
    const withLast = (ticks) =>
      write('late.ts', readFileSync(video()), {
        muxRate: 2e6,
        sideTracks: [track('subtitles', 6, subtitling, 0x201, [unit(ticks, Buffer.alloc(900, 0x20))])],
      });
    const [early, late] = [withLast(9000), withLast(450_000)];
    expect(late.sizeBytes / early.sizeBytes).toBeLessThan(1.1);
    expect([...(await openVideo(late.path)).sideTracks[0].units()].map(({ timeTicks }) => timeTicks)).toEqual([
      450_000,
    ]);
  });

  test('an SCTE-35 cue still points at its frame on the new clock', async () => {
    const [sourceStart, frame] = [2 ** 32 + 1234, 30];
    // A time_signal.
    const cue = Buffer.from('fc3016000000000000fffff00506fe00000000000000000000', 'hex');
    cue.writeUIntBE(0xfe * 2 ** 32 + sourceStart + 3600 * frame, 14, 5);
    const cues = track('scte35', 0x86, NONE, 0x1f4, [
      unit(9000, sealSection(cue), { unstamped: true, clockTicks: sourceStart + 9000 }),
    ]);
    const first = write('cue.ts', readFileSync(video()), { sideTracks: [cues] });
    for (const { path } of [first, await remultiplex(first.path, 'cue-again.ts', { startTicks: 2 ** 33 - 9000 })]) {
      const { video: pictureTrack, sideTracks, programme: listed } = await openVideo(path);
      const section = unitBytes(sideTracks[0]);
      const signalled = (section.readUIntBE(4, 5) % 2 ** 33) + (section.readUIntBE(14, 5) % 2 ** 33);
      expect([sectionCrc(section), signalled % 2 ** 33]).toEqual([0, pictureTrack.displayed[frame].pts % 2 ** 33]);
      expect(Buffer.from(listed.descriptors).toString('latin1')).toMatch('CUEI');
    }
  });

  test('whatever the times of side units, the output stays in proportion', () => {
    const bytes = readFileSync(video());
    const times = fc.oneof(
      fc.integer({ min: -2e5, max: 4e5 }),
      fc.double(),
      fc.constantFrom(NaN, Infinity, -Infinity, 2 ** 33, -(2 ** 33)),
    );
    const units = fc.array(
      fc.record({
        timeTicks: times,
        durationTicks: times,
        size: fc.nat(3000),
        unstamped: fc.boolean(),
      }),
      { maxLength: 6 },
    );
    const kinds = fc.constantFrom('subtitles', 'teletext', 'scte35', 'sections', 'private', 'audio', 'layer2', 'ac3');
    fc.assert(
      fc.property(
        fc.constantFrom('ts', 'ps'),
        fc.constantFrom(undefined, 3e6),
        kinds,
        units,
        (kind, muxRate, sideKind, list) => {
          let sizeBytes = 0;
          const sink = (part) => expect((sizeBytes += part.length)).toBeLessThan(muxRate ? 30e6 : 2e6);
          const sideTracks = [
            track(
              sideKind,
              6,
              NONE,
              undefined,
              list.map(({ size, ...rest }) => ({ ...rest, data: Buffer.alloc(size, 1) })),
            ),
          ];
          const writer = new ProgrammeWriter({ kind, write: sink }, { sideTracks, muxRate });
          for (const frame of framesOf(bytes)) writer.writeFrame(frame);
          expect(writer.finish().frames).toBe(50);
        },
      ),
      { seed: 5, numRuns: 50 },
    );
  });

  test('what is timed far outside the pictures, or has no place in the container, is left out with a warning', () => {
    const sideTracks = () => [
      track('subtitles', 6, subtitling, 0x201, [unit(9000, Buffer.of(0x20)), unit(3600 * 90_000, Buffer.of(0x20))]),
    ];
    expect(write('far.ts', readFileSync(video()), { sideTracks: sideTracks() }).warnings.join()).toMatch(
      'subtitles timed far outside the pictures',
    );
    expect(write('far.mpg', readFileSync(video()), { sideTracks: sideTracks() }).warnings.join()).toMatch(
      'cannot carry are left out: subtitles',
    );
  });
});

test.each([2, 6])('%i channels of PCM go as SMPTE 302, which ffmpeg reads exactly', async (channels) => {
  const samples = Buffer.from(
    Uint8Array.from({ length: 3 * channels * 48000 }, (_, n) => Math.imul(n, 2654435761) >>> 24),
  );
  const description = {
    kind: 'pcm',
    streamType: 6,
    descriptors: NONE,
    audio: { sampleRate: 48000, channels, bitRate: 1_152_000 * channels },
  };
  const muxRate = leastMuxRate({ videoRate: 600e3, frameRate: PAL, sideTracks: [description] });
  const sideTracks = [{ description, units: [{ timeTicks: 0, durationTicks: 90_000, data: samples }] }];
  const { path } = write('pcm.ts', readFileSync(video()), { sideTracks, muxRate });
  expect(same(ffmpeg('-i', path, '-map', '0:a', '-f', 's24le', '-'), samples)).toBe(true);
  expect(same(unitBytes((await openVideo(path)).sideTracks[0]), samples)).toBe(true);
});

test('a new Layer II track has its start and its language, and a gap in sound stays a gap', async () => {
  const frames = [...(await openVideo(programme())).sideTracks[0].units()].map(({ data }) => data);
  const { description, units } = layer2Track(frames, { startTicks: -900, language: 'deu' });
  const kept = [...units].filter((_, n) => n < 20 || n > 26);
  for (const name of ['gap.ts', 'gap.mpg']) {
    const [track] = (
      await openVideo(write(name, readFileSync(video()), { sideTracks: [{ description, units: kept }] }).path)
    ).sideTracks;
    expect([...track.units()].map(({ timeTicks }) => timeTicks)).toEqual(kept.map(({ timeTicks }) => timeTicks));
    expect([kept[0].timeTicks, track.language]).toEqual([-900, name === 'gap.ts' ? 'deu' : undefined]);
  }
});

test('sound shows itself long before the video has filled its buffer', async () => {
  const media = await openVideo(programme());
  const packets = packetsOf(write('early.ts', videoBytes(media), { ...passThrough(media), muxRate: 20e6 }).path);
  // The first picture is decoded more than half a second in.
  expect((packets.findIndex((packet) => pidOf(packet) === 0x101) * 188 * 8) / 20e6).toBeLessThan(0.1);
  const bytes = readFileSync((await remultiplex(programme(), 'early.mpg')).path);
  expect([1, 2, 3, 4].map((pack) => bytes[2048 * pack + 17])).toEqual([0xe0, 0xc0, 0xe0, 0xe0]);
});

test('a variable-rate transport stream has no null packets, and marks where decoding can start', async () => {
  const packets = packetsOf((await remultiplex(programme(), 'variable.ts')).path);
  expect(packets.filter((packet) => pidOf(packet) === 0x1fff)).toHaveLength(0);
  expect(packets.filter((packet) => packet[3] & 0x20 && packet[4] > 0 && packet[5] & 0x40)).toHaveLength(5);
});

test('a program stream is timely 2048-byte packs, with a navigation pack before each GOP on request', async () => {
  const bytes = readFileSync((await remultiplex(withAc3(), 'packs.mpg', { navigationPacks: true })).path);
  const packs = Array.from({ length: Math.ceil(bytes.length / 2048) }, (_, n) =>
    bytes.subarray(2048 * n, 2048 * n + 2048),
  );
  let [lastClock, navigationPacks] = [-Infinity, 0];
  for (const [n, pack] of packs.entries()) {
    const bits = BigInt(pack.readUIntBE(4, 6));
    const clock = Number(
      (((bits >> 43n) & 7n) << 30n) | (((bits >> 27n) & 0x7fffn) << 15n) | ((bits >> 11n) & 0x7fffn),
    );
    expect([pack.length, pack.readUInt32BE(0), 400 * (pack.readUIntBE(10, 3) >> 2)]).toEqual([2048, 0x1ba, 10_080_000]);
    // At 10.08 Mbit/s a pack takes just over 146 ticks.
    expect(clock - lastClock).toBeGreaterThanOrEqual(146);
    lastClock = clock;
    let at = 14;
    while (at < 2044) at += 6 + pack.readUInt16BE(at + 4);
    expect(at).toBe(n < packs.length - 1 ? 2048 : 2044);
    if (pack[17] === 0xbb) {
      navigationPacks++;
      expect([
        pack.readUInt32BE(38),
        pack.readUInt32BE(1024),
        packs[n + 1].readUInt32BE(23 + packs[n + 1][22]),
      ]).toEqual([0x1bf, 0x1bf, 0x1b3]);
    } else {
      const { pts, dts = pts } = readPesHeader(pack, 14);
      if (dts !== undefined) expect(dts > clock + 146 && dts <= clock + 90_000).toBe(true);
    }
  }
  expect([navigationPacks, bytes.readUInt32BE(bytes.length - 4)]).toEqual([5, 0x1b9]);
});
