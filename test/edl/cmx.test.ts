import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { bindSources, formatNotices, readEdl, resolveTimeline, writeCmx } from '#edl';
import { FRAME_RATES, framesToLabel, timebaseOf } from '#timecode';
import { CORPUS, describeWithCorpus, molecast, molecastReport, scratchFolder } from '../support/environment.js';

const scratch = scratchFolder();
const PAL = FRAME_RATES['25'];
const LIST = `TITLE: Café reel
FCM: NON-DROP FRAME
001  A        AA/V  C        01:00:00:00 01:00:02:00 10:00:00:00 10:00:02:00
* FROM CLIP NAME: Señor.mov
002  A        V     C        01:00:02:00 01:00:02:00 10:00:02:00 10:00:02:00
002  B        V     D    010 02:00:00:00 02:00:01:00 10:00:02:00 10:00:03:00
M2   B       -050.0                02:00:00:00
* TO CLIP NAME: second
003  BL       NONE  C        00:00:00:00 00:00:01:00 10:00:04:00 10:00:05:00
AUD  3    4
`;
const timeline = (text, rate = PAL) => resolveTimeline(readEdl(text, rate));
const outline = (spans) => spans.map(({ start, end, clip }) => `${start}-${end} ${clip?.event.reel ?? 'black'}`);
const messages = (notices) => formatNotices('cut.edl', notices);

test('a list resolves to spans, with gaps as black', () => {
  const { video, sound, frames, recordStart, faults, warnings } = timeline(LIST);
  expect([frames, recordStart, faults, warnings]).toEqual([125, 900_000, [], []]);
  expect(outline(video)).toEqual(['0-50 A', '50-75 B', '75-125 black']);
  expect(video[1]).toMatchObject({
    clip: { event: { speed: -2, clipName: 'second' } },
    mix: { frames: 10, from: { anchor: 50 } },
  });
  expect(sound.map(outline)).toEqual([['0-50 A'], ['0-50 A'], ['100-125 black'], ['100-125 black']]);
});

const utf32 = (text) => Buffer.from(Uint32Array.from(text, (character) => character.codePointAt(0)).buffer);
test.each([
  ['CRLF and Ctrl-Z', Buffer.from(`${LIST.replaceAll('\n', '\r\n')}\x1a`)],
  ['CR', Buffer.from(LIST.replaceAll('\n', '\r'))],
  ['a UTF-8 mark', Buffer.from(`\ufeff${LIST}`)],
  ['UTF-16LE', Buffer.from(`\ufeff${LIST}`, 'utf16le')],
  ['UTF-16BE with no mark', Buffer.from(LIST, 'utf16le').swap16()],
  ['UTF-32', utf32(LIST)],
  ['Windows-1252', Buffer.from(LIST, 'latin1')],
  ['UTF-8 with a stray byte', Buffer.concat([Buffer.from(`${LIST}* `), Buffer.of(0xe9)])],
  ["a terminal's colours", Buffer.from(LIST.replace(/^\* FROM.*|^002.*/gm, '\x1b[1;32m$&\x1b[0m'))],
  ['tabs and hard spaces', Buffer.from(LIST.replaceAll('  ', '\t').replaceAll(' ', '\u00a0'))],
  ['decomposed accents', Buffer.from(LIST.normalize('NFD'))],
  [
    'lower-case keywords',
    Buffer.from(LIST.replace(/AA\/V|FCM.*|M2|AUD|NONE| [VCD] |BL|CLIP NAME/g, (word) => word.toLowerCase())),
  ],
])('%s gives the same events', (_, bytes) => {
  const { title, events } = readEdl(bytes, PAL);
  expect({ title, events }).toEqual({ title: 'Café reel', events: readEdl(LIST, PAL).events });
});

