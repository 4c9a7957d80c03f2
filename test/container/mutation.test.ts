import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { indexOfMedia, openBaseband, openMedia, passThrough, streamCodedFrames, writeIndexFile } from '#container';
import { sealSection } from '../../libs/container/payload/crc.js';
import { InputError } from '#support';
import { SectionAssembler } from '../../libs/container/formats/ts/sections.js';
import { buildPmt, parsePat, parsePmt } from '../../libs/container/formats/ts/tables.js';
import { readPesHeader, wrapClock, writePesHeader } from '../../libs/container/payload/pes.js';
import { verify } from '../../libs/jobs/inspect/verify.js';
import { ProgrammeWriter } from '../../libs/pipeline/sink/index.js';
import { constantRate, file, made, MPEG2, pictures, remultiplex, saved, tone } from './support.js';

/** `npm run fuzz` goes on for longer. */
const RUNS = 25;
const small = (name, ...args) =>
  made(name, ...pictures(1, 25, '48x32'), ...args, ...MPEG2, ...constantRate(100e3, 65536));
const withSound = (name) =>
  small(name, ...tone(1), ...tone(1), '-map', 0, '-map', 1, '-map', 2, '-c:a:0', 'mp2', '-c:a:1', 'ac3', '-b:a', '32k');

const place = fc.nat(2 ** 30);
const edits = fc.array(
  fc.record({
    kind: fc.constantFrom('byte', 'header', 'header', 'header', 'fill', 'remove', 'repeat', 'end'),
    at: place,
    size: place,
    value: fc.nat(255),
  }),
  { minLength: 1, maxLength: 12 },
);

/** Chance seldom hits a header, so most edits are aimed just after a start code or a sync byte. */
function mutated(original, list) {
  return list.reduce((bytes, { kind, at: anywhere, size, value }) => {
    const at = anywhere % (bytes.length || 1);
    const length = size & 1 ? size % 3000 : 188 * (size % 16);
    const header = Math.max(0, bytes.indexOf(size & 64 ? Buffer.of(0x47) : Buffer.of(0, 0, 1), at)) + (size % 20);
    if (kind === 'byte' || kind === 'header') bytes[kind === 'byte' ? at : header] = value;
    if (kind === 'fill') bytes.fill(value & 1 ? value : 0, at, Math.min(bytes.length, at + length));
    if (kind === 'remove') return Buffer.concat([bytes.subarray(0, at), bytes.subarray(at + length)]);
    if (kind === 'repeat') return Buffer.concat([bytes.subarray(0, at + length), bytes.subarray(at)]);
    return kind === 'end' ? bytes.subarray(0, at) : bytes;
  }, Buffer.from(original));
}

/** Either it works, or it is refused in one line that names the file. */
async function survives(path, work) {
  try {
    await work();
  } catch (error) {
    if (!(error instanceof InputError) || error.message.includes('\n') || !error.message.startsWith(path)) throw error;
  }
}

async function useEverything(path) {
  const media = await openMedia(path);
  for (const track of media.sideTracks) expect([...track.units(9000, 45_000)].length).toBeLessThan(1000);
  if (!media.video) return;
  writeIndexFile(file('mutant.index'), indexOfMedia(media), { force: true });
  for (const kind of ['ts', 'ps']) {
    let sizeBytes = 0;
    const writer = new ProgrammeWriter(
      {
        kind,
        write: (bytes) => expect((sizeBytes += bytes.length)).toBeLessThan(5e6),
      },
      passThrough(media),
    );
    let header = media.video.sequences[0].header;
    for (const { data } of streamCodedFrames(media.video.range(0, media.video.frames.length))) {
      writer.writeFrame(header ? Buffer.concat([header, data]) : data);
      header = undefined;
    }
    writer.finish();
  }
  await verify(path);
}

