import { writeFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { ffmpeg, molecastReport, psnr } from '../../support/environment.js';

const FRAME_BYTES = 352 * 288 * 1.5;

/** The PTS of each PES packet whose stream_id is `streamId`. */
function stamps(stream, streamId) {
  const found = [];
  for (let at = 0; at < stream.length; at += 188) {
    const pes = stream.subarray(at + (stream[at + 3] & 0x20 ? 5 + stream[at + 4] : 4), at + 188);
    if (!(stream[at + 1] & 0x40) || pes.readUInt32BE(0) !== 0x100 + streamId) continue;
    found.push(((pes[9] >> 1) & 7) * 2 ** 30 + (pes.readUInt16BE(10) >> 1) * 2 ** 15 + (pes.readUInt16BE(12) >> 1));
  }
  return found.sort((a, b) => a - b);
}

export function playoutTests(site) {
  const playout = (query) => `/v1/assets/${site.asset.id}/playout?${query}`;
  const frames = (path) => {
    const bytes = ffmpeg('-i', path, '-vsync', 0, '-f', 'rawvideo', '-');
    return Array.from({ length: bytes.length / FRAME_BYTES }, (_, n) =>
      bytes.subarray(n * FRAME_BYTES, (n + 1) * FRAME_BYTES),
    );
  };

  test('it is frame-exact, legal and restamped, with whole GOPs untouched', async () => {
    const stream = await site.api.get(playout('from=10:00:00:07&to=10:00:01:19&start=18:30:00:00'));
    const path = site.scratch('played.ts');
    writeFileSync(path, stream);
    const source = frames(site.clip).slice(7, 44);
    const likeness = frames(path).map((frame, n) => psnr(frame, source[n]));
    expect([
      likeness.length,
      Math.min(...likeness) > 34,
      likeness.filter((value) => value === Infinity).length >= 12,
    ]).toEqual([37, true, true]);
    const start = 18.5 * 3600 * 90_000;
    expect(stamps(stream, 0xe0)).toEqual(source.map((_, n) => start + n * 3600));
    expect(Math.abs(stamps(stream, 0xc0)[0] - start)).toBeLessThanOrEqual(2160);
    expect(molecastReport('index', path, '--at', '18:30:01:00').frame).toBe(25);
    molecastReport('verify', path);
  });

  test('it can start at midnight and end with the asset; pacing changes no byte', async () => {
    const query = 'from=10:00:01:20&to=10:00:02:00&start=00:00:00:00';
    const stream = await site.api.get(playout(query));
    expect(stamps(stream, 0xe0)).toEqual([0, 3600, 7200, 10_800, 14_400]);
    expect((await site.api.get(playout(`${query}&paced=true`))).equals(stream)).toBe(true);
  });

  test('a span that the asset lacks is refused', async () => {
    expect(await site.api.refusal('GET', playout('to=10:00:02:01'))).toMatch(/^422 a.ts: /);
    expect(await site.api.refusal('GET', playout('from=10:00:01:00&to=10:00:01:00'))).toBe(
      '422 `to` must come after `from`',
    );
    expect(await site.api.refusal('GET', playout('start=25:00:00:00'))).toMatch(/^422 start: /);
  });
}