test('all faults come at once, by line', () => {
  const { faults } = timeline(`001 A V C 01:00:00:00 01:00:02:00 10:00:00:00 10:00:02:00
002 A V C 01:00:00:00 01:00:02:00 10:00:01:00 10:00:03:00
003 A V C 01:00:00:25 01:00:02:00 10:00:03:00 10:00:04:00
004 A Q C 01:00:00:00 01:00:02:00 10:00:04:00 10:00:06:00
005 A V C 01:00:00:00 01:00:02:00 10:00:08:00
006 A V C 01:00:00:00 01:00:02:00 10:00:12:00 10:00:10:00
M2 Z 050.0 01:00:00:00`);
  expect(messages(faults)).toEqual([
    'cut.edl:2: event 002 starts at 10:00:01:00, but event 001 runs until 10:00:02:00',
    'cut.edl:3: event 003 has the impossible timecode 01:00:00:25: frames run from 00 to 24 at this rate',
    'cut.edl:4: event 004 has unknown channels "Q"',
    expect.stringMatching(/^cut.edl:5: .* four timecodes$/),
    'cut.edl:6: event 006 ends at 10:00:10:00, before it starts',
    'cut.edl:7: M2 names reel Z, which the event before it does not use',
  ]);
});

test('whatever is not rendered is a warning', () => {
  const { warnings } = timeline(`001 A V W777 010 01:00:00:00 01:00:02:00 10:00:00:00 10:00:02:00
*ASC_SAT 0.9
* EFFECT NAME: PAGE PEEL
* EFFECT NAME: CROSS DISSOLVE
* a remark
SWITCHER MEMORY 4`);
  expect(messages(warnings).map((message) => message.slice(8, 45))).toEqual([
    '1: event 001 uses wipe 777, which is ',
    '2: the colour correction is not rende',
    '3: the effect is not rendered: "EFFEC',
    '6: "SWITCHER MEMORY 4" is not underst',
  ]);
});

test('FCM chooses the labels and never the rate', () => {
  const text = 'FCM: DROP FRAME\n001 A V C 00:00:59:00 00:01:01:00 00:00:59:00 00:01:01:00';
  expect(timeline(text, FRAME_RATES['29.97'])).toMatchObject({ frames: 58, dropFrame: true, warnings: [] });
  expect(timeline(text, PAL)).toMatchObject({
    frames: 50,
    dropFrame: false,
    warnings: [{ message: expect.stringMatching(/drop frame/) }],
  });
});

test('a programme runs over midnight', () => {
  const { video, faults } = timeline(`001 A V C 01:00:00:00 01:00:02:00 23:59:59:00 00:00:01:00
002 B V C 23:59:59:00 00:00:01:00 00:00:01:00 00:00:03:00`);
  expect([outline(video), faults]).toEqual([['0-50 A', '50-100 B'], []]);
});

test('a split edit delays one of its channels', () => {
  const { video, sound, faults } = timeline(`001 A V C 01:00:00:00 01:00:02:00 00:00:00:00 00:00:02:00
SPLIT: VIDEO DELAY= 00:00:01:00
002 B B C 01:00:00:00 01:00:02:00 00:00:01:00 00:00:03:00`);
  expect([outline(video), outline(sound[0]), video[1].clip.anchor, faults]).toEqual([
    ['0-50 A', '50-75 B'],
    ['25-75 B'],
    25,
    [],
  ]);
});

test('a key lies over its background', () => {
  const { video } = timeline(`001 A V K B 01:00:00:00 01:00:03:00 00:00:00:00 00:00:03:00
001 T V K 005 00:00:00:00 00:00:01:00 00:00:01:00 00:00:02:00`);
  expect(outline(video)).toEqual(['0-25 A', '25-50 A', '50-75 A']);
  expect(video.map(({ key }) => key && [key.clip.event.reel, key.fade, key.fadeFrames])).toEqual([
    undefined,
    ['T', 'in', 5],
    undefined,
  ]);
});

test('sources bind by reel, source table, file or clip name', () => {
  const times = '01:00:00:00 01:00:01:00 00:00:00:00 00:00:01:00';
  const edl =
    readEdl(`001 tape1 V C ${times}\n002 A001C002 V C ${times}\n003 AX V C ${times}\n* FROM CLIP NAME: Beach Day.mov
004 AX V C ${times}\n* FROM FILE: S:\\media\\take.mxf
005 LOST V C ${times}\n006 BL V C ${times}\n>>> SOURCE A001C002_LONG A001C002 0`);
  const { bound, missing } = bindSources(
    edl,
    ['TAPE1.ts', 'A001C002_LONG.ts', 'beach day.ts', 'take.mxf'].map((name, n) => [name, n]),
  );
  expect([[...bound], missing]).toEqual([
    [
      ['tape1', 0],
      ['A001C002_LONG', 1],
      ['Beach Day.mov', 2],
      ['take.mxf', 3],
    ],
    ['LOST'],
  ]);
});

