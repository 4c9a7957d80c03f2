// Every option is a flag, a field of a request and in OpenAPI, under one name, and means the same in each.
import { readFileSync, writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { build } from 'esbuild';
import { JOB_TYPES, jobOptions, runJob } from '#jobs';
import { makeClip, serve, stopProcessesAfterAll } from '../service/harness.js';
import { molecast, molecastReport, scratchFolder } from '../support/environment.js';

/** A request gives assets for these paths. */
const ASSET_FIELDS = { input: 'assetId', inputs: 'assetIds', edl: 'edlId', image: 'imageId', reels: 'reels' };
const NOT_FOR_HTTP = {
  conform: ['media'],
  decode: ['soft', 'side', 'audio', 'audioSide'],
  encode: ['side', 'rawSize', 'rawRate', 'rawFields', 'audioSide'],
  repair: ['soft'],
};
const SERVICE_FIELDS = ['type', 'name', 'reel', 'priority', 'webhook', 'format'];
const ALIASES = { transcode: ['gopLength'], conform: ['start'] };
const SINGULAR_FLAGS = { reels: 'reel', starts: 'start' };
const ARGUMENTS = ['input', 'inputs', 'edl'];

stopProcessesAfterAll();
const scratch = scratchFolder();
const clip = scratch('a.ts');
let api;
let assetId;
let requests;

beforeAll(async () => {
  ({ api } = await serve(scratch('data'), ['--threads', 1]));
  makeClip(clip, { seconds: 1, size: '176x144', rate: '800k' });
  assetId = (await api.ingest(readFileSync(clip), { name: 'a.ts', reel: 'A' })).id;
  const { JobRequest } = (await api.get('/docs-json')).components.schemas;
  requests = JobRequest.oneOf ?? JobRequest.anyOf;
});

const served = async (request) => api.output((await api.post('/v1/jobs', request)).id);

describe.each(JOB_TYPES)('each option of %s', (type) => {
  const names = async () => Object.keys((await jobOptions(type)).fields);

  test('is a flag', async () => {
    const flags = [...molecast(type, '--help').stdout.matchAll(/^ {2}(?:-\w, )?--([\w-]+)/gm)].map(([, flag]) => flag);
    const offered = flags.map((flag) => flag.replace(/-(\w)/g, (_, letter) => letter.toUpperCase()));
    const wanted = (await names()).filter((name) => !ARGUMENTS.includes(name));
    const own = ['json', 'threads', 'help', ...(type === 'conform' ? ['dryRun'] : [])];
    expect(offered.sort()).toEqual([...wanted.map((name) => SINGULAR_FLAGS[name] ?? name), ...own].sort());
  });

  test('is described in OpenAPI, or else refused in a request', async () => {
    const { properties } = requests.find((request) => request.properties.type.enum[0] === type);
    const refused = ['output', 'force', ...(NOT_FOR_HTTP[type] ?? [])];
    const inRequest = { ...ASSET_FIELDS, audio: 'audioId' };
    const fields = (await names()).filter((name) => !refused.includes(name)).map((name) => inRequest[name] ?? name);
    expect(Object.keys(properties).sort()).toEqual([...fields, ...(ALIASES[type] ?? []), ...SERVICE_FIELDS].sort());
    expect(fields.filter((field) => !/^[A-Z\d].*\.$/.test(properties[field].description))).toEqual([]);
    for (const name of [...refused, 'input', 'inputs', 'edl', 'image', 'audio', 'names', 'durable']) {
      expect(await api.refusal('POST', '/v1/jobs', { type, [name]: clip })).toMatch(
        new RegExp(`^400 .*Unrecognized key: "${name}"`),
      );
    }
  });
});

test('a transcode has the same bytes however it is asked for', async () => {
  molecastReport('transcode', clip, '--bitrate', '0.4M', '--gop', 6, '--program', 1, '-o', scratch('typed.ts'));
  const typed = readFileSync(scratch('typed.ts'));
  for (const options of [
    { bitrate: '0.4M', gop: 6, program: 1 },
    { bitrate: 400_000, gopLength: 6 },
  ]) {
    const spec = { type: 'transcode', input: clip, output: scratch('called.ts'), force: true, ...options };
    const { pictures } = await runJob(spec, { threads: 1 });
    expect(pictures.filter(({ type }) => type === 'I').length).toBeGreaterThan(4);
    expect(readFileSync(spec.output).equals(typed)).toBe(true);
    expect((await served({ type: 'transcode', assetId, ...options })).equals(typed)).toBe(true);
  }
});

test('a request keeps its spelling, and its programme reaches the job', async () => {
  const request = { type: 'transcode', assetId, bitrate: '400k', gopLength: 6, program: 7 };
  const job = await api.ended((await api.post('/v1/jobs', request)).id);
  expect(job.request).toEqual({ ...request, format: 'ts', priority: 50 });
  expect(job.error).toMatch(/programme 7/);
});

test('a conform takes start, like and rate over HTTP', async () => {
  const list = '001  A  B  C  05:00:00:03 05:00:00:20 01:00:00:00 01:00:00:17\n';
  writeFileSync(scratch('cut.edl'), list);
  const flags = ['--reel', `A=${clip}`, '--start', 'A=05:00:00:00', '--like', 'A', '--rate', 25];
  molecastReport('conform', scratch('cut.edl'), ...flags, '-o', scratch('cut.ts'));
  const request = { type: 'conform', edlId: (await api.post('/v1/edls', list)).id, start: { A: '05:00:00:00' } };
  expect((await served({ ...request, like: 'A', rate: 25 })).equals(readFileSync(scratch('cut.ts')))).toBe(true);
  expect(await api.refusal('POST', '/v1/plans', { ...request, like: 'B' })).toMatch(/^422 --like B/);
  const actions = async (rate) => (await api.post('/v1/plans', { ...request, rate })).runs.map(({ action }) => action);
  expect(await actions('25')).toContain('copy');
  expect(await actions('50')).toEqual(['recode']);
  expect(await api.refusal('POST', '/v1/jobs', { ...request, like: 'A\0' })).toBe(
    '400 like: must hold no control character',
  );
  expect(await api.refusal('POST', '/v1/jobs', { ...request, reels: { A: clip } })).toMatch(/^400 reels.A/);
  expect(await api.refusal('POST', '/v1/jobs', { ...request, at: '8,8' })).toMatch(/^422 .* need an --image/);
});

test('the options need nothing of Node', async () => {
  const { metafile } = await build({
    entryPoints: JOB_TYPES.map((type) => `libs/jobs/${type}/options.ts`),
    bundle: true,
    platform: 'browser',
    conditions: ['source'],
    // The console has its own part of this one.
    external: ['#support'],
    format: 'esm',
    outdir: scratch('browser'),
    metafile: true,
  });
  const libraries = Object.keys(metafile.inputs).flatMap((path) => /^libs\/(\w+)/.exec(path)?.[1] ?? []);
  expect(new Set(libraries)).toEqual(new Set(['jobs', 'timecode']));
});

test("--version is the package's", () => {
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  expect(molecast('--version')).toMatchObject({ status: 0, stdout: `${version}\n` });
});
