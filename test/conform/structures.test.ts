import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { openVideo } from '#container';
import { CORPUS, describeWithCorpus, describeWithProgram, psnr, scratchFolder } from '../support/environment.js';
import {
  code,
  conform,
  constantRate,
  LAYER2,
  listOf,
  lumas,
  markOf,
  noise,
  slip,
  sound,
  worstPsnr,
  writeMaster,
} from './clips.js';
import { displayed, picturesOf } from './stream.js';

const scratch = scratchFolder();
const [out, ts] = [scratch('out.m2v'), scratch('out.ts')];
const FROM_ZERO = { starts: { S: '00:00:00:00' } };
const cut = (items, events) => events.flatMap(([, first, end]) => items.slice(first, end));

/** The mark that each field period shows. */
function fieldMarks(path) {
  const frames = lumas(path);
  return displayed(picturesOf(path)).flatMap(({ fields }, n) => Array(fields).fill(markOf(frames[n])));
}

test('a source whose timestamps wrap and then jump is cut like any other', async () => {
  const master = writeMaster(scratch('master.y4m'), 0, 48);
  const options = [...noise(1, 1.92), ...LAYER2, '-g', 12, '-bf', 2, ...constantRate('400k')];
  const parts = [2 ** 33 / 90000 - 2, 500].map((offset, n) =>
    code(master, scratch(`${n}.ts`), ...options, '-output_ts_offset', offset),
  );
  writeFileSync(scratch('joined.ts'), Buffer.concat(parts.map((path) => readFileSync(path))));
  const events = [
    ['S', 40, 70],
    ['S', 5, 30],
  ];
  await conform(ts, events, { S: scratch('joined.ts') }, FROM_ZERO);
  expect(lumas(ts).map((frame) => markOf(frame))).toEqual(cut([...Array(48).keys(), ...Array(48).keys()], events));
  const [heard, original] = [sound(ts), sound(parts[1])];
  for (const [frame, source] of [
    [3, 43],
    [20, 12],
    [50, 25],
  ]) {
    expect(Math.abs(slip(heard, 1920 * frame, original, 1920 * source).milliseconds)).toBeLessThanOrEqual(12);
  }
});

describeWithProgram('mpeg2enc', 'pulldown', () => {
  test('cuts fall on displayed frames, and the fields go on alternating', async () => {
    const input = readFileSync(writeMaster(scratch('film.y4m'), 0, 60, { rate: '24000:1001' }));
    execFileSync(
      'mpeg2enc',
      ['-v', '0', '-f', '3', '-p', '-a', '2', '-b', '1000', '-R', '2', '-o', scratch('film.m2v')],
      { input },
    );
    const source = fieldMarks(scratch('film.m2v'));
    const event = fc
      .tuple(fc.nat(44), fc.integer({ min: 1, max: 30 }))
      .map(([first, frames]) => ['S', first, first + frames]);
    await fc.assert(
      fc.asyncProperty(fc.array(event, { minLength: 1, maxLength: 5 }), async (events) => {
        await conform(out, listOf(events, '29.97'), { S: scratch('film.m2v') });
        const [shown, wanted] = [fieldMarks(out), events.flatMap(([, first, end]) => source.slice(2 * first, 2 * end))];
        expect(shown).toHaveLength(wanted.length);
        // No coded frame lasts one field, so a field stranded by a cut is shared with its neighbour.
        expect(shown.filter((mark, n) => mark !== wanted[n]).length).toBeLessThanOrEqual(2 * events.length);
        expect(shown.filter((mark, n) => Math.abs(mark - wanted[n]) > 1)).toEqual([]);
        let field = 0;
        for (const { topFirst, fields } of displayed(picturesOf(out))) {
          [field] = [field + fields, expect(topFirst).toBe(field % 2 === 0)];
        }
      }),
      { seed: 7, numRuns: 8, endOnFailure: true },
    );
  });
});

