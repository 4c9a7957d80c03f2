import { type ChildProcess, spawn } from 'node:child_process';
import { randomBytes, randomInt } from 'node:crypto';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode, InputError } from '#support';
import { isOpenToAll, postgresPrograms } from './binaries.js';

const NOBODY = 65534;
const USER = 'molecast';
/** Below the range that Linux gives to outgoing connections, so that the port is still free at a restart. */
const PORTS = [20000, 32768] as const;
const WAIT_MS = 120_000;
const POLL_MS = 20;
const SETTINGS = [
  'listen_addresses=127.0.0.1',
  'unix_socket_directories=',
  'shared_buffers=32MB',
  'log_checkpoints=off',
  'jit=off',
  'max_wal_size=256MB',
  'dynamic_shared_memory_type=mmap',
];

interface Postmaster {
  pid: number;
  port: number;
  ready: boolean;
}

async function freePort(): Promise<number> {
  for (;;) {
    const port = randomInt(...PORTS);
    const server = createServer().listen(port, '127.0.0.1');
    try {
      await once(server, 'listening');
      await once(server.close(), 'close');
      return port;
    } catch (error) {
      if (errorCode(error) !== 'EADDRINUSE') throw error;
    }
  }
}

function readIfThere(path: string): string {
  try {
    return fs.readFileSync(path, 'utf8');
  } catch (error) {
    if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ESRCH') return '';
    throw error;
  }
}

/** The PostgreSQL cluster in a data folder, and the server that runs it. */
export class Cluster {
  private readonly folder: string;
  private readonly logPath: string;
  private readonly password: string;
  /** Tells our server from a process that has inherited its number. */
  private readonly mark: string;
  private port: number | undefined;

  constructor(dataFolder: string) {
    fs.mkdirSync(dataFolder, { recursive: true, mode: 0o700 });
    this.folder = join(dataFolder, 'postgres');
    this.logPath = join(dataFolder, 'postgres.log');
    const passwordPath = join(dataFolder, 'postgres.password');
    this.password = readIfThere(passwordPath);
    if (!this.password) {
      if (fs.existsSync(this.folder)) {
        throw new InputError(`${passwordPath}: is missing; restore it from the backup of ${this.folder}`);
      }
      this.password = randomBytes(24).toString('hex');
      fs.writeFileSync(passwordPath, this.password, { mode: 0o600, flush: true });
    }
    this.mark = `cluster_name=molecast-${fs.statSync(dataFolder).ino}`;
  }

  get url(): string {
    return `postgres://${USER}:${this.password}@127.0.0.1:${this.port}/postgres`;
  }

  /** Starts the server unless it runs already, and says whether it had to. */
  async ensureRunning(): Promise<boolean> {
    if (!fs.existsSync(this.folder)) await this.create();
    let child: ChildProcess | undefined;
    for (const deadline = Date.now() + WAIT_MS; Date.now() < deadline; await sleep(POLL_MS)) {
      const running = this.postmaster();
      if (running?.ready) {
        this.port = running.port;
        return child !== undefined;
      }
      if (running) continue;
      if (child && (child.exitCode !== null || child.signalCode)) throw this.failure('did not start');
      child ??= await this.launch();
    }
    throw this.failure('took too long to start');
  }

  async stop(): Promise<void> {
    const running = this.postmaster();
    // PostgreSQL's "fast" shutdown: it ends the sessions and writes a checkpoint.
    if (running) process.kill(running.pid, 'SIGINT');
    for (const deadline = Date.now() + WAIT_MS; this.postmaster(); await sleep(POLL_MS)) {
      if (Date.now() > deadline) throw this.failure('did not stop');
    }
  }

  private postmaster(): Postmaster | undefined {
    const [pid, , , port, , , , status] = readIfThere(join(this.folder, 'postmaster.pid')).split('\n');
    if (!(Number(pid) > 0) || !this.isOurs(Number(pid))) return undefined;
    return { pid: Number(pid), port: Number(port), ready: status?.trim() === 'ready' };
  }

