import type { Command } from 'commander';
import type { DecodeReport, DecodeSpec } from '#chain';
import { type CommonOptions, withCommonOptions } from '../options.js';
import { runAndReport } from '../run-and-report.js';

type DecodeOptions = CommonOptions & Omit<DecodeSpec, 'type' | 'input'>;

function describe({ video }: DecodeReport): string[] {
  return video ? [`${video.frames} frames of ${video.width}x${video.height}`] : [];
}

export function define(command: Command): void {
  withCommonOptions(command)
    .description('decode to baseband that carries the coding decisions (the MOLE)')
    .argument('<input>', 'the stream to decode')
    .requiredOption('-o, --output <file>', '.y4m, .v210, .wav, or - for Y4M on standard output')
    .option('--plain', "8-bit samples in the stream's own chroma format, with no MOLE")
    .action((input: string, { json, threads, ...options }: DecodeOptions) =>
      runAndReport<DecodeSpec, DecodeReport>({ type: 'decode', input, ...options }, { json, threads, force: options.force }, describe));
}