describeWithCorpus('real captures', () => {
  const capture = (name) => join(CORPUS, 'mpeg2', name);

  /**
   * Cuts a capture, checks every frame against ffmpeg's decoding of it, and gives the source's index and the output's.
   */
  async function conformCapture(name, events, rate = '25') {
    const source = await openVideo(capture(name));
    await conform(ts, listOf(events, rate), { S: capture(name) }, FROM_ZERO);
    const { width, height } = source.video.format;
    const map = `0:i:${source.video.pid}`;
    const [frames, all] = [lumas(ts, { width, height }), lumas(capture(name), { width, height, ragged: true, map })];
    // ffmpeg may show some of a capture's undecodable first pictures. Each list here starts on a copied frame.
    const skipped = all.findIndex((frame) => frame.equals(frames[0])) - events[0][1];
    expect(skipped).toBeGreaterThanOrEqual(0);
    const wanted = cut(all.slice(skipped), events);
    expect(frames).toHaveLength(wanted.length);
    expect(worstPsnr(frames, wanted)).toBeGreaterThan(33);
    expect(frames.filter((frame, n) => psnr(frame, wanted[n]) === Infinity).length).toBeGreaterThan(frames.length / 3);
    return { source, output: await openVideo(ts) };
  }

  const unitsOf = (media, kind) => [...media.sideTracks.find((track) => track.kind === kind).units()];

  test('field pictures are copied and recoded as pairs', async () => {
    await conformCapture('fate_mpeg2_field_encoding.ts', [
      ['S', 0, 12],
      ['S', 3, 8],
      ['S', 13, 22],
    ]);
    expect(displayed(picturesOf(ts)).filter((frame) => frame.isPair).length).toBeGreaterThan(20);
  });

  test('ATSC captions stay with their pictures', async () => {
    const events = [
      ['S', 0, 22],
      ['S', 38, 55],
      ['S', 8, 11],
    ];
    const { source, output } = await conformCapture('atsc_704x480i_cc_ac3.ts', events, '29.97');
    await conform(out, listOf([['S', 0, 55]], '29.97'), { S: source.path }, FROM_ZERO);
    const captions = (path) =>
      displayed(picturesOf(path)).map((picture) => picture.userData.filter((unit) => unit.startsWith('47413934')));
    expect(new Set(captions(out).flat()).size).toBeGreaterThan(5);
    expect(captions(ts)).toEqual(cut(captions(out), events));
    expect(unitsOf(output, 'ac3').length).toBeGreaterThanOrEqual(Math.floor((42 * 1001) / 30 / 32));
  });

  test('DVB subtitles and AFD follow their pictures', async () => {
    const { source, output } = await conformCapture('dvb_bbc_704x576i_dvbsub.ts', [
      ['S', 0, 10],
      ['S', 50, 90],
    ]);
    const sizes = (media, from, to) =>
      unitsOf(media, 'subtitles')
        .filter(({ timeTicks }) => timeTicks > from * 3600 + 100 && timeTicks < to * 3600)
        .map(({ timeTicks, data }) => [timeTicks - from * 3600, data.length]);
    expect(sizes(source, 50, 90).length).toBeGreaterThan(0);
    expect(sizes(output, 10, 50)).toEqual(sizes(source, 50, 90));
    expect(
      picturesOf(ts).filter((picture) => picture.userData.some((unit) => unit.startsWith('44544731'))).length,
    ).toBeGreaterThan(0);
  });

  test('teletext follows its pictures', async () => {
    const events = [
      ['S', 0, 12],
      ['S', 2, 9],
    ];
    const { source, output } = await conformCapture('dvb_rai_mux_576i_teletext.ts', events);
    const packets = (media, from, to) =>
      unitsOf(media, 'teletext')
        .filter(({ timeTicks }) => timeTicks >= from * 3600 && timeTicks < to * 3600)
        .map(({ data }) => Buffer.from(data).toString('hex'));
    expect(packets(output, 0, 19).length).toBeGreaterThan(10);
    expect(packets(output, 0, 19)).toEqual(events.flatMap(([, first, end]) => packets(source, first, end)));
  });
});
