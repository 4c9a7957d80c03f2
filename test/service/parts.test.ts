import { readFileSync, writeFileSync } from 'node:fs';
import { afterEach, describe, expect, jest, test } from '@jest/globals';
import fc from 'fast-check';
import { parse } from 'yaml';
import { RateLimit } from '../../apps/api/keys/rate-limit.js';
import { Pacer } from '../../apps/api/browsing/pacer.js';
import { readConfig, VARIABLES } from '../../libs/service/config.js';
import { toLocal, toPortable } from '../../libs/service/threads/paths.js';
import { readRecords, RecordWriter } from '../../libs/jobs/ingest/record-file.js';
import { molecast, scratchFolder } from '../support/environment.js';

const scratch = scratchFolder();
afterEach(() => void jest.restoreAllMocks());

describe('settings', () => {
  test('keys are needed on any address but loopback', () => {
    const needsKeys = (host) => readConfig({ host }, { MOLECAST_REQUIRE_KEYS: 'false' }).requireKeys;
    expect([undefined, '::1', 'localhost', '0.0.0.0', '::', '', '127.0.0.1.example'].map(needsKeys)).toEqual([
      false,
      false,
      false,
      true,
      true,
      true,
      true,
    ]);
  });

  test('all that is wrong is reported at once, by variable', () => {
    expect(() =>
      readConfig({}, { MOLECAST_PORT: 'http', REDIS_URL: 'mysql://x', MOLECAST_IMPORT_ROOTS: 'feeds' }),
    ).toThrow(/^REDIS_URL: .*; MOLECAST_PORT: .*; MOLECAST_IMPORT_ROOTS: takes absolute paths$/);
    expect(() => readConfig({}, { MOLECAST_WEBHOOK_HOSTS: 'cms.example' })).toThrow('needs MOLECAST_WEBHOOK_SECRET');
  });

  test('docs/deployment.md lists each of them', () => {
    const listed = [...readFileSync('docs/deployment.md', 'utf8').matchAll(/^\| `([A-Z_]+)`/gm)].map(
      ([, name]) => name,
    );
    expect(listed.sort()).toEqual(VARIABLES.toSorted());
  });

  test("the Docker files' commands and settings are ones that Molecast takes", () => {
    const { services, volumes } = parse(readFileSync('docker-compose.yml', 'utf8'), { merge: true });
    const image = Object.fromEntries(
      /^ENV (.*)$/m
        .exec(readFileSync('Dockerfile', 'utf8'))[1]
        .split(' ')
        .map((pair) => pair.split('=')),
    );
    for (const service of [services.api, services.worker]) {
      const settings = Object.entries({ ...image, ...service.environment }).filter(([name]) => name !== 'NODE_ENV');
      expect(VARIABLES).toEqual(expect.arrayContaining(settings.map(([name]) => name)));
      const config = readConfig(
        {},
        Object.fromEntries(settings.map(([name, value]) => [name, value.replace(/\$\{.*\}/, 'password')])),
      );
      expect([config.databaseUrl, config.redisUrl].map((url) => new URL(url).hostname in services)).toEqual([
        true,
        true,
      ]);
      expect([config.requireKeys, service.volumes, 'media' in volumes]).toEqual([
        true,
        [`media:${config.media}`],
        true,
      ]);
      expect(parseInt(service.stop_grace_period)).toBeGreaterThan(config.drainSeconds);
      expect(molecast(service.command[0], '--help').stdout).toContain(service.command[1]);
    }
  });
});

test('an index gives back any run of its records, and refuses a later version', () => {
  const record = fc.tuple(fc.maxSafeNat(), fc.maxSafeNat());
  let files = 0;
  fc.assert(
    fc.property(fc.array(record), fc.nat(12), fc.nat(12), (records, from, count) => {
      const writer = new RecordWriter(scratch(`${++files}`), 2);
      for (const values of records) writer.add(...values);
      writer.commit();
      expect(readRecords(scratch(`${files}`), from, count)).toEqual({
        total: records.length,
        values: records.slice(from, from + count).flat(),
      });
    }),
    { seed: 1, numRuns: 30 },
  );
  writeFileSync(scratch('later'), readFileSync(scratch('1')).fill(2, 8, 9));
  expect(() => readRecords(scratch('later'), 0, 1)).toThrow('a later molecast');
});

test("stored paths move to another machine's media folder", () => {
  const root = fc.string({ unit: 'grapheme' }).map((name) => `/mnt/${name}`);
  fc.assert(
    fc.property(root, root, (here, there) => {
      const spec = (folder) => ({ input: `${folder}/assets/a`, names: { [`${folder}/assets/a`]: 'a.ts' } });
      expect(toLocal(toPortable(spec(here), here), there)).toEqual(spec(there));
    }),
    { seed: 1 },
  );
});

test('a client gets a burst, then its rate, and takes nothing from another', () => {
  const limit = new RateLimit(10);
  const admitted = (client, atMs) =>
    Array.from({ length: 100 }, () => limit.admits(client, atMs)).filter(Boolean).length;
  expect([admitted('a', 0), admitted('b', 0), admitted('a', 1000), admitted('a', 60_000)]).toEqual([50, 50, 10, 50]);
});

test("a paced packet waits for its PCR, across the clock's wrap", async () => {
  const packet = (clock) => {
    const bytes = Buffer.alloc(188).fill(Buffer.of(0x47, 0, 0, 0x20, 183, 0x10), 0, 6);
    bytes.writeUInt32BE(clock / 2, 6);
    return bytes;
  };
  const stream = Buffer.concat([2 ** 33 - 90_000, 0, 3600 * 90_000].map(packet));
  jest.spyOn(performance, 'now').mockReturnValueOnce(0).mockReturnValue(1000);
  let sent = 0;
  // The first two are due by now. The third is an hour away, so it meets the signal.
  await expect(async () => {
    for await (const piece of new Pacer().release(stream, AbortSignal.abort())) sent += piece.length;
  }).rejects.toThrow('aborted');
  expect(sent).toBe(2 * 188);
});
