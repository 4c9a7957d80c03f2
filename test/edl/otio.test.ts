import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { readEdl, resolveTimeline } from '#edl';

const time = (value) => ({ OTIO_SCHEMA: 'RationalTime.1', rate: 25, value });
const range = (start, frames) => ({ start_time: time(start), duration: time(frames) });
const clip = (name, start, frames, more = {}) => ({
  OTIO_SCHEMA: 'Clip.1',
  name,
  source_range: range(start, frames),
  ...more,
});
const gap = (frames) => ({ OTIO_SCHEMA: 'Gap.1', source_range: range(0, frames) });
const dissolve = (before, after) => ({
  OTIO_SCHEMA: 'Transition.1',
  transition_type: 'SMPTE_Dissolve',
  in_offset: time(before),
  out_offset: time(after),
});
const track = (children, kind = 'Video') => ({ OTIO_SCHEMA: 'Track.1', kind, children });
const stack = (children, more = {}) => ({ OTIO_SCHEMA: 'Stack.1', children, ...more });
const json = (...tracks) =>
  JSON.stringify({ OTIO_SCHEMA: 'Timeline.1', global_start_time: time(90000), tracks: stack(tracks) }, null, 1);
const outline = (spans) =>
  spans.map(({ start, end, clip: shown, mix }) =>
    [
      `${start}-${end}`,
      shown?.event.clipName ?? 'black',
      shown?.event.counted.sourceIn,
      mix && `${mix.frames} from ${mix.from?.event.clipName}`,
    ]
      .filter((part) => part !== undefined)
      .join(' '),
  );
const video = (...tracks) => outline(resolveTimeline(readEdl(json(...tracks))).video);

test('a transition reaches into the handles on both sides', () => {
  expect(video(track([clip('a', 100, 20), dissolve(4, 6), clip('b', 50, 20)]))).toEqual([
    '0-16 a 100',
    '16-40 b 46 10 from a',
  ]);
});

test('an upper track covers a lower one, and dissolves from and to it', () => {
  const upper = track([gap(10), dissolve(0, 3), clip('top', 0, 10), dissolve(2, 0), gap(5)]);
  expect(video(track([clip('base', 100, 40)]), upper)).toEqual([
    '0-10 base 100',
    '10-18 top 0 3 from base',
    '18-20 base 118 2 from top',
    '20-40 base 120',
  ]);
});

test('a nested stack is trimmed by its range', () => {
  const nested = stack([track([clip('x', 10, 5), clip('y', 20, 5)])], { source_range: range(3, 4) });
  expect(video(track([clip('a', 0, 2), nested]))).toEqual(['0-2 a 0', '2-4 x 13', '4-6 y 20']);
});

test('speed, sound, files and the record start are kept; other effects are named', () => {
  const effects = [
    { OTIO_SCHEMA: 'LinearTimeWarp.1', time_scalar: 2 },
    { OTIO_SCHEMA: 'Effect.1', effect_name: 'Blur' },
  ];
  const media = { OTIO_SCHEMA: 'ExternalReference.1', target_url: 'file:///media/my%20take.ts' };
  const edl = readEdl(
    json(track([clip('a', 25, 10, { effects, media_reference: media })]), track([clip('s', 0, 10)], 'Audio')),
  );
  expect(edl.events).toMatchObject([
    { channels: ['V'], speed: 2, sourceIn: '00:00:01:00', recordIn: '01:00:00:00', sourceFile: '/media/my take.ts' },
    { channels: ['A1', 'A2'], clipName: 's' },
  ]);
  expect(edl.warnings).toEqual([{ line: 0, message: 'the effect "Blur" on clip "a" is not rendered' }]);
});

test('what is not a timeline, or nests too deep, is a fault', () => {
  const deep = Array.from({ length: 40 }).reduce((inner) => stack([inner]), clip('a', 0, 1));
  expect(readEdl(json(deep)).faults[0].message).toMatch(/nest 32 deep/);
  expect(readEdl('{"a": 1}').faults[0].message).toMatch(/not an OpenTimelineIO timeline/);
  expect(readEdl('{\n"a": 1,\n}').faults).toEqual([{ line: 3, message: expect.stringMatching(/JSON is broken/) }]);
});

test('a timeline with any value replaced gives events or a fault', () => {
  const picture = track([clip('a', 100, 20), dissolve(4, 6), clip('b', 50, 20), gap(3)]);
  const lines = json(picture, track([clip('s', 0, 10)], 'Audio')).split('\n');
  const value = fc.constantFrom('null', '-7', '1e300', '0', '0.5', '"x"', '[]', '{}', 'true', '500');
  fc.assert(
    fc.property(fc.nat(lines.length - 1), value, (at, replacement) => {
      const edl = readEdl(lines.with(at, lines[at].replace(/: [^[{,]+/, `: ${replacement}`)).join('\n'));
      const { frames, faults } = resolveTimeline(edl);
      expect(frames > 0 || faults.length > 0).toBe(true);
    }),
    { seed: 7, numRuns: 600 },
  );
});
