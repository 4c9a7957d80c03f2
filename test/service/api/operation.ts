import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from '@jest/globals';
import pg from 'pg';
import { Asset } from '../../../apps/api/assets/assets.schemas.js';
import { Job } from '../../../apps/api/jobs/jobs.schemas.js';
import { CLI, describeWithProgram } from '../../support/environment.js';
import { database, filesUnder, freePort, Process, redis, serve, until } from '../harness.js';

const FROZEN = 'test/service/frozen/v1';
/** The key whose hash is in the frozen catalogue. */
const FROZEN_KEY = 'mc_frozen-sample';

async function sql(url, text) {
  const client = new pg.Client(url);
  await client.connect();
  await client.query(text).finally(() => client.end());
}

async function command(settings, ...args) {
  const started = new Process([process.execPath, CLI, ...args], settings);
  return { status: await started.exited, said: started.said.trim() };
}

/**
 * A command that gives what it runs a small disk at `folder`; where the system allows none, a small limit on each file.
 */
function smallDisk(folder) {
  const mounted = ['unshare', '-rm', 'sh', '-c', 'mount -t tmpfs -o size=3m tmpfs "$0" && exec "$@"', folder];
  const isMounted = spawnSync(mounted[0], [...mounted.slice(1), 'true']).status === 0;
  return { isMounted, wrapper: isMounted ? mounted : ['bash', '-c', 'ulimit -f 3000 && exec "$@"', 'bash'] };
}

