import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { Asset } from '../../../apps/api/assets/assets.schemas.js';
import { describeWithProgram, ffmpeg, molecastReport, psnr } from '../../support/environment.js';

const lavfi = (source) => ['-f', 'lavfi', '-i', source];

/** The PTS and payload of each packet of a PES file. */
function packets(bytes, offsets) {
  return offsets.slice(1).map((end, n) => {
    const packet = bytes.subarray(offsets[n], end);
    expect(packet.readUIntBE(0, 3)).toBe(1);
    const pts =
      ((packet[9] >> 1) & 7) * 2 ** 30 + (packet.readUInt16BE(10) >> 1) * 2 ** 15 + (packet.readUInt16BE(12) >> 1);
    return { pts, payload: packet.subarray(9 + packet[8]) };
  });
}

export function assetTests(site) {
  const { scratch } = site;
  const at = (part = '', asset = site.asset) => `/v1/assets/${asset.id}${part}`;
  const saved = async (part, name, asset?) => (
    writeFileSync(scratch(name), await site.api.get(at(part, asset))),
    scratch(name)
  );
  const made = (name, ...args) => (ffmpeg(...args, scratch(name)), readFileSync(scratch(name)));

  test('ingest describes the file, and keeps the original', async () => {
    expect(Asset.parse(site.asset)).toMatchObject({
      status: 'ready',
      kind: 'video',
      durationSeconds: 2,
      damagedFrames: 0,
      video: { codec: 'mpeg2', width: 352, height: 288, frames: 50, startTimecode: '10:00:00:00' },
      tracks: [
        { name: 'video', units: 50 },
        { name: 'audio-1', codec: 'layer2' },
      ],
    });
    const original = readFileSync(site.clip);
    expect((await site.api.get(at('/content'))).equals(original)).toBe(true);
    const { status, bytes, headers } = await site.api.with({ range: 'bytes=188-375' }).send('GET', at('/content'));
    expect([status, bytes, headers['content-type']]).toEqual([206, original.subarray(188, 376), 'video/mp2t']);
    expect((await site.api.with({ range: 'bytes=99999999-' }).send('GET', at('/content'))).status).toBe(416);
  });

  test.each([
    ['video', 'v', 'mpeg2video'],
    ['audio-1', 'a', 'mp2'],
  ])('%s is kept apart, a unit to a packet', async (track, map, format) => {
    const { offsets, total } = await site.api.get(at(`/tracks/${track}/index`));
    const units = packets(await site.api.get(at(`/tracks/${track}`)), offsets);
    expect(units.length).toBe(total);
    const stream = ffmpeg('-i', site.clip, '-map', `0:${map}`, '-c', 'copy', '-f', format, '-');
    expect(Buffer.concat(units.map(({ payload }) => payload)).equals(stream)).toBe(true);
    const times = units.map(({ pts }) => pts).sort((a, b) => a - b);
    expect(Math.abs(times[0] - 900_000)).toBeLessThan(track === 'video' ? 1 : 2160);
    expect(new Set(times.slice(1).map((time, n) => time - times[n]))).toEqual(
      new Set([track === 'video' ? 3600 : 2160]),
    );
    expect((await site.api.get(at(`/tracks/${track}/index?from=3&count=2`))).offsets).toEqual(offsets.slice(3, 6));
  });

  test('each frame of the proxy decodes alone, and looks like its source', async () => {
    const { offsets } = await site.api.get(at('/proxy/index'));
    expect([offsets.length, (offsets.at(-1) * 8) / 2 < 4e6]).toEqual([51, true]);
    writeFileSync(
      scratch('one.m2v'),
      await site.api.with({ range: `bytes=${offsets[31]}-${offsets[32] - 1}` }).get(at('/proxy')),
    );
    const shown = ffmpeg('-f', 'mpegvideo', '-i', scratch('one.m2v'), '-f', 'rawvideo', '-');
    const source = ffmpeg(
      '-i',
      site.clip,
      '-vf',
      'select=eq(n\\,31)',
      '-frames:v',
      1,
      '-vsync',
      0,
      '-f',
      'rawvideo',
      '-',
    );
    expect(psnr(shown, source)).toBeGreaterThan(36);
  });

  test('the sound of the proxy starts with the first picture', async () => {
    const click = "aevalsrc='if(between(t,0.5,0.502),0.9,0)':s=48000";
    const codecs = ['-c:v', 'mpeg2video', '-c:a', 'mp2', '-t', 1];
    const asset = await site.api.ingest(made('click.ts', ...lavfi('color=s=64x64:r=25'), ...lavfi(click), ...codecs));
    const pcm = ffmpeg('-f', 'mp3', '-i', await saved('/proxy/sound', 'proxy.mp2', asset), '-f', 's16le', '-');
    const onset = Array.from({ length: pcm.length / 2 }, (_, n) => pcm.readInt16LE(2 * n)).findIndex(
      (sample) => sample > 15_000,
    );
    expect(Math.abs(onset - 24_000)).toBeLessThan(8);
    expect((await site.api.get(at('/proxy/sound/index', asset))).total).toBe(asset.proxy.sound.frames);
  });

  test('the index agrees with the command line, by timecode and by number', async () => {
    const { frame, offset, type } = molecastReport('index', site.clip, '--at', '10:00:01:03');
    const entry = await site.api.get(at('/index?timecode=10:00:01:03'));
    expect(entry).toMatchObject({ frame, offset, type, timecode: '10:00:01:03' });
    expect(await site.api.get(at('/index?frame=28'))).toEqual(entry);
    expect((await site.api.get(at('/tracks/video/index'))).offsets).toContain(entry.trackOffset);
    expect(await site.api.refusal('GET', at('/index?timecode=11:00:00:00'))).toMatch(
      '422 a.ts: no frame has timecode 11:00:00:00',
    );
    expect(await site.api.refusal('GET', at('/index?frame=50'))).toBe('422 a.ts has frames 0 to 49');
    expect(await site.api.refusal('GET', at('/index'))).toMatch(/^400/);
  });

  test.each([0, 22, 33, 49])('frame %i comes as a PNG of that frame and no other', async (frame) => {
    const rgb = ffmpeg(
      '-i',
      await saved(`/frame?frame=${frame}`, 'frame.png'),
      '-f',
      'rawvideo',
      '-pix_fmt',
      'rgb24',
      '-',
    );
    const scale = 'scale=flags=lanczos+accurate_rnd+full_chroma_int:in_h_chr_pos=0:in_v_chr_pos=128';
    const select = `select=eq(n\\,${frame}),${scale},format=rgb24`;
    expect(
      psnr(rgb, ffmpeg('-i', site.clip, '-vf', select, '-frames:v', 1, '-vsync', 0, '-f', 'rawvideo', '-')),
    ).toBeGreaterThan(38);
  });

  test('damage is listed by timecode', async () => {
    const { offset } = await site.api.get(at('/index?frame=24'));
    const bytes = readFileSync(site.clip);
    const cut = offset - (offset % 188) + 20 * 188;
    const asset = await site.api.ingest(Buffer.concat([bytes.subarray(0, cut), bytes.subarray(cut + 6 * 188)]));
    const { items, total } = await site.api.get(at('/damage', asset));
    expect([total, asset.damagedFrames]).toEqual([1, 1]);
    expect(items).toEqual([
      { frame: 24, timecode: '10:00:00:24', macroblocks: expect.any(Number), cause: expect.stringMatching(/lost/) },
    ]);
  });

  const video = [...lavfi('testsrc2=s=176x144:r=30000/1001'), '-frames:v', 6];
  test.each([
    ['y4m', [...video, '-pix_fmt', 'yuv422p10le', '-strict', -1], 'baseband'],
    ['h261', [...video, '-pix_fmt', 'yuv420p'], 'h261'],
    ['h264', [...video, '-pix_fmt', 'yuv420p', '-profile:v', 'baseline'], 'h264'],
  ])('%s has a proxy and frames', async (extension, args, codec) => {
    const asset = await site.api.ingest(made(`feed.${extension}`, ...args));
    expect(asset).toMatchObject({ video: { codec, frames: 6 }, proxy: { frames: 6 } });
    const luma = (...input) =>
      ffmpeg(...input, '-frames:v', 1, '-vsync', 0, '-f', 'rawvideo', '-pix_fmt', 'yuv444p', '-').subarray(
        0,
        176 * 144,
      );
    const shown = luma('-i', await saved('/frame?timecode=00:00:00:04', 'frame.png', asset));
    expect(psnr(shown, luma('-i', scratch(`feed.${extension}`), '-vf', 'select=eq(n\\,4)'))).toBeGreaterThan(30);
  });

  test('damage to H.264 is listed too', async () => {
    const bytes = made(
      'sliced.h264',
      ...video,
      '-pix_fmt',
      'yuv420p',
      '-profile:v',
      'baseline',
      '-slices',
      3,
      '-threads',
      1,
    );
    const slices = [...bytes.toString('latin1').matchAll(/\0\0.[Aa]/g)].filter(({ index }) => bytes[index + 2] === 1);
    const asset = await site.api.ingest(
      Buffer.concat([bytes.subarray(0, slices[4].index), bytes.subarray(slices[5].index)]),
    );
    expect((await site.api.get(at('/damage', asset))).items).toMatchObject([
      { frame: 2, timecode: '00:00:00:02', macroblocks: 33 },
    ]);
  });

  test('sound and images are assets too', async () => {
    expect(await site.api.ingest(made('tone.wav', ...lavfi('sine=r=48000:d=0.5'), '-ac', 6))).toMatchObject({
      kind: 'audio',
      durationSeconds: 0.5,
      tracks: [{ codec: 'pcm' }],
      proxy: null,
    });
    const svg = '\ufeff<svg xmlns="http://www.w3.org/2000/svg" width="40" height="20"><script>alert(1)</script></svg>';
    for (const bytes of [made('logo.png', ...lavfi('color=red:s=40x20'), '-frames:v', 1), Buffer.from(svg)]) {
      const asset = await site.api.ingest(bytes);
      expect(asset).toMatchObject({ kind: 'image', image: { width: 40, height: 20 } });
      expect((await site.api.get(at('/thumbnail', asset))).readUInt16BE(0)).toBe(0xffd8);
      expect((await site.api.send('GET', at('/content', asset))).headers['content-security-policy']).toMatch('sandbox');
    }
  });

  describeWithProgram('ffmpeg', 'through ffmpeg', () => {
    test('other formats get a proxy with sound', async () => {
      const codecs = ['-c:v', 'mjpeg', '-c:a', 'pcm_s16le'];
      const asset = await site.api.ingest(
        made('other.mov', ...video.slice(0, 4), ...lavfi('sine'), '-t', 0.2, ...codecs),
      );
      expect(asset).toMatchObject({ video: { codec: 'other', frames: 6 }, proxy: { sound: { sampleRate: 44100 } } });
    });
  });

  test('a file that is not media fails with its name and the cause, and can be tried again', async () => {
    const asset = await site.api.ingest(Buffer.from('just some words\n'), { name: 'notes.txt' });
    expect([asset.status, asset.error]).toEqual(['failed', expect.stringMatching(/^notes\.txt: [^/]+$/)]);
    expect(await site.api.refusal('GET', at('/proxy', asset))).toBe(`409 ${asset.error}`);
    expect((await site.api.post(at('/retry', asset))).status).toBe('ingesting');
    expect((await site.api.ingested(asset.id)).error).toBe(asset.error);
  });

  test('names stay text in searches, paths and headers; assets are paged, renamed and deleted', async () => {
    const name = '../100%_"é\'; DROP TABLE assets;--.png';
    const asset = await site.api.ingest(readFileSync(scratch('logo.png')), { name });
    const found = async (query) =>
      (await site.api.get(`/v1/assets?${new URLSearchParams(query)}`)).items.map(({ id }) => id);
    expect([asset.name, await found({ search: '%_"É' }), await found({ search: '%%' })]).toEqual([
      name,
      [asset.id],
      [],
    ]);
    const { headers } = await site.api.send('GET', at('/content?download=1', asset));
    expect(headers['content-disposition']).toMatch(/^attachment; filename="100/);
    expect(await found({ offset: 1, limit: 2 })).toEqual((await found({})).slice(1, 3));
    await site.api.ok('PATCH', at('', asset), { reel: 'Bug 7' });
    expect(await found({ search: 'bug 7', kind: 'image' })).toEqual([asset.id]);
    await site.api.ok('DELETE', at('', asset));
    expect([
      await site.api.refusal('GET', at('', asset)),
      existsSync(scratch(`data/media/assets/${asset.id}`)),
    ]).toEqual([`404 no asset has the id ${asset.id}`, false]);
  });

  test('a file under an import root is copied in', async () => {
    mkdirSync(scratch('inbox/today'), { recursive: true });
    writeFileSync(scratch('inbox/today/bug.png'), readFileSync(scratch('logo.png')));
    const { id } = await site.api.post('/v1/assets/import', { path: scratch('inbox/today/bug.png') });
    expect(await site.api.ingested(id)).toMatchObject({ name: 'bug.png', kind: 'image' });
  });
}