  private isOurs(pid: number): boolean {
    if (process.platform === 'linux') return readIfThere(`/proc/${pid}/cmdline`).includes(this.mark);
    try {
      return process.kill(pid, 0);
    } catch {
      return false;
    }
  }

  private async create(): Promise<void> {
    const draft = `${this.folder}.new`;
    fs.rmSync(draft, { recursive: true, force: true });
    fs.mkdirSync(join(draft, 'cluster'), { recursive: true, mode: 0o700 });
    fs.writeFileSync(join(draft, 'password'), this.password, { mode: 0o600 });
    if (process.getuid?.() === 0) {
      for (const name of ['', 'cluster', 'password']) fs.chownSync(join(draft, name), NOBODY, NOBODY);
    }
    const child = await this.run('initdb', draft, (path) => [
      `--pgdata=${path}/cluster`,
      `--pwfile=${path}/password`,
      `--username=${USER}`,
      '--auth=scram-sha-256',
      '--encoding=UTF8',
      '--locale=C',
      '--locale-provider=builtin',
      '--builtin-locale=C.UTF-8',
      '--no-instructions',
    ]);
    const [code] = (await once(child, 'exit')) as [number | null];
    if (code !== 0) throw this.failure('could not be created');
    fs.renameSync(join(draft, 'cluster'), this.folder);
    fs.rmSync(draft, { recursive: true });
  }

  private async launch(): Promise<ChildProcess> {
    // The lock of a dead server stops a new one wherever its number is in use again, as it will be in a container.
    const lock = join(this.folder, 'postmaster.pid');
    const stale = readIfThere(lock);
    if (stale && !this.postmaster()) fs.writeFileSync(lock, stale.replace(/^-?\d+/, String(2 ** 31 - 1)));
    this.port ??= await freePort();
    const settings = [...SETTINGS, this.mark, `port=${this.port}`].flatMap((setting) => ['-c', setting]);
    const child = await this.run('postgres', this.folder, (path) => ['-D', path, ...settings]);
    child.unref();
    return child;
  }

  /** PostgreSQL refuses to run as root, so root runs it as the owner of its folder. */
  private async run(program: string, folder: string, args: (path: string) => string[]): Promise<ChildProcess> {
    const owner = process.getuid?.() === 0 ? this.unprivilegedOwner(folder) : undefined;
    const path = join(postgresPrograms(owner !== undefined), program);
    // That user may have no way to the folder by name (under /root, say), so it is handed the folder open.
    const byDescriptor = owner !== undefined && !isOpenToAll(join(folder, '..'));
    if (byDescriptor && process.platform !== 'linux') {
      throw new InputError(`${folder}: root cannot run a database here; be another user`);
    }
    const log = fs.openSync(this.logPath, 'a', 0o600);
    const opened = fs.openSync(folder, 'r');
    try {
      // Detached, so that Ctrl-C reaches us alone and the database outlasts the drain.
      const options = { ...owner, cwd: '/', env: { PATH: process.env.PATH, LC_ALL: 'C' }, detached: true };
      const child = spawn(path, args(byDescriptor ? '/proc/self/fd/3' : folder), {
        ...options,
        stdio: ['ignore', log, log, opened],
      });
      await once(child, 'spawn');
      return child;
    } finally {
      fs.closeSync(log);
      fs.closeSync(opened);
    }
  }

  /** A backup restored by root belongs to root. */
  private unprivilegedOwner(folder: string): { uid: number; gid: number } {
    if (fs.statSync(folder).uid === 0) {
      const names = fs.readdirSync(folder, { recursive: true, encoding: 'utf8' });
      for (const name of [...names, '']) fs.lchownSync(join(folder, name), NOBODY, NOBODY);
    }
    const { uid, gid } = fs.statSync(folder);
    return { uid, gid };
  }

  private failure(what: string): Error {
    const cause =
      readIfThere(this.logPath)
        .split('\n')
        .findLast((line) => /FATAL|PANIC|error/.test(line)) ?? 'no cause was logged';
    return new Error(`the embedded database ${what}: ${cause} (see ${this.logPath})`);
  }
}
