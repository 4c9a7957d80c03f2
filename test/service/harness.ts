import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { request } from 'node:http';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll } from '@jest/globals';
import { CLI, ffmpeg } from '../support/environment.js';

const QUICK = { MOLECAST_LEASE_SECONDS: '2', MOLECAST_RETRY_SECONDS: '0.05', MOLECAST_LOG_LEVEL: 'warn' };
const running = new Set<Process>();
const dataFolders = new Set<string>();

/** Asks until the answer is truthy. */
export async function until(what, ask, limitMs = 90_000) {
  let pauseMs = 10;
  for (const deadline = Date.now() + limitMs; Date.now() < deadline; await sleep(pauseMs)) {
    const answer = await ask();
    if (answer) return answer;
    pauseMs = Math.min(pauseMs + 4, 200);
  }
  throw new Error(`gave up waiting for ${what}\n${[...running].map(({ said }) => said.slice(-2000)).join('\n')}`);
}

/** For a process that is not the test's child, and so may linger unreaped. */
export function untilGone(pid) {
  return until(
    `process ${pid} to be gone`,
    () => {
      try {
        return !process.kill(pid, 0) || readFileSync(`/proc/${pid}/cmdline`).length === 0;
      } catch {
        return true;
      }
    },
    20_000,
  );
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** The test's environment, without any settings of the service that the developer has. */
export function environment(settings = {}) {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(MOLECAST_|DATABASE_URL|REDIS_URL)/.test(name));
  return { ...Object.fromEntries(inherited), ...settings };
}

export class Process {
  said = '';

  constructor([program, ...args], settings = {}) {
    this.child = spawn(program, args.map(String), { env: environment(settings), stdio: ['ignore', 'pipe', 'pipe'] });
    for (const stream of [this.child.stdout, this.child.stderr]) stream.on('data', (text) => (this.said += text));
    this.exited = once(this.child, 'exit').then(([code]) => {
      running.delete(this);
      return code;
    });
    running.add(this);
  }

  says(pattern) {
    return until(pattern, () => {
      if (!running.has(this)) throw new Error(`it exited, saying: ${this.said}`);
      return pattern.exec(this.said);
    });
  }

  stop(signal = 'SIGTERM') {
    this.child.kill(signal);
    return this.exited;
  }
}

/** A server with a client for it. `wrapper` is a command that runs the rest of its arguments. */
export async function serve(data, args = [], settings = {}, wrapper = []) {
  dataFolders.add(data);
  const server = new Process([...wrapper, process.execPath, CLI, 'serve', '--data', data, '--port', 0, ...args], {
    ...QUICK,
    ...settings,
  });
  const [, url] = await server.says(/listening on (\S+)\n/);
  return Object.assign(server, { api: new Client(url) });
}

export async function work(args = [], settings = {}) {
  const worker = new Process([process.execPath, CLI, 'worker', '--threads', 1, ...args], { ...QUICK, ...settings });
  await worker.says(/taking tasks/);
  return worker;
}

export async function redis(port) {
  const server = new Process(['redis-server', '--bind', '127.0.0.1', '--port', port, '--save', '']);
  await server.says(/Ready to accept/);
  return server;
}

/** The embedded database of a data folder, while it runs. */
export function database(data, name = 'postgres') {
  const path = join(data, 'postgres/postmaster.pid');
  if (!existsSync(path)) return undefined;
  const [pid, , , port] = readFileSync(path, 'utf8').split('\n');
  return {
    pid: Number(pid),
    url: `postgres://molecast:${readFileSync(join(data, 'postgres.password'))}@127.0.0.1:${port}/${name}`,
  };
}

/** Call it before `scratchFolder`. However the tests end, their processes do. */
export function stopProcessesAfterAll() {
  afterAll(async () => {
    await Promise.all([...running].map((started) => started.stop('SIGKILL')));
    for (const data of dataFolders) {
      const left = database(data);
      if (left) process.kill(left.pid, 'SIGQUIT');
      await until('the database to stop', () => !database(data));
    }
  });
}

