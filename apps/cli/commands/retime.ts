import { type Command, Option } from 'commander';
import type { RetimeReport, RetimeSpec } from '#jobs';
import { parseBitRate } from '#support';
import { describeH261 } from '../describe-h261.js';
import { type CommonOptions, withCommonOptions } from '../options.js';
import { runAndReport } from '../run-and-report.js';

type Options = CommonOptions & Pick<RetimeSpec, 'output' | 'rate' | 'bitrate' | 'size'>;

function describe({ sourceFrames, sourceRate, frames, rate, interpolated, sceneCuts, h261 }: RetimeReport): string[] {
  const made = `${interpolated} interpolated, ${sceneCuts.length} scene ${sceneCuts.length === 1 ? 'cut' : 'cuts'}`;
  return [
    `${sourceFrames} frames at ${sourceRate} Hz became ${frames} at ${rate} Hz: ${made}`,
    ...(h261 ? describeH261(h261) : []),
  ];
}

export function define(command: Command): void {
  command
    .description('change the frame rate by true-motion interpolation')
    .argument('<input>', 'any video, or - for a Y4M pipe')
    .requiredOption('-o, --output <file>', 'the file to write: .y4m, .h261, .ts, .mpg, .m2v, or - for a Y4M pipe')
    .requiredOption('--rate <rate>', 'frames a second, such as 50, 29.97, 8.33 or 30000/1001')
    .option('--bitrate <rate>', 'for a coded output, such as 64k or 5M', parseBitRate)
    .addOption(new Option('--size <size>', 'for an H.261 output').choices(['qcif', 'cif']));
  withCommonOptions(command).action(async (input: string, options: Options) => {
    const { output, rate, bitrate, size, program } = options;
    await runAndReport<RetimeSpec, RetimeReport>(
      { type: 'retime', input, output, rate, bitrate, size, program },
      options,
      describe,
    );
  });
}
