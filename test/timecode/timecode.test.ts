import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import {
  formatFrameRate,
  FRAME_RATES,
  framesPerDay,
  framesToLabel,
  framesToTimecode,
  labelToFrames,
  packGopTimeCode,
  parseFrameRate,
  parseTimecode,
  timebaseOf,
  unpackGopTimeCode,
} from '#timecode';

const base = (name, dropFrame = false) => timebaseOf(FRAME_RATES[name], dropFrame);
const timebases = fc
  .tuple(fc.constantFrom(...Object.keys(FRAME_RATES)), fc.boolean())
  .map(([name, drop]) => base(name, drop));

test.each([
  ['25', false, '01:00:00:00', 90000],
  ['23.976', false, '01:00:00:00', 86400],
  ['29.97', false, '01:00:00:00', 108000],
  ['29.97', true, '00:00:59;29', 1799],
  ['29.97', true, '00:01:00;02', 1800],
  ['29.97', true, '00:10:00;00', 17982],
  ['29.97', true, '01:00:00;00', 107892],
  ['29.97', true, '23:59:59;29', 2589407],
  ['59.94', true, '00:01:00;04', 3600],
  ['59.94', true, '01:00:00;00', 215784],
  ['50', true, '00:01:00:00', 3000],
])('at %s (drop frame %s), %s is frame %i', (rate, drop, label, frames) => {
  expect(labelToFrames(label, base(rate, drop))).toBe(frames);
  expect(framesToLabel(frames, base(rate, drop))).toBe(label);
});

test('every frame has one label, in order, and labels wrap at midnight', () => {
  fc.assert(
    fc.property(timebases, fc.nat(2_000_000), (timebase, frame) => {
      const label = framesToLabel(frame, timebase);
      expect(labelToFrames(label, timebase)).toBe(frame);
      expect(framesToLabel(frame + 1, timebase) > label).toBe(true);
      for (const days of [-1, 1]) expect(framesToLabel(frame + days * framesPerDay(timebase), timebase)).toBe(label);
    }),
    { seed: 1, numRuns: 2000 },
  );
});

test.each([
  ['24:00:00:00', /hours/],
  ['00:60:00:00', /minutes/],
  ['00:00:60:00', /seconds/],
  ['00:00:00:30', /00 to 29/],
  ['00:01:00;01', /skips/],
  ['noon', /not a timecode/],
])('%s is refused', (label, cause) => {
  expect(() => labelToFrames(label, base('29.97', true))).toThrow(cause);
});

test('the GOP time_code round-trips and carries its marker bit', () => {
  expect(packGopTimeCode(parseTimecode('01:02:03;04'))).toBe(0b1_00001_000010_1_000011_000100);
  fc.assert(
    fc.property(timebases, fc.nat(2_000_000), (timebase, frame) => {
      const timecode = framesToTimecode(frame, timebase);
      expect(unpackGopTimeCode(packGopTimeCode(timecode))).toEqual(timecode);
    }),
    { seed: 1 },
  );
});

test('rates read in each spelling', () => {
  for (const text of ['23.976', '23.98', '24000/1001']) expect(formatFrameRate(parseFrameRate(text))).toBe('23.976');
  for (const text of ['26', '', '25/0', 'pal']) expect(parseFrameRate(text)).toBeUndefined();
});
