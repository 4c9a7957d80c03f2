import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

/** One line of the benchmark's table. */
export interface Row {
  name: string;
  ours: string;
  peer?: string;
  note?: string;
}

/** A group of measurements. Each `bench/suites/NAME.ts` exports one, as `suite`. */
export type Suite = () => AsyncIterable<Row> | Iterable<Row>;

export interface Usage {
  seconds: number;
  peakMegabytes: number;
}

export const CORPUS = resolve(process.env.MOLECAST_CORPUS ?? '../shared/corpus');
export const FFMPEG = 'ffmpeg -nostdin -v error -y';
export const MOLECAST = `${quoted(process.execPath)} ${quoted(resolve('dist/molecast.js'))}`;
const FOLDER = join(tmpdir(), 'molecast-bench');
const PAIRS = 3;

/** Text as one word of a shell command. */
export function quoted(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

/** The path of a file in the benchmark's folder. */
export function scratch(name: string): string {
  mkdirSync(FOLDER, { recursive: true });
  return join(FOLDER, name);
}

export function shell(command: string): Buffer {
  return execFileSync('bash', ['-o', 'pipefail', '-c', command], {
    maxBuffer: 2 ** 31,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
}

/** The file that a command writes, made on first use and kept between runs. */
export function cached(name: string, command: (output: string) => string): string {
  const file = scratch(name);
  if (!existsSync(file)) {
    const partial = scratch(`partial-${process.pid}-${name}`);
    shell(command(partial));
    renameSync(partial, file);
  }
  return file;
}

/** A command's wall time, and the peak resident memory of its largest process, from GNU time. */
export function measure(command: string): Usage {
  const record = scratch(`usage-${process.pid}`);
  const start = performance.now();
  const { status, stderr, error } = spawnSync(
    '/usr/bin/time',
    ['-f', '%M', '-o', record, 'bash', '-o', 'pipefail', '-c', command],
    {
      stdio: ['ignore', 'ignore', 'pipe'],
    },
  );
  const seconds = (performance.now() - start) / 1000;
  if (error) throw new Error('the benchmark needs GNU time at /usr/bin/time');
  if (status !== 0) throw new Error(`${command}: ${stderr.toString()}`);
  const peakMegabytes = Number(readFileSync(record, 'utf8')) / 1024;
  rmSync(record);
  return { seconds, peakMegabytes };
}

export function describeUsage({ seconds, peakMegabytes }: Usage): string {
  return `${seconds.toFixed(2)} s, ${peakMegabytes.toFixed(0)} MB`;
}

/**
 * Runs our command and the peer's by turns, and gives the pair with the median ratio. `prepare` runs before each,
 * untimed.
 */
export function race(name: string, ours: string, peer: string, prepare = ':'): Row {
  const run = (command: string): Usage => {
    shell(prepare);
    return measure(command);
  };
  const pairs = Array.from({ length: PAIRS }, () => [run(ours), run(peer)]);
  const ratio = ([mine, theirs]: Usage[]): number => theirs.seconds / mine.seconds;
  const median = pairs.sort((a, b) => ratio(a) - ratio(b))[PAIRS >> 1];
  return {
    name,
    ours: describeUsage(median[0]),
    peer: describeUsage(median[1]),
    note: `${ratio(median).toFixed(2)}x the speed`,
  };
}
