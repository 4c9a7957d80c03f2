import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from '@jest/globals';
import pg from 'pg';
import { describeWithProgram, molecastReport, scratchFolder } from '../support/environment.js';
import {
  database,
  filesUnder,
  freePort,
  makeClip,
  redis,
  serve,
  stopProcessesAfterAll,
  until,
  untilGone,
  work,
} from './harness.js';

stopProcessesAfterAll();
const scratch = scratchFolder();
const hash = (bytes) => createHash('sha256').update(bytes).digest('hex');
let expected;

beforeAll(() => {
  // Without grain these pictures may fit the new rate, and a source that fits is copied, with no segments to share.
  const clip = makeClip(scratch('long.ts'), { seconds: 32, size: '64x48', rate: '300k', grain: 12 });
  const report = molecastReport(
    'transcode',
    clip,
    '--bitrate',
    '60k',
    '--effort',
    'fast',
    '--threads',
    1,
    '-o',
    scratch('expected.ts'),
  );
  expect(report.copied).toBe(false);
  expected = hash(readFileSync(scratch('expected.ts')));
});

/** The tests of one farm follow on from each other, as starting its processes is most of their cost. */
function farmTests(backEnd) {
  const data = scratch(backEnd);
  const media = join(data, 'media');
  let server, queue, queuePort, settings, asset;
  let workers = [];

  const startServer = async () => (server = await serve(data, ['--threads', 0], settings));
  /** With Redis a worker is as one on another machine: it has URLs, and the media folder at a path of its own. */
  const startWorker = () =>
    backEnd === 'redis'
      ? work([], {
          ...settings,
          DATABASE_URL: database(data).url,
          MOLECAST_MEDIA: scratch('mount'),
          MOLECAST_LOG_LEVEL: 'debug',
        })
      : work(['--data', data], { MOLECAST_LOG_LEVEL: 'debug' });
  const submit = async () =>
    (await server.api.post('/v1/jobs', { type: 'transcode', assetId: asset.id, bitrate: '60k', effort: 'fast' })).id;

  /** Submits a job, and freezes the workers in the middle of it until `strike` is done. */
  async function strikeMidJob(strike) {
    const id = await submit();
    await server.api.when(`/v1/jobs/${id}`, ({ segments }) => segments.includes('d'));
    for (const { child } of workers) child.kill('SIGSTOP');
    const isMidway = /r.*w/.test((await server.api.get(`/v1/jobs/${id}`)).segments);
    try {
      if (isMidway) await strike(id);
    } finally {
      for (const { child } of workers) child.kill('SIGCONT');
    }
    if (isMidway) return id;
    await expectSameBytes(id);
    return strikeMidJob(strike);
  }

  async function expectSameBytes(id) {
    expect(hash(await server.api.output(id))).toBe(expected);
    await server.api.ok('DELETE', `/v1/assets/${(await server.api.ended(id)).outputAssetId}`);
    await server.api.ok('DELETE', `/v1/jobs/${id}`);
  }

  beforeAll(async () => {
    queuePort = await freePort();
    settings = backEnd === 'redis' ? { REDIS_URL: `redis://127.0.0.1:${queuePort}` } : {};
    if (backEnd === 'redis') {
      queue = await redis(queuePort);
      symlinkSync(media, scratch('mount'));
    }
    await startServer();
    workers = await Promise.all([1, 2, 3].map(startWorker));
    asset = await server.api.ingest(readFileSync(scratch('long.ts')));
  });

  test('three workers share a job, and give the bytes that one thread does', async () => {
    const id = await submit();
    await expectSameBytes(id);
    const helped = workers.filter(({ said }) =>
      said.split('\n').some((line) => line.includes(id) && line.includes('"segments"')),
    );
    expect(helped.length).toBeGreaterThan(1);
  });

  test('kill -9 of two workers', async () => {
    await expectSameBytes(
      await strikeMidJob(() => Promise.all(workers.splice(1).map((worker) => worker.stop('SIGKILL')))),
    );
  });

  test('kill -9 of the server, in the middle of a job and an upload', async () => {
    const upload = server.api.startUpload(Buffer.alloc(100_000));
    await until('the upload to start', () =>
      filesUnder(join(media, 'assets')).some((name) => name.endsWith('original.partial')),
    );
    const { pid } = database(data);
    const id = await strikeMidJob(() => server.stop('SIGKILL'));
    upload.destroy();
    const client = new pg.Client(database(data).url);
    await client.connect();
    await client
      .query("UPDATE assets SET updated_at = now() - interval '1 minute' WHERE status = 'receiving'")
      .finally(() => client.end());
    await startServer();
    expect(database(data).pid).toBe(pid);
    await expectSameBytes(id);
  });

  test('kill -9 of PostgreSQL', async () => {
    const { pid } = database(data);
    await expectSameBytes(await strikeMidJob(() => process.kill(pid, 'SIGKILL')));
    expect(database(data).pid).not.toBe(pid);
  });

  if (backEnd === 'redis') {
    test('Redis comes back empty, and a job is accepted while it is away', async () => {
      let accepted;
      const id = await strikeMidJob(async () => {
        await queue.stop('SIGKILL');
        accepted = await submit();
        const { status, json } = await server.api.send('GET', '/health');
        expect([status, json.parts]).toEqual([503, { database: true, queue: false, media: true }]);
        queue = await redis(queuePort);
      });
      await expectSameBytes(id);
      await expectSameBytes(accepted);
    });
  }

  test('a cancelled upload leaves nothing', async () => {
    const before = readdirSync(join(media, 'assets'));
    const added = () => readdirSync(join(media, 'assets')).filter((name) => !before.includes(name));
    const upload = server.api.startUpload(Buffer.alloc(100_000));
    await until('the upload to start', () => added().length);
    upload.destroy();
    await until('the upload to go', () => !added().length);
    expect((await server.api.get('/v1/assets')).total).toBe(1);
  });

  test('a cancelled job stops, and can be run again', async () => {
    const id = await strikeMidJob(async (id) => {
      expect(await server.api.refusal('DELETE', `/v1/assets/${asset.id}`)).toMatch(`409 job ${id} needs`);
      expect((await server.api.post(`/v1/jobs/${id}/cancel`)).status).toBe('cancelled');
    });
    await server.api.post(`/v1/jobs/${id}/retry`);
    await expectSameBytes(id);
  });

  test('SIGTERM drains a worker, and a job that was recorded but never queued is found', async () => {
    const id = await strikeMidJob(() => workers[0].child.kill('SIGTERM'));
    expect(await workers.pop().exited).toBe(0);
    expect((await server.api.get(`/v1/jobs/${id}`)).segments).toMatch(/^d+w*$/);

    const client = new pg.Client(database(data).url);
    await client.connect();
    const copy = `INSERT INTO jobs (id, type, name, status, priority, request, spec, input_asset_ids)
      SELECT gen_random_uuid(), type, name, 'queued', priority, request, spec, input_asset_ids FROM jobs RETURNING id`;
    const { rows } = await client.query(copy).finally(() => client.end());
    workers = [await startWorker()];
    await expectSameBytes(id);
    await expectSameBytes(rows[0].id);
  });

  test('no stray file or process is left', async () => {
    const strays = () =>
      ['assets', 'reports', 'work']
        .flatMap((name) => readdirSync(join(media, name)))
        .filter((name) => name !== asset.id);
    await until('the media folder to be tidy', () => !strays().length, 20_000).catch(() => undefined);
    expect(strays()).toEqual([]);
    expect(filesUnder(media).filter((name) => /partial|draft/.test(name))).toEqual([]);
    const { pid } = database(data);
    expect([await workers[0].stop(), await server.stop()]).toEqual([0, 0]);
    expect(database(data)).toBeUndefined();
    await untilGone(pid);
    await queue?.stop();
  });
}

describe('with the queue in PostgreSQL', () => farmTests('postgres'));
describeWithProgram('redis-server', 'with the queue in Redis', () => farmTests('redis'));