test.each([
  ['an elementary stream', () => small('a.m2v')],
  ['a transport stream', () => withSound('a.ts')],
  [
    'a transport stream of our own',
    async () => (await remultiplex(withSound('a.ts'), 'ours.ts', { muxRate: 400e3 })).path,
  ],
  ['a program stream', () => withSound('a.vob')],
  ['a PES file', async () => (await remultiplex(small('a.m2v'), 'a.pes')).path],
  ['Layer II', () => made('a.mp2', ...tone(0.5), '-b:a', '32k')],
])('%s, however damaged, is read, indexed, multiplexed and verified, or refused', async (_, source) => {
  const original = readFileSync(await source());
  await fc.assert(
    fc.asyncProperty(edits, (list) => {
      const path = saved('mutant', mutated(original, list));
      return survives(path, () => useEverything(path));
    }),
    { seed: 9, numRuns: RUNS, endOnFailure: true },
  );
});

test('Y4M with a damaged header is read or refused', async () => {
  const original = Buffer.from(`YUV4MPEG2 W4 H2 F25:1 It A1:1 C422p10\n${`FRAME\n${'x'.repeat(32)}`.repeat(2)}`);
  const texts = fc.string({ unit: 'binary-ascii', maxLength: 5 });
  await fc.assert(
    fc.asyncProperty(fc.integer({ min: 9, max: original.length - 1 }), texts, (at, text) => {
      const path = saved('mutant.y4m', original.subarray(0, at), Buffer.from(text), original.subarray(at + 1));
      return survives(path, async () => expect([...(await openBaseband(path)).frames].length).toBeLessThan(4));
    }),
    { seed: 10, numRuns: 200 },
  );
});

test('a PES header comes back as it was written', () => {
  const ticks = fc.integer({ min: -(2 ** 34), max: 2 ** 34 });
  fc.assert(
    fc.property(
      ticks,
      fc.integer({ min: 1, max: 1e5 }),
      fc.integer({ min: 1, max: 60_000 }),
      (pts, lead, payloadBytes) => {
        const bytes = new Uint8Array(32);
        const headerBytes =
          writePesHeader(bytes, 3, { streamId: 0xe0, pts, dts: pts - lead, aligned: true }, payloadBytes) - 3;
        expect(readPesHeader(bytes, 3)).toEqual({
          streamId: 0xe0,
          headerBytes,
          payloadBytes,
          pts: wrapClock(pts),
          dts: wrapClock(pts - lead),
        });
      },
    ),
    { seed: 11 },
  );
});

test('a PMT comes back across packets, and any section with a right CRC is safe to parse', () => {
  const [pid, descriptors] = [fc.nat(0x1fff), fc.uint8Array({ maxLength: 60, size: 'max' })];
  const streams = fc.array(fc.record({ pid, streamType: fc.nat(255), descriptors }), { maxLength: 12 });
  const plain = (value) =>
    JSON.stringify(value, (_, each) =>
      ArrayBuffer.isView(each) || each?.type === 'Buffer' ? [...(each.data ?? each)] : each,
    );
  fc.assert(
    fc.property(fc.record({ number: fc.nat(0xffff), pcrPid: pid, descriptors, streams }), (map) => {
      const payload = Buffer.concat([Buffer.of(0), buildPmt(map)]);
      const assembler = new SectionAssembler();
      const sections = Array.from({ length: Math.ceil(payload.length / 184) }, (_, n) => {
        const packet = Buffer.alloc(188, 0xff).fill(Buffer.of(0x47, n ? 0 : 0x40, 0x20, 0x10 | n), 0, 4);
        payload.copy(packet, 4, 184 * n);
        return assembler.push(packet);
      }).flat();
      expect(sections.map((section) => JSON.parse(plain(parsePmt(section))))).toEqual([JSON.parse(plain(map))]);
    }),
    { seed: 12 },
  );
  fc.assert(
    fc.property(fc.constantFrom(0, 2), fc.uint8Array({ minLength: 12, maxLength: 80 }), (tableId, bytes) => {
      const section = sealSection(bytes.fill(tableId, 0, 1).fill(0xc1, 5, 6));
      expect((tableId ? parsePmt(section).streams.length : parsePat(section).size) * 4).toBeLessThan(section.length);
    }),
    { seed: 13 },
  );
});
