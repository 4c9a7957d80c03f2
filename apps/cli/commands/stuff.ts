import { type Command, Option } from 'commander';
import type { H261Report, StuffSpec } from '#jobs';
import { parseBitRate, UsageError } from '#support';
import { describeH261 } from '../describe-h261.js';
import { type CommonOptions, withCommonOptions } from '../options.js';
import { runAndReport } from '../run-and-report.js';

interface Options extends CommonOptions {
  output: string;
  bitrate?: number;
  strip?: boolean;
}

export function define(command: Command): void {
  command
    .description("add or strip an H.261 stream's stuffing, without decoding its pictures")
    .argument('<input>', 'an H.261 stream')
    .requiredOption('-o, --output <file>', 'the .h261 file to write')
    .option('--bitrate <rate>', 'stuff up to this rate, such as 128k', parseBitRate)
    .addOption(new Option('--strip', 'remove all stuffing').conflicts('bitrate'));
  withCommonOptions(command).action(async (input: string, options: Options) => {
    const { output, bitrate, strip } = options;
    if (bitrate === undefined && !strip) throw new UsageError('give the --bitrate to stuff up to, or --strip');
    await runAndReport<StuffSpec, H261Report>({ type: 'stuff', input, output, bitrate }, options, describeH261);
  });
}
