import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';

export function guardTests(site) {
  const { scratch } = site;
  const statusWith = async (headers, path = '/v1/assets') => (await site.api.with(headers).send('GET', path)).status;

  test('Host and Origin must be this server', async () => {
    const allowed = [
      { host: 'localhost:1' },
      { host: 'Studio.example:8420' },
      { origin: site.api.url },
      { origin: 'https://studio.example' },
    ];
    const refused = [
      { host: 'other.example' },
      { host: '127.0.0.1.other.example' },
      { origin: 'http://other.example' },
      { origin: 'null' },
      { origin: 'http://127.0.0.1:1' },
      { 'sec-fetch-site': 'cross-site', 'sec-fetch-mode': 'no-cors' },
    ];
    for (const headers of allowed) expect([headers, await statusWith(headers)]).toEqual([headers, 200]);
    for (const headers of refused) {
      expect([headers, await statusWith(headers), await statusWith(headers, '/')]).toEqual([headers, 403, 403]);
    }
  });

  test('pages and refusals carry the security headers, and only the tools may set styles inline', async () => {
    for (const path of ['/', '/v1/assets', '/v1/nothing', '/docs', '/queues']) {
      const { headers } = await site.api.send('GET', path);
      expect(headers).toMatchObject({
        'content-security-policy': expect.stringMatching(/^default-src 'self';.*frame-ancestors 'none'/),
        'x-content-type-options': 'nosniff',
        'referrer-policy': 'same-origin',
        'cross-origin-resource-policy': 'same-origin',
      });
      expect(headers['content-security-policy'].includes("'unsafe-inline'")).toBe(['/docs', '/queues'].includes(path));
    }
  });

  test('no path or link leads out of the import roots', async () => {
    for (const folder of ['inbox', 'inbox-private']) mkdirSync(scratch(folder), { recursive: true });
    writeFileSync(scratch('inbox-private/a.ts'), 'private');
    symlinkSync(scratch('inbox-private/a.ts'), scratch('inbox/file'));
    symlinkSync(scratch('inbox-private'), scratch('inbox/folder'));
    const paths = ['inbox-private/a.ts', 'inbox/file', 'inbox/folder/a.ts', 'inbox/missing', 'inbox'].map((path) =>
      scratch(path),
    );
    for (const path of [...paths, '../inbox-private/a.ts', `${scratch('inbox')}/../inbox-private/a.ts`]) {
      expect(await site.api.refusal('POST', '/v1/assets/import', { path })).toBe(
        `403 ${path}: is no file under the import roots`,
      );
    }
    expect(await site.api.refusal('GET', `/v1/assets/${site.asset.id}/tracks/..%2F..%2Foriginal`)).toMatch(/^404/);
  });

  test('an uploaded playlist makes ffmpeg open nothing', async () => {
    const before = site.listener.calls.length;
    const list = (address) =>
      `#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXT-X-MEDIA-SEQUENCE:0\n#EXTINF:2,\n${address}\n#EXT-X-ENDLIST\n`;
    const texts = [
      list(`http://${await site.listener.host}/a.ts`),
      list(site.clip),
      `ffconcat version 1.0\nfile ${site.clip}\n`,
    ];
    for (const text of texts) {
      expect((await site.api.ingest(Buffer.from(text), { name: 'list.m3u8' })).status).toBe('failed');
    }
    expect(site.listener.calls.length).toBe(before);
  });

  test('bodies over their limits are refused, declared or not', async () => {
    const chunked = site.api.with({ 'transfer-encoding': 'chunked', connection: 'keep-alive' });
    const declared = site.api.with({ connection: 'keep-alive' });
    expect(await declared.refusal('POST', '/v1/assets', Buffer.alloc(20_000_001))).toBe(
      '413 the body may be 20000000 bytes at most',
    );
    expect(await chunked.refusal('POST', '/v1/assets', Buffer.alloc(20_000_001))).toMatch(/^413/);
    expect(await chunked.refusal('POST', '/v1/edls', Buffer.alloc(2 ** 22 + 1))).toMatch(/^413/);
    expect(await declared.refusal('POST', '/v1/jobs', Buffer.alloc(2 ** 20 + 1))).toMatch(/^413/);
    expect(await site.api.refusal('POST', '/v1/assets', '')).toBe('400 the body is empty');
  });

  test('any malformed request gets a problem, never a 500', async () => {
    const { id } = site.asset;
    const field = fc.constantFrom(
      'name',
      'search',
      'limit',
      'offset',
      'timecode',
      'frame',
      'from',
      'count',
      'width',
      'rate',
      '__proto__',
    );
    const text = fc.oneof(fc.string({ unit: 'binary-ascii' }), fc.stringMatching(/^[-\d:;.e]{1,12}$/));
    const path = fc.constantFrom(
      'assets',
      'jobs',
      'edls',
      ...['index', 'frame', 'proxy/index'].map((part) => `assets/${id}/${part}`),
    );
    const job = fc.record({
      type: fc.constantFrom('transcode', 'logo', 'conform'),
      assetId: fc.uuid(),
      name: fc.jsonValue(),
    });
    await fc.assert(
      fc.asyncProperty(path, field, text, fc.oneof(job, fc.jsonValue()), async (part, name, value, body) => {
        expect((await site.api.send('GET', `/v1/${part}?${name}=${encodeURIComponent(value)}`)).status).toBeLessThan(
          500,
        );
        const { status, headers, json } = await site.api.send('POST', '/v1/jobs', JSON.stringify(body));
        expect([status >= 400 && status < 500, json.status, headers['content-type']]).toEqual([
          true,
          status,
          expect.stringMatching('problem'),
        ]);
      }),
      { seed: 7, numRuns: 80 },
    );
    for (const bad of ['/v1/assets/%E0%A4%A', '/v1/nothing', '/%E0%A4%A', '/kernel/%00']) {
      expect((await site.api.send('GET', bad)).json).toMatchObject({ type: 'about:blank', status: expect.any(Number) });
    }
  });
}
