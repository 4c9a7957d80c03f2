import type { Command } from 'commander';
import type { H261Report, MosaicSpec } from '#jobs';
import { parseBitRate } from '#support';
import { describeH261 } from '../describe-h261.js';
import { type CommonOptions, withCommonOptions } from '../options.js';
import { runAndReport } from '../run-and-report.js';

interface Options extends CommonOptions {
  output: string;
  bitrate?: number;
}

export function define(command: Command): void {
  command
    .description('join four QCIF H.261 streams into one CIF stream, with no sample changed')
    .arguments('<top-left> <top-right> <bottom-left> <bottom-right>')
    .requiredOption('-o, --output <file>', 'the .h261 file to write')
    .option('--bitrate <rate>', 'stuff the output up to this rate, such as 256k', parseBitRate);
  withCommonOptions(command).action(async () => {
    const options = command.opts<Options>();
    const spec: MosaicSpec = { type: 'mosaic', inputs: command.args, output: options.output, bitrate: options.bitrate };
    await runAndReport<MosaicSpec, H261Report>(spec, options, describeH261);
  });
}
