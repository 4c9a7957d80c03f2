// npm run fuzz [-- --minutes M --first N --cases COUNT TARGET...]: feeds mutated files to every parser, and exits with
// 1 on a fault.
import { copyFileSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { extname, join } from 'node:path';
import { isMainThread, parentPort } from 'node:worker_threads';
import { Command } from 'commander';
import { prepareCase, runCase } from './case.js';
import { makeSeeds } from './seeds.js';
import { TARGETS } from './targets.js';
import { cpuSeconds, type Task, WatchedThread } from './watched-thread.js';

const KEPT_FOLDER = 'build/fuzz-faults';
const SHOWN_STACK_LINES = 7;

interface Options {
  minutes: number;
  first: number;
  cases: number;
}

/** Faults are of one kind if they differ only in their figures and paths. */
function kindOf(fault: string): string {
  return fault
    .split('\n', 2)
    .join()
    .replace(/\S*molecast-fuzz-\S*|\d+/g, '');
}

function keep([{ target, number }, input, action]: Task, fault: string): void {
  const kept = join(KEPT_FOLDER, `${target}-${number}${extname(input)}`);
  mkdirSync(KEPT_FOLDER, { recursive: true });
  copyFileSync(input, kept);
  console.log(`\n${kept}, ${action} (again: npm run fuzz -- ${target} --first ${number} --cases 1)`);
  console.log(fault.split('\n', SHOWN_STACK_LINES).join('\n'));
}

async function fuzz(targets: string[], { minutes, first, cases }: Options, folder: string): Promise<void> {
  mkdirSync(join(folder, 'seeds'));
  await makeSeeds(join(folder, 'seeds'));
  const thread = new WatchedThread(new URL(import.meta.url));
  const tallies = targets.map((target) => ({ target, cases: 0, refused: 0, faults: 0, seconds: 0 }));
  const kinds = new Set<string>();
  // Each action of each target gets the same share of the time.
  const timeEach = ({ target, seconds }: (typeof tallies)[number]): number =>
    seconds / Object.keys(TARGETS[target].actions).length;
  for (const end = Date.now() + 60_000 * minutes; Date.now() < end;) {
    const [tally] = tallies.filter((one) => one.cases < cases).sort((a, b) => timeEach(a) - timeEach(b));
    if (!tally) break;
    const one = { target: tally.target, number: first + tally.cases++, folder };
    const start = cpuSeconds();
    const { input, action } = prepareCase(one);
    const { isRefused, fault } = await thread.run(one, input, action);
    tally.seconds += cpuSeconds() - start;
    if (isRefused) tally.refused++;
    if (!fault) continue;
    tally.faults++;
    if (!kinds.has(kindOf(fault))) keep([one, input, action], fault);
    kinds.add(kindOf(fault));
  }
  await thread.stop();
  console.table(
    Object.fromEntries(
      tallies.map(({ target, seconds, ...counts }) => [target, { ...counts, seconds: Math.round(seconds) }]),
    ),
  );
  console.log(`${tallies.reduce((sum, tally) => sum + tally.cases, 0)} cases, ${kinds.size} kinds of fault`);
  process.exitCode = kinds.size ? 1 : 0;
}

async function main(): Promise<void> {
  const command = new Command('npm run fuzz --');
  const amount = (text: string): number =>
    Number(text) >= 0 ? Number(text) : command.error(`${text} is not a number`);
  command
    .addArgument(command.createArgument('[targets...]', 'by default, all').choices(Object.keys(TARGETS)))
    .option('--minutes <m>', 'how long to run', amount, 10)
    .option('--first <n>', "the first case's number, which seeds its mutations", amount, 0)
    .option('--cases <n>', 'stop after this many for each target', amount, Infinity)
    .parse();
  const folder = mkdtempSync(join(tmpdir(), 'molecast-fuzz-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));
  await fuzz(command.args.length ? command.args : Object.keys(TARGETS), command.opts<Options>(), folder);
}

if (isMainThread) await main();
else {
  parentPort?.on('message', (task: Task) => void runCase(...task).then((outcome) => parentPort?.postMessage(outcome)));
}