export function operationTests(site) {
  const { scratch } = site;
  async function newDatabase(name) {
    await sql(database(scratch('data')).url, `CREATE DATABASE ${name}`);
    return database(scratch('data'), name).url;
  }

  test('health, metrics and Bull Board answer, and the log is JSON', async () => {
    expect(await site.api.get('/health')).toEqual({
      status: 'ok',
      parts: { database: true, queue: true, media: true },
    });
    const metrics = (await site.api.get('/metrics')).toString();
    expect(metrics).toMatch(/^molecast_assets\{status="ready"\} [1-9]/m);
    expect(metrics).toMatch(
      /^molecast_http_request_seconds_count\{method="POST",route="\/v1\/assets",status="201"\} [1-9]/m,
    );
    expect((await site.api.get('/queues/api/queues')).queues.map(({ name }) => name)).toEqual(['media', 'webhooks']);
    const lines = site.server.said
      .trim()
      .split('\n')
      .filter((line) => !line.startsWith('molecast is listening'));
    expect(lines.map((line) => JSON.parse(line)).filter(({ level }) => level !== 'warn')).toEqual([]);
  });

  test('a second server on one data folder is refused, and disturbs nothing', async () => {
    const { status, said } = await command({}, 'serve', '--data', scratch('data'), '--port', 0);
    expect([status, said]).toEqual([1, `molecast: ${scratch('data')}: another molecast server is using it`]);
    expect((await site.api.get('/health')).status).toBe('ok');
  });

  test('a server that cannot start says why in one line, and leaves no database running', async () => {
    const data = scratch('refused');
    const { port } = new URL(site.api.url);
    expect(await command({}, 'serve', '--data', data, '--port', port)).toEqual({
      status: 1,
      said: `molecast: port ${port} is in use; choose another with --port`,
    });
    expect(database(data)).toBeUndefined();
    expect(await command({ MOLECAST_MEDIA: scratch('data/media') }, 'serve', '--data', data, '--port', 0)).toEqual({
      status: 1,
      said: `molecast: ${scratch('data/media')}: is the media folder of another database`,
    });
    expect(database(data)).toBeUndefined();
  });

  test('SIGTERM ends the event streams and closes the port, but lets an upload finish', async () => {
    const data = scratch('draining');
    const server = await serve(data, ['--threads', 1]);
    const events = await fetch(`${server.api.url}/v1/events`);
    const half = Buffer.alloc(100_000);
    const upload = server.api.startUpload(half);
    await until('the upload to start', () => filesUnder(`${data}/media/assets`).length);
    const exited = server.stop();
    await events.text();
    await expect(server.api.get('/health')).rejects.toMatchObject({ code: expect.stringMatching(/^ECONN/) });
    const [response] = await once(upload.end(half), 'response');
    expect([response.resume().statusCode, await exited, database(data)]).toEqual([201, 0, undefined]);
  });

  test("one rate limit covers the routes, the console's files and the documentation", async () => {
    const settings = { DATABASE_URL: await newDatabase('limited'), MOLECAST_REQUESTS_PER_SECOND: '1' };
    const server = await serve(scratch('limited'), ['--threads', 0], settings);
    for (const path of ['/health', '/', '/docs']) {
      const { headers, json } = await until(`${path} to be refused`, async () => {
        const answer = await server.api.send('GET', path);
        return answer.status === 429 && answer;
      });
      expect([headers['retry-after'], json.detail]).toEqual(['1', 'an address may make 1 requests a second']);
    }
    expect(await server.stop()).toBe(0);
  });

  async function fillDisk(name, queue = {}) {
    mkdirSync(scratch(name));
    const { isMounted, wrapper } = smallDisk(scratch(name));
    const settings = {
      ...queue,
      DATABASE_URL: await newDatabase(name),
      MOLECAST_MEDIA: scratch(name),
      MOLECAST_RESERVE_BYTES: '0',
    };
    const server = await serve(scratch('unused'), ['--threads', 1], settings, wrapper);
    const { api } = server;
    const asset = await api.ingest(readFileSync(site.clip));
    const files = () => filesUnder(`${isMounted ? `/proc/${server.child.pid}/root` : ''}${scratch(name)}`);
    const before = files();
    const chunked = api.with({ 'transfer-encoding': 'chunked', connection: 'keep-alive' });
    expect(await chunked.refusal('POST', '/v1/assets', Buffer.alloc(4e6))).toBe('507 the disk is full');
    const { id } = await api.post('/v1/jobs', { type: 'decode', assetId: asset.id, plain: true });
    expect((await api.ended(id)).error).toMatch(isMounted ? 'upload-decode.y4m: the disk is full' : 'too large');
    expect(server.said.match(/task failed/g)).toHaveLength(4);
    await until('the scratch files to go', () => files().length === before.length);
    expect(files()).toEqual(before);
    await api.output(
      (await api.post('/v1/jobs', { type: 'decode', assetId: asset.id, format: 'wav', audioBits: 16 })).id,
    );
    expect(await server.stop()).toBe(0);
  }

  test('a full disk refuses an upload and fails a job, and leaves room for the next', () => fillDisk('small'));

  describeWithProgram('redis-server', 'with the queue in Redis', () => {
    test('a full disk does the same', async () => {
      const port = await freePort();
      const queue = await redis(port);
      await fillDisk('small_redis', { REDIS_URL: `redis://127.0.0.1:${port}` });
      await queue.stop();
    });
  });

  test("the embedded PostgreSQL is release 0.1's major version, as no other can open its data", () => {
    expect(readFileSync(scratch('data/postgres/PG_VERSION'), 'utf8')).toBe('18\n');
  });

  describe('on a catalogue that release 0.1 stored, with keys', () => {
    let settings, server, admin;
    beforeAll(async () => {
      cpSync(`${FROZEN}/media`, scratch('frozen'), { recursive: true });
      settings = {
        DATABASE_URL: await newDatabase('frozen'),
        MOLECAST_MEDIA: scratch('frozen'),
        MOLECAST_REQUIRE_KEYS: 'true',
      };
      await sql(settings.DATABASE_URL, readFileSync(`${FROZEN}/catalogue.sql`, 'utf8'));
      server = await serve(scratch('unused'), ['--threads', 1], settings);
      admin = server.api.with({ authorization: `Bearer ${FROZEN_KEY}` });
    });

    test('everything in it opens, and its queued job runs', async () => {
      const [queued, done] = (await admin.get('/v1/jobs')).items.map((job) => Job.parse(job));
      expect((await admin.get(`/v1/jobs/${done.id}/report`)).pictures).toHaveLength(4);
      const [source] = done.inputAssetIds;
      const at = (part) => admin.get(`/v1/assets/${source}${part}`);
      expect(Asset.parse(await at(''))).toMatchObject({
        reel: 'A',
        video: { frames: 4 },
        tracks: [{ name: 'video' }, { name: 'audio-1' }],
      });
      expect(await at('/index?timecode=10:00:00:01')).toMatchObject({ frame: 1, type: 'B' });
      expect((await at('/frame?frame=1')).readUInt32BE(16)).toBe(32);
      for (const part of ['/proxy', '/proxy/sound', '/tracks/video', '/tracks/audio-1']) {
        expect((await at(`${part}/index`)).offsets.at(-1)).toBe((await at(part)).length);
      }
      expect((await at('/lineage')).derived).toContain(done.outputAssetId);
      expect((await admin.get(`/v1/edls/${(await admin.get('/v1/edls')).items[0].id}`)).reels).toEqual({ A: source });
      expect((await admin.output(queued.id)).toString('latin1', 0, 17)).toBe('YUV4MPEG2 W32 H32');
    });

    test('keys are needed, can be read-only, and can be revoked', async () => {
      const statuses = (client, ...paths) =>
        Promise.all(paths.map(async (path) => (await client.send('GET', path)).status));
      const guarded = [
        '/v1/assets',
        '/V1/assets',
        '/metrics',
        '/v1/nothing',
        '/queues',
        '/queues/api/queues',
        '/v1/events/../assets',
        '/docs/../v1/assets',
      ];
      expect(await statuses(server.api, ...guarded, '/health', '/docs-json')).toEqual([
        ...guarded.map(() => 401),
        200,
        200,
      ]);
      const { said: key } = await command(settings, 'keys', 'create', 'viewer', '--read-only');
      const [cookie] = (await server.api.send('POST', '/v1/session', { key })).headers['set-cookie'];
      expect(cookie).toMatch(/HttpOnly; SameSite=Strict/);
      const viewer = server.api.with({ cookie: cookie.split(';')[0] });
      expect(await statuses(viewer, '/v1/assets', '/queues/api/queues')).toEqual([200, 200]);
      expect(await statuses(server.api.with({ cookie: 'molecast_key=j:{}' }), '/v1/assets')).toEqual([401]);
      expect(await viewer.refusal('POST', '/v1/assets', 'x')).toBe('403 that key is read-only');
      await command(settings, 'keys', 'revoke', 'viewer');
      expect(await statuses(viewer, '/v1/assets')).toEqual([401]);
    });

    test("a worker refuses another media folder, and a later release's database", async () => {
      await server.stop();
      expect((await command({ ...settings, MOLECAST_MEDIA: scratch('data/media') }, 'worker')).said).toMatch(
        'is the media folder of another',
      );
      await sql(
        settings.DATABASE_URL,
        "INSERT INTO migrations (timestamp, name) VALUES (9999999999999, 'Future9999999999999')",
      );
      expect((await command(settings, 'worker')).said).toMatch('belongs to a later molecast');
    });
  });
}
