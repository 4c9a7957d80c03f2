import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createReadStream, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { request } from 'node:http';
import { resolve } from 'node:path';
import { Readable } from 'node:stream';
import { json } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Asset, Job, Page } from '../../apps/api/contract.js';
import { cached, CORPUS, FFMPEG, measure, MOLECAST, quoted, type Row, scratch, type Suite } from '../harness.js';

const LOOK_UPS = 2000;
const BURST_JOBS = 200;
const MEBIBYTE = 2 ** 20;
const UPLOAD_MEBIBYTES = 2048;
const LONG_SECONDS = 3 * 3600;
const SOURCE = `${CORPUS}/mpeg2/dvb_bbc_704x576i_dvbsub.ts`;

interface Started {
  pid: number;
  /** Its first line. */
  said: string;
  stop(): Promise<unknown>;
}

async function start(...args: string[]): Promise<Started> {
  const env = { ...process.env, DATABASE_URL: '', REDIS_URL: '', MOLECAST_MEDIA: '', MOLECAST_LOG_LEVEL: 'error' };
  const child = spawn(process.execPath, [resolve('dist/molecast.js'), ...args], {
    env,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(child, 'exit');
  const [said] = await Promise.race([
    once(child.stdout, 'data'),
    exited.then(() => Promise.reject(new Error(`${args[0]} did not start`))),
  ]);
  function stop(): Promise<unknown> {
    child.kill();
    return exited;
  }
  return { pid: child.pid ?? 0, said: String(said).trim(), stop };
}

class Farm {
  private readonly workers: Started[] = [];
  private readonly url: string;

  constructor(
    private readonly server: Started,
    private readonly data: string,
  ) {
    this.url = `${server.said.split(' ').at(-1)}/v1`;
  }

  async addWorker(): Promise<void> {
    this.workers.push(await start('worker', '--data', this.data, '--threads', '1'));
  }

  async call<Answer>(path: string, body?: object): Promise<Answer> {
    const response = await fetch(this.url + path, body && { method: 'POST', body: JSON.stringify(body) });
    if (!response.ok) throw new Error(`${path}: ${await response.text()}`);
    return response.json() as Promise<Answer>;
  }

  async upload(content: Readable): Promise<Asset> {
    const outgoing = request(`${this.url}/assets`, { method: 'POST' });
    const [[response]] = await Promise.all([once(outgoing, 'response'), pipeline(content, outgoing)]);
    if (response.statusCode !== 201) throw new Error(`an upload was answered with ${response.statusCode}`);
    return json(response) as Promise<Asset>;
  }

  /** Waits until nothing is queued, running or being ingested. */
  async idle(): Promise<void> {
    for (const list of ['jobs?status=queued', 'jobs?status=running', 'assets?status=ingesting']) {
      while ((await this.call<Page<unknown>>(`/${list}&limit=1`)).total) await sleep(250);
    }
  }

  /** Seconds from the submission until the client hears that it has completed. */
  async time(job: object): Promise<number> {
    await this.idle();
    const startMs = performance.now();
    const { id } = await this.call<Job>('/jobs', job);
    await (await fetch(`${this.url}/jobs/${id}/events`)).text();
    const seconds = (performance.now() - startMs) / 1000;
    const { outputAssetId, error } = await this.call<Job>(`/jobs/${id}`);
    if (!outputAssetId) throw new Error(`a job failed: ${error}`);
    await fetch(`${this.url}/assets/${outputAssetId}`, { method: 'DELETE' });
    // The ingest of that output stops at its next heartbeat.
    await sleep(600);
    return seconds;
  }

  serverMegabytes(): number {
    return Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${this.server.pid}/status`, 'utf8'))?.[1]) / 1024;
  }

  async stop(): Promise<void> {
    await Promise.all(this.workers.map((worker) => worker.stop()));
    await this.server.stop();
  }
}

const verdict = (holds: boolean, bar: string): string => `${holds ? 'within' : 'MISSES'} the bar of ${bar}`;

async function* workerRows(farm: Farm, file: string, transcode: object): AsyncGenerator<Row> {
  const cli = measure(
    `${MOLECAST} transcode ${quoted(file)} --bitrate 3M --threads 1 --force -o ${quoted(scratch('service-cli.ts'))}`,
  );
  const one = await farm.time(transcode);
  yield {
    name: 'A queued transcode of 80 s of SD, on one thread',
    ours: `${one.toFixed(2)} s`,
    peer: `command line: ${cli.seconds.toFixed(2)} s`,
    note: verdict(one <= 2 + 1.15 * cli.seconds, '2 s plus 15%'),
  };
  // A worker's first job also compiles the codec, so each side is given two.
  const alone = Math.min(one, await farm.time(transcode));
  const long = cached(
    'service-400s.ts',
    (output) => `${FFMPEG} -stream_loop 4 -i ${quoted(file)} -c copy ${quoted(output)}`,
  );
  const longTranscode = { ...transcode, assetId: (await farm.upload(createReadStream(long))).id };
  const longAlone = await farm.time(longTranscode);
  await farm.addWorker();
  const two = Math.min(await farm.time(transcode), await farm.time(transcode));
  yield scalingRow('The same on two one-thread workers, best of two', alone, two);
  yield scalingRow('Five times as much on two one-thread workers', longAlone, await farm.time(longTranscode));
}

function scalingRow(name: string, alone: number, two: number): Row {
  const note = `${(alone / two).toFixed(2)}x; ${verdict(alone / two >= 1.7, '1.7x')}`;
  return { name, ours: `${two.toFixed(2)} s`, peer: `one worker: ${alone.toFixed(2)} s`, note };
}

async function lookUpRow(farm: Farm, transcode: object): Promise<Row> {
  // An index's size depends on the number of frames alone, so small pictures serve.
  const long = cached(
    'service-3h.m2v',
    (output) =>
      `${FFMPEG} -f lavfi -i color=s=16x16:r=25 -t ${LONG_SECONDS} ` +
      `-c:v mpeg2video -g 12 -bf 2 -threads 1 ${quoted(output)}`,
  );
  const { id } = await farm.upload(createReadStream(long));
  await farm.idle();
  const job = await farm.call<Job>('/jobs', transcode);
  while ((await farm.call<Job>(`/jobs/${job.id}`)).progress === 0) await sleep(50);
  const times: number[] = [];
  while (
    times.length < LOOK_UPS &&
    (times.length % 50 || (await farm.call<Job>(`/jobs/${job.id}`)).status === 'running')
  ) {
    const second = (times.length * 7919) % LONG_SECONDS;
    const startMs = performance.now();
    await farm.call(`/assets/${id}/index?timecode=${new Date(1000 * second).toISOString().slice(11, 19)}:07`);
    times.push(performance.now() - startMs);
  }
  times.sort((a, b) => a - b);
  const median = times[Math.floor(0.5 * times.length)];
  const p99 = times[Math.floor(0.99 * times.length)];
  return {
    name: `${times.length} index look-ups in a 3-hour asset, while two workers transcode`,
    ours: `median ${median.toFixed(1)} ms, p99 ${p99.toFixed(1)} ms`,
    note: verdict(p99 < 20, '20 ms'),
  };
}

async function burstRow(farm: Farm): Promise<Row> {
  const clip = cached(
    'service-short.m2v',
    (output) => `${FFMPEG} -f lavfi -i testsrc2=s=176x144:r=25 -t 0.48 -b:v 1M ${quoted(output)}`,
  );
  const { id: assetId } = await farm.upload(createReadStream(clip));
  await farm.idle();
  const startMs = performance.now();
  const submit = (): Promise<Job> => farm.call('/jobs', { type: 'transcode', assetId, bitrate: '200k' });
  const jobs = await Promise.all(Array.from({ length: BURST_JOBS }, submit));
  await farm.idle();
  const seconds = (performance.now() - startMs) / 1000;
  const ended = await Promise.all(jobs.map(({ id }) => farm.call<Job>(`/jobs/${id}`)));
  const outputs = new Set(ended.flatMap(({ outputAssetId }) => outputAssetId ?? [])).size;
  return {
    name: `${BURST_JOBS} small jobs submitted at once`,
    ours: `${outputs} completed and ingested in ${seconds.toFixed(1)} s`,
    note: verdict(outputs === BURST_JOBS, 'none lost'),
  };
}

async function uploadRow(farm: Farm): Promise<Row> {
  const chunk = Buffer.alloc(MEBIBYTE, 'molecast');
  const megabytes: number[] = [];
  function* content(): Generator<Buffer> {
    for (let n = 0; n < UPLOAD_MEBIBYTES; n++) {
      if (n % 16 === 0) megabytes.push(farm.serverMegabytes());
      yield chunk;
    }
  }
  const startMs = performance.now();
  const { sizeBytes } = await farm.upload(Readable.from(content()));
  const seconds = (performance.now() - startMs) / 1000;
  const early = Math.max(...megabytes.slice(0, megabytes.length / 8)).toFixed(0);
  const peak = Math.max(...megabytes).toFixed(0);
  return {
    name: `An upload of ${sizeBytes / 2 ** 30} GiB`,
    ours: `${seconds.toFixed(1)} s; the server peaks at ${peak} MB`,
    note: `${megabytes[0].toFixed(0)} MB before it, and ${early} MB in its first eighth`,
  };
}

export const suite: Suite = async function* () {
  const file = cached(
    'service-80s.ts',
    (output) =>
      `${FFMPEG} -v fatal -stream_loop -1 -i ${quoted(SOURCE)} -map 0:v -map 0:a:0 -t 80 ` +
      `-c:v mpeg2video -g 12 -bf 2 -flags +ildct+ilme -b:v 6M -minrate 6M -maxrate 6M -bufsize 1835k ` +
      `-c:a mp2 ${quoted(output)}`,
  );
  const data = mkdtempSync(scratch('service-'));
  const farm = new Farm(await start('serve', '--data', data, '--port', '0', '--threads', '0'), data);
  try {
    await farm.addWorker();
    const transcode = { type: 'transcode', assetId: (await farm.upload(createReadStream(file))).id, bitrate: '3M' };
    await farm.idle();
    yield* workerRows(farm, file, transcode);
    yield await lookUpRow(farm, transcode);
    yield await burstRow(farm);
    yield await uploadRow(farm);
  } finally {
    await farm.stop();
    rmSync(data, { recursive: true });
  }
};
