import type { Command } from 'commander';
import type { RepairReport, RepairSpec } from '#jobs';
import { type CommonOptions, withCommonOptions } from '../options.js';
import { runAndReport } from '../run-and-report.js';

type RepairOptions = CommonOptions & Omit<RepairSpec, 'type' | 'input'>;

function describe({ frames, concealedMacroblocks, damage: { items, total } }: RepairReport): string[] {
  if (!total) return [`${frames} frames, none damaged`];
  return [
    ...items.map(
      ({ timecode, macroblocks, cause }) => `${timecode} ${String(macroblocks).padStart(5)} concealed  ${cause}`,
    ),
    ...(total > items.length ? [`and ${total - items.length} more`] : []),
    `${frames} frames, ${total} damaged; ${concealedMacroblocks} macroblocks concealed`,
  ];
}

export function define(command: Command): void {
  withCommonOptions(command)
    .description('conceal the damage in an MPEG stream and list it by timecode; everything else is cloned')
    .argument('<input>', 'the damaged stream')
    .requiredOption('-o, --output <file>', '.ts, .mpg or .m2v')
    .option('--soft', 'the input has one signed byte for each bit, as a demodulator gives it')
    .action((input: string, { json, threads, ...options }: RepairOptions) =>
      runAndReport<RepairSpec, RepairReport>(
        { type: 'repair', input, ...options },
        { json, threads, force: options.force },
        describe,
      ),
    );
}
