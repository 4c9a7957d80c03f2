import { createHmac, randomUUID } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { Edl } from '../../../apps/api/edls/edls.schemas.js';
import { Job } from '../../../apps/api/jobs/jobs.schemas.js';
import { ffmpeg, molecastReport } from '../../support/environment.js';
import { SECRET } from './listener.js';

const EDL = `TITLE: CAFÉ
001  A  V  C  10:00:00:02 10:00:01:20 01:00:00:00 01:00:01:18
002  Z  V  C  10:00:00:00 10:00:00:10 01:00:01:18 01:00:02:03
`;

export function jobTests(site) {
  const { scratch } = site;
  const transcode = (more = {}) => ({
    type: 'transcode',
    assetId: site.asset.id,
    bitrate: 700_000,
    effort: 'fast',
    ...more,
  });
  const hooked = async (path) => `http://${await site.listener.host}${path}`;

  test('a job streams its progress, and its output is an asset with a lineage', async () => {
    const { id } = await site.api.post('/v1/jobs', transcode({ reel: 'SMALL' }));
    const stream = (await site.api.get(`/v1/jobs/${id}/events`)).toString();
    const events = [...stream.matchAll(/^data: (.*)$/gm)].map(([, data]) => JSON.parse(data));
    const shares = events.map(({ progress }) => progress);
    expect([shares[0] < 1, shares]).toEqual([true, shares.toSorted((a, b) => a - b)]);
    const job = Job.parse(events.at(-1));
    expect(job).toMatchObject({ status: 'completed', progress: 1, report: { output: 'a-transcode.ts', frames: 50 } });
    expect((await site.api.get(`/v1/jobs/${id}/report`)).pictures).toHaveLength(50);
    expect(await site.api.ingested(job.outputAssetId)).toMatchObject({
      reel: 'SMALL',
      jobId: id,
      proxy: { frames: 50 },
    });
    expect(await site.api.get(`/v1/assets/${job.outputAssetId}/lineage`)).toMatchObject({
      madeBy: id,
      sources: [site.asset.id],
    });
    expect(await site.api.get(`/v1/assets/${site.asset.id}/lineage`)).toMatchObject({
      usedBy: [id],
      derived: [job.outputAssetId],
    });
    expect(await site.api.refusal('POST', `/v1/jobs/${id}/cancel`)).toBe('409 the job has completed already');
  });

  test('an idempotency key makes one job, however many ask at once', async () => {
    const client = site.api.with({ 'idempotency-key': 'order 66' });
    const request = { type: 'decode', assetId: site.asset.id, format: 'wav' };
    const jobs = await Promise.all(Array.from({ length: 8 }, () => client.post('/v1/jobs', request)));
    expect(new Set(jobs.map(({ id }) => id)).size).toBe(1);
    expect(await client.refusal('POST', '/v1/jobs', transcode())).toMatch(
      `409 that Idempotency-Key made job ${jobs[0].id}`,
    );
    expect((await site.api.output(jobs[0].id)).toString('latin1', 8, 12)).toBe('WAVE');
  });

  test('a higher priority goes first', async () => {
    const submit = async (priority) => (await site.api.post('/v1/jobs', transcode({ priority }))).id;
    const ids = [await submit(50), await submit(10), await submit(90)];
    const [, low, high] = await Promise.all(ids.map(site.api.ended));
    expect([low.status, high.finishedAt < low.finishedAt]).toEqual(['completed', true]);
  });

  test('bad input fails a job at once, by name, and its webhook is signed and retried', async () => {
    const { id } = await site.api.post('/v1/jobs', transcode({ bitrate: 1000, webhook: await hooked('/flaky') }));
    const job = await site.api.when(`/v1/jobs/${id}`, ({ webhookStatus }) => webhookStatus === 'delivered');
    expect(job.error).toMatch(/^a\.ts: 1 kbit\/s is too low/);
    expect(
      site.server.said.split('\n').filter((line) => line.includes(id) && line.includes('task failed')),
    ).toHaveLength(1);
    const calls = site.listener.calls.filter(({ url }) => url === '/flaky');
    expect(calls.map(({ headers }) => headers['webhook-id'])).toEqual(Array(3).fill(`${id}-1`));
    const { headers, body } = calls[2];
    const signature = createHmac('sha256', SECRET)
      .update(`${id}-1.${headers['webhook-timestamp']}.${body}`)
      .digest('base64');
    expect([headers['webhook-signature'], JSON.parse(body)]).toMatchObject([
      `v1,${signature}`,
      { type: 'job.failed', data: { id } },
    ]);
  });

  test('webhooks go to allowed hosts only, and follow no redirection', async () => {
    const { host } = new URL(site.api.url);
    expect(await site.api.refusal('POST', '/v1/jobs', transcode({ webhook: `http://${host}/health` }))).toBe(
      `422 webhook: ${host} is not in MOLECAST_WEBHOOK_HOSTS`,
    );
    const { id } = await site.api.post('/v1/jobs', transcode({ bitrate: 1000, webhook: await hooked('/moved') }));
    await site.api.when(`/v1/jobs/${id}`, ({ webhookStatus }) => webhookStatus === 'delivered');
    expect(site.listener.calls.map(({ url }) => url).filter((url) => url !== '/flaky')).toEqual(['/moved', '/moved']);
  });

  test('a request that cannot work is refused with its field', async () => {
    const refusal = (body) => site.api.refusal('POST', '/v1/jobs', body);
    expect(await refusal(transcode({ assetId: randomUUID() }))).toMatch('422 assetId: no asset has the id');
    expect(await refusal(transcode({ bitrate: undefined }))).toBe('422 a transcode needs a bitrate or a preset');
    expect(await refusal(transcode({ preset: 'vhs' }))).toMatch(/^422 preset: choose from dvb-sd/);
    expect(await refusal(transcode({ output: '/tmp/x.ts' }))).toMatch(/^400 .*output/);
    expect(await refusal({ type: 'logo', assetId: site.asset.id, imageId: site.asset.id })).toBe(
      '422 imageId: a.ts is video, not image',
    );
  });

  test('an EDL reads the same however it was saved, and says which reels are missing', async () => {
    const clean = Edl.parse(await site.api.post('/v1/edls', EDL));
    expect(clean).toMatchObject({ title: 'CAFÉ', rate: '25', reels: { A: site.asset.id }, missing: ['Z'] });
    for (const bytes of [Buffer.from(`\ufeff${EDL.replaceAll('\n', '\r\n')}`, 'utf16le'), Buffer.from(EDL, 'latin1')]) {
      const { id, title, events } = await site.api.post('/v1/edls', bytes);
      expect([title, events]).toEqual([clean.title, clean.events]);
      expect(await site.api.get(`/v1/edls/${id}/content`)).toEqual(bytes);
      await site.api.ok('DELETE', `/v1/edls/${id}`);
    }
    const conform = { type: 'conform', edlId: clean.id };
    expect((await site.api.send('POST', '/v1/jobs', conform)).json.faults).toEqual([
      { line: 3, message: 'no asset has the reel Z' },
    ]);
    const plan = await site.api.post('/v1/plans', { ...conform, reels: { Z: site.asset.id } });
    writeFileSync(scratch('plan.edl'), EDL);
    const { runs } = molecastReport(
      'conform',
      scratch('plan.edl'),
      '--reel',
      `A=${site.clip}`,
      '--reel',
      `Z=${site.clip}`,
      '--dry-run',
    );
    expect(plan).toMatchObject({
      frames: 53,
      runs: runs.map(({ action, from, frames }) => ({ action, from, frames })),
    });
    const { status, json } = await site.api.send('POST', '/v1/edls', EDL.replace('01:00:02:03', '01:00:02:33'));
    expect([status, json.faults[0].line]).toEqual([422, 3]);
  });

  test('an EDL takes its rate from its reels, MPEG first, and reads each source at its own', async () => {
    ffmpeg('-f', 'lavfi', '-i', 'testsrc2=s=32x32:r=50', '-t', 1, '-pix_fmt', 'yuv420p', scratch('fast.y4m'));
    await site.api.ingest(readFileSync(scratch('fast.y4m')), { reel: 'FAST' });
    expect(
      (await site.api.post('/v1/edls', '001  FAST  V  C  00:00:00:00 00:00:00:10 01:00:00:00 01:00:00:10\n')).rate,
    ).toBe('50');
    const { id, rate } = await site.api.post(
      '/v1/edls',
      `001  FAST  V  C  00:00:00:30 00:00:00:40 01:00:00:00 01:00:00:05
002  A  V  C  10:00:00:00 10:00:00:10 01:00:00:05 01:00:00:15
`,
    );
    expect([rate, (await site.api.post('/v1/plans', { type: 'conform', edlId: id })).frames]).toEqual(['25', 15]);
  });

  test('mosaic, retime, stuff, encode and repair give the bytes that the command line does', async () => {
    const feed = scratch('quarter.h261');
    ffmpeg(
      '-f',
      'lavfi',
      '-i',
      'testsrc2=s=176x144:r=30000/1001',
      '-frames:v',
      6,
      '-pix_fmt',
      'yuv420p',
      '-q:v',
      12,
      feed,
    );
    const { id } = await site.api.ingest(readFileSync(feed));
    const damaged = readFileSync(site.clip)
      .subarray(0, 600 * 188)
      .fill(0x55, 200 * 188 + 20, 201 * 188);
    writeFileSync(scratch('damaged.ts'), damaged);
    for (const [request, args, output] of [
      [{ type: 'mosaic', assetIds: [id, id, id, id] }, [feed, feed, feed, feed], 'mosaic.h261'],
      [{ type: 'retime', assetId: id, rate: 25, format: 'y4m' }, [feed, '--rate', 25], 'retime.y4m'],
      [{ type: 'stuff', assetId: id, bitrate: '1920k' }, [feed, '--bitrate', '1920k'], 'stuff.h261'],
      [
        { type: 'encode', assetId: id, gop: 4, bFrames: 1, vbr: true },
        [feed, '--gop', 4, '--b-frames', 1, '--vbr'],
        'encode.ts',
      ],
      [{ type: 'repair', assetId: (await site.api.ingest(damaged)).id }, [scratch('damaged.ts')], 'repair.ts'],
    ]) {
      molecastReport(request.type, ...args, '-o', scratch(output), '--threads', 1);
      const served = await site.api.output((await site.api.post('/v1/jobs', request)).id);
      expect([output, served.equals(readFileSync(scratch(output)))]).toEqual([output, true]);
    }
  });
}
