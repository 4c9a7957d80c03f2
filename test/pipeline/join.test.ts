import fc from 'fast-check';
import { writeFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { openVideo } from '#container';
import { runJob, verify } from '#jobs';
import { leastFullness } from '#pipeline/budget';
import { copiedFrames, Joiner, streamOf } from '#pipeline/join';
import { chooseCuts, runsBetween, withSegmentContext } from '#pipeline/segment';
import { parseTimecode, unpackGopTimeCode } from '#timecode';
import { channelOf, maxFullnessBits, readSequenceHeader, SEQUENCE_END_CODE, sequenceAtRate, withoutTail } from '#video';
import { codedFrames, constantRate, firstGeneration, pullDown } from '../mole/support.js';
import { ffmpeg, scratchFolder } from '../support/environment.js';

const scratch = scratchFolder();
const SEEDED = { seed: 13, numRuns: 200 };

/** Joins a clip's own frames at another rate, and gives the stream's bytes and the report. */
async function rejoin(path, bitRate, constant, options = {}) {
  const { video } = await openVideo(path);
  const sequence = { ...sequenceAtRate(readSequenceHeader(video.sequences[0].header), 1e6, path), bitRate };
  const channel = channelOf(sequence, constant);
  const frames = [];
  const joiner = new Joiner(
    { writeFrame: (bytes) => frames.push(bytes.slice()) },
    { ...streamOf(sequence, channel, maxFullnessBits(channel)), ...options },
  );
  for (const [frame] of copiedFrames(video, 0, video.frames.length)) {
    joiner.add({ ...frame, data: withoutTail(frame.data) });
  }
  joiner.endSequence();
  return { ...joiner.finish(), frames, lateFrames: joiner.lateFrames };
}

const clip = (name) => firstGeneration(scratch(name), {}, '-bf', 2, ...constantRate(600_000));
const checksums = (path) => String(ffmpeg('-i', path, '-f', 'framecrc', '-')).match(/0x\w+/g);

test.each([
  [2e6, true],
  [3e6, false],
])('frames joined at %d bit/s (constant: %s) are a legal stream of the same pictures', async (bitRate, constant) => {
  const source = clip(`legal-${constant}.m2v`);
  const { frames, pictures, macroblocks } = await rejoin(source, bitRate, constant);
  const output = scratch(`joined-${constant}.m2v`);
  writeFileSync(output, Buffer.concat(frames));
  expect((await verify(output)).faults).toEqual([]);
  expect(checksums(source)).toHaveLength(36);
  expect(checksums(output)).toEqual(checksums(source));
  const { video } = await openVideo(output);
  expect(video.constantRate).toBe(constant);
  expect(frames.map(({ length }) => length)).toEqual(video.frames.map(({ sizeBytes }) => sizeBytes));
  expect(pictures.map(({ bits }) => bits)).toEqual(video.displayed.map(({ sizeBytes }) => 8 * sizeBytes));
  expect(macroblocks).toEqual({ columns: 11, rows: 10, cloned: 36 * 110, refitted: 0, fresh: 0 });
});

test('a late picture is refused, unless the job salvages', async () => {
  const source = firstGeneration(scratch('late.m2v'), {}, '-g', 1, '-q:v', 1);
  await expect(rejoin(source, 40_000, false)).rejects.toThrow(/40 kbit\/s is too low for the pictures near frame \d+/);
  expect((await rejoin(source, 40_000, false, { salvages: true })).lateFrames).toBeGreaterThan(0);
});

test('a frame that never comes is a fault, and not a gap in the report', async () => {
  const { video } = await openVideo(clip('gap.m2v'));
  const joiner = new Joiner({ writeFrame: () => undefined }, { raster: video.format });
  for (const [frame] of copiedFrames(video, 0, 2)) joiner.add({ ...frame, settled: { fullnessBits: 0 } });
  expect(() => joiner.finish()).toThrow('leave a gap in display order');
});

test('a frame loses its end code and its stuffing, but never the zeros that its last vector may end in', () => {
  fc.assert(
    fc.property(
      fc.uint8Array({ min: 2, minLength: 1 }),
      fc.nat(9),
      fc.boolean(),
      fc.boolean(),
      (slices, zeros, ends, isKnown) => {
        const data = Uint8Array.of(...slices, ...new Uint8Array(zeros), ...(ends ? SEQUENCE_END_CODE : []));
        expect([...withoutTail(data, isKnown ? zeros : 0)]).toEqual([...slices, ...new Uint8Array(Math.min(zeros, 3))]);
      },
    ),
    SEEDED,
  );
});

test('a GOP that starts half way through a frame period takes the label of its first frame', async () => {
  const film = firstGeneration(scratch('film.m2v'), { rate: '24000/1001', frames: 40 }, '-g', 5, '-bf', 0);
  const input = await pullDown(film);
  const output = scratch('labelled.m2v');
  await runJob({ type: 'transcode', input, output, bitrate: 2e6 }, { threads: 1 });
  const source = (await openVideo(input)).video;
  const { video, frames } = await codedFrames(output);
  const starts = video.frames.filter(({ hasGopHeader }) => hasGopHeader);
  expect(starts.some(({ startField }) => startField % 2)).toBe(true);
  for (const { coded, startField } of starts) {
    const bytes = Buffer.from(frames[coded].data);
    const timeCode = bytes.readUInt32BE(bytes.indexOf('000001b8', 'hex') + 4) >>> 7;
    expect(unpackGopTimeCode(timeCode)).toEqual(parseTimecode(source.timecodeAt(Math.ceil(startField / 2))));
  }
});

test('the least fullness meets every demand, and a bit less does not', () => {
  const demand = fc.record({ leastBits: fc.nat(1000), netBits: fc.integer({ min: -500, max: 500 }) });
  fc.assert(
    fc.property(fc.array(demand), fc.nat(1000), (demands, endBits) => {
      const holds = (fullness) => {
        for (const { leastBits, netBits } of demands) {
          if (fullness < leastBits) return false;
          fullness += netBits;
        }
        return fullness >= endBits;
      };
      const [least] = leastFullness(demands, endBits);
      expect([holds(least), holds(least - 1)]).toEqual([true, false]);
    }),
    SEEDED,
  );
});

test('segments cover their run, and none is shorter than it may be', () => {
  const sizes = fc.integer({ min: 1, max: 60 });
  fc.assert(
    fc.property(fc.uniqueArray(fc.nat(299)), sizes, sizes, (places, leastFrames, leastLast) => {
      const whole = { first: 0, end: 300 };
      const candidates = places.sort((a, b) => a - b).map((at) => ({ at, leastFrames }));
      const runs = runsBetween(chooseCuts(candidates, whole, leastLast), whole);
      expect([...runs.map(({ first }) => first), 300]).toEqual([0, ...runs.map(({ end }) => end)]);
      runs.forEach(({ first, end }, n) =>
        expect(end - first).toBeGreaterThanOrEqual(n < runs.length - 1 ? leastFrames : leastLast),
      );
    }),
    SEEDED,
  );
});

test('a segment context serves the same settings again, but not others, and not after a failure', async () => {
  const lent = (settings) => withSegmentContext(settings, (context) => context);
  const first = await lent('a');
  expect(await lent('a')).toBe(first);
  await expect(withSegmentContext('a', () => Promise.reject(new Error('broken')))).rejects.toThrow('broken');
  const second = await lent('a');
  expect(second).not.toBe(first);
  expect(await lent('b')).not.toBe(second);
});