export function filesUnder(folder) {
  const entries = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  return entries.map((entry) => join(entry.parentPath, entry.name).slice(folder.length + 1)).sort();
}

/** A transport stream with Layer II sound, whose timecode starts at 10:00:00:00. */
export function makeClip(path, { seconds = 2, size = '352x288', source = 'testsrc2', rate = '1500k', grain = 0 } = {}) {
  const pictures = `${source}=s=${size}:r=25${grain ? `,noise=alls=${grain}:allf=t` : ''}`;
  ffmpeg(
    '-f',
    'lavfi',
    '-i',
    pictures,
    '-f',
    'lavfi',
    '-i',
    'sine=f=440:r=48000:b=4',
    '-t',
    seconds,
    '-c:v',
    'mpeg2video',
    '-g',
    12,
    '-bf',
    2,
    '-b:v',
    rate,
    '-minrate',
    rate,
    '-maxrate',
    rate,
    '-bufsize',
    '900k',
    '-threads',
    1,
    '-pix_fmt',
    'yuv420p',
    '-timecode',
    '10:00:00:00',
    '-c:a',
    'mp2',
    '-b:a',
    '128k',
    '-ac',
    2,
    path,
  );
  return path;
}

export class Client {
  constructor(
    readonly url,
    readonly headers = {},
  ) {}

  with(headers) {
    return new Client(this.url, { ...this.headers, ...headers });
  }

  /** Node's own client, as fetch will not send another Host. */
  async send(method, path, body?) {
    const outgoing = request(this.url + path, { method, headers: this.headers, agent: false });
    outgoing.end(
      body === undefined || typeof body === 'string' || ArrayBuffer.isView(body) ? body : JSON.stringify(body),
    );
    const [response] = await once(outgoing, 'response');
    outgoing.on('error', () => undefined);
    const bytes = Buffer.concat(await response.toArray());
    const json = /json/.test(response.headers['content-type']) ? JSON.parse(bytes.toString()) : undefined;
    return { status: response.statusCode, headers: response.headers, bytes, json };
  }

  /** The body of an answer that must be a success. */
  async ok(method, path, body?) {
    const { status, bytes, json } = await this.send(method, path, body);
    if (status >= 300) throw new Error(`${method} ${path}: ${status} ${bytes}`);
    return json ?? bytes;
  }

  get = (path) => this.ok('GET', path);
  post = (path, body?) => this.ok('POST', path, body);

  /** A refusal, as `404 detail`. */
  async refusal(method, path, body?) {
    const { status, json } = await this.send(method, path, body);
    return `${status} ${json?.detail}`;
  }

  /** Asks, through outages too, until the thing is as wanted. */
  when(path, isWanted) {
    return until(`${path} to satisfy ${isWanted}`, async () => {
      const { status, json } = await this.send('GET', path);
      return status === 200 && isWanted(json) && json;
    });
  }

  ingested = (id) => this.when(`/v1/assets/${id}`, ({ status }) => status !== 'ingesting');
  ended = (id) => this.when(`/v1/jobs/${id}`, ({ finishedAt }) => finishedAt);

  async ingest(bytes, query = {}) {
    return this.ingested((await this.post(`/v1/assets?${new URLSearchParams(query)}`, bytes)).id);
  }

  async output(jobId) {
    const { outputAssetId, error } = await this.ended(jobId);
    if (!outputAssetId) throw new Error(`the job did not complete: ${error}`);
    return this.get(`/v1/assets/${outputAssetId}/content`);
  }

  /** Sends `bytes` as the first half of an upload. End or destroy what it gives. */
  startUpload(bytes) {
    const outgoing = request(`${this.url}/v1/assets`, {
      method: 'POST',
      headers: { 'content-length': 2 * bytes.length },
      agent: false,
    });
    outgoing.on('error', () => undefined).write(bytes);
    return outgoing;
  }
}
