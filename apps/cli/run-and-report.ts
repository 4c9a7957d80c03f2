import { constants } from 'node:os';
import { type JobSpec, type Report, runJob } from '#jobs';
import type { CommonOptions } from './options.js';

interface ProgressBar {
  update(share: number): void;
  stop(): void;
}

async function progressBar(label: string): Promise<ProgressBar | undefined> {
  if (!process.stderr.isTTY) return undefined;
  const { SingleBar } = (await import('cli-progress')).default;
  const format = `${label} {bar} {percentage}% in {duration_formatted}`;
  const bar = new SingleBar({ format, clearOnComplete: true, stream: process.stderr });
  bar.start(1, 0);
  return bar;
}

/** The share of each treatment, for a report that counts macroblocks. */
export function describeMacroblocks({ macroblocks }: Report): string[] {
  if (!macroblocks) return [];
  const total = macroblocks.cloned + macroblocks.refitted + macroblocks.fresh || 1;
  const shares = (['cloned', 'refitted', 'fresh'] as const).map(
    (name) => `${((100 * macroblocks[name]) / total).toFixed(1)}% ${name}`,
  );
  return [`macroblocks: ${shares.join(', ')}`];
}

/**
 * Runs a job and prints its report: as JSON, or as the lines that `describe` gives. When the output is a pipe, the
 * report goes to stderr.
 */
export async function runAndReport<Spec extends JobSpec, Result extends Report = Report>(
  spec: Spec,
  options: CommonOptions,
  describe: (report: Result) => string[] = () => [],
): Promise<void> {
  // Exiting, rather than dying of the signal, lets the exit handler remove partial output.
  for (const signal of ['SIGINT', 'SIGTERM'] as const)
    process.once(signal, () => process.exit(128 + constants.signals[signal]));
  const bar = await progressBar(spec.type);
  const running = runJob(
    { ...spec, force: options.force },
    { threads: options.threads, onProgress: (share) => bar?.update(share) },
  );
  const report = (await running.finally(() => bar?.stop())) as Result;
  const stream = spec.output === '-' ? process.stderr : process.stdout;
  if (options.json) {
    stream.write(`${JSON.stringify(report)}\n`);
    return;
  }
  for (const warning of report.warnings) process.stderr.write(`warning: ${warning}\n`);
  if (spec.output !== '-')
    stream.write([`wrote ${report.output}`, ...describe(report), ...describeMacroblocks(report), ''].join('\n'));
}