test('what is written is read back', () => {
  const rate = FRAME_RATES['29.97'];
  const label = fc.nat(2_000_000).map((frame) => framesToLabel(frame, timebaseOf(rate, true)));
  const name = fc.stringMatching(/^[C-Z][A-Z0-9_]{2,30}$/);
  const transition = fc.oneof(
    fc.constant({ transition: 'cut' }),
    fc.record({ transition: fc.constantFrom('dissolve', 'key', 'keyOut'), transitionFrames: fc.nat(999) }),
    fc.record({ transition: fc.constant('wipe'), transitionFrames: fc.nat(999), wipeCode: fc.nat(999) }),
  );
  const fields = fc.record({
    reel: name,
    channels: fc.subarray(['V', 'A1', 'A2', 'A3', 'A4']),
    sourceIn: label,
    sourceOut: label,
    recordIn: label,
    recordOut: label,
    clipName: name,
    speed: fc.constantFrom(undefined, 0, 0.5, -1, 2),
  });
  const event = fc.tuple(fields, transition).map(([a, b]) => ({ ...a, ...b }));
  fc.assert(
    fc.property(fc.array(event, { minLength: 1 }), (events) => {
      const read = readEdl(writeCmx({ title: 'T', rate, dropFrame: true, events }), rate);
      expect(read.faults).toEqual([]);
      expect(read.events.map(({ line: _line, number: _number, ...rest }) => rest)).toEqual(events);
    }),
    { seed: 5 },
  );
});

test('a damaged list never throws, and its spans stay in order', () => {
  const byte = fc.constantFrom(...Buffer.from('0159 :;\nKWDM*\0\xff', 'latin1'));
  const edits = fc.array(fc.tuple(fc.nat(LIST.length - 1), byte), { maxLength: 6 });
  fc.assert(
    fc.property(edits, (changes) => {
      const bytes = Buffer.from(LIST);
      for (const [at, value] of changes) bytes[at] = value;
      const { video, frames, faults } = timeline(bytes);
      if (!faults.length) {
        expect([0, ...video.map(({ end }) => end)]).toEqual([...video.map(({ start }) => start), frames]);
      }
    }),
    { seed: 6, numRuns: 1500 },
  );
});

test('the command lists events, and fails on what it cannot read', () => {
  writeFileSync(scratch('good.edl'), LIST);
  expect(molecastReport('edl', scratch('good.edl'), '--rate', 25)).toMatchObject({
    frames: 125,
    recordStart: '10:00:00:00',
    warnings: [],
  });
  writeFileSync(scratch('bad.edl'), LIST.replace('01:00:00:00', '01:00:61:00'));
  expect(molecast('edl', scratch('bad.edl'), '--rate', 25)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('bad.edl:3:'),
  });
  expect(molecast('edl', scratch('good.edl'), '--rate', 26).status).toBe(2);
});

describeWithCorpus('real lists', () => {
  test('each is read whole, and survives being written', () => {
    const files = readdirSync(join(CORPUS, 'edl'), { recursive: true, encoding: 'utf8' }).filter((file) =>
      /\.(edl|otio)$/i.test(file),
    );
    expect(files.length).toBeGreaterThan(0);
    const essence = ({ events }) =>
      events.map(({ reel, channels, sourceIn, recordIn, recordOut }) => [
        reel,
        channels,
        sourceIn,
        recordIn,
        recordOut,
      ]);
    for (const file of files) {
      const edl = readEdl(readFileSync(join(CORPUS, 'edl', file)));
      expect(formatNotices(file, edl.faults)).toEqual([]);
      expect(essence(readEdl(writeCmx(edl), edl.rate))).toEqual(essence(edl));
    }
  });
});
