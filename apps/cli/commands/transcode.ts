import { type Command, Option } from 'commander';
import { PRESET_NAMES, type TranscodeReport, type TranscodeSpec } from '#jobs';
import { formatBitRate, parseBitRate } from '#support';
import { EFFORTS, QUANTISERS } from '#video';
import { type CommonOptions, integerOption, withCommonOptions } from '../options.js';
import { runAndReport } from '../run-and-report.js';

type Options = CommonOptions & Omit<TranscodeSpec, 'type' | 'input' | 'gopLength'> & { gop?: number; cbr?: boolean };

const LONGEST_GOP = 300;

export function describeTranscode({
  frames,
  width,
  height,
  sourceBitrate,
  bitrate,
  copied,
}: TranscodeReport): string[] {
  const rates = `from ${formatBitRate(sourceBitrate)} to ${formatBitRate(bitrate)}`;
  return [`${frames} frames of ${width}x${height}, ${rates}${copied ? ': the source fits, and is copied' : ''}`];
}

export function define(command: Command): void {
  command
    .description('change the bit rate, reusing the coding decisions')
    .argument('<input>', 'an MPEG-1 or MPEG-2 stream, or MXF or MOV that holds one')
    .requiredOption('-o, --output <file>', 'the file to write: .ts, .mpg or .m2v')
    .option('--bitrate <rate>', "the video's, such as 3M; with --vbr, its average", parseBitRate)
    .option('--vbr', 'a variable rate, which meets the average under a cap')
    .addOption(new Option('--cbr', "a constant rate, where the preset's is variable").conflicts('vbr'))
    .option('--max-bitrate <rate>', 'the cap of a variable rate (default: twice the average)', parseBitRate)
    .addOption(new Option('--quantiser <name>', 'how levels are requantised (default: map)').choices(QUANTISERS))
    .addOption(new Option('--effort <level>', 'time against quality (default: normal)').choices(EFFORTS))
    .addOption(new Option('--preset <name>', 'the size, rate and GOP of a distribution system').choices(PRESET_NAMES))
    .option('--gop <frames>', "the longest GOP (default: the source's own)", integerOption('--gop', 1, LONGEST_GOP))
    .addOption(
      new Option('--chroma <format>', '422 keeps the chroma and VBI lines of a 4:2:2 source').choices(['420', '422']),
    )
    .option('--mux-rate <rate>', "a transport stream's constant rate (default: just enough)", parseBitRate)
    .option('--audio-bitrate <rate>', 'for PCM sound, which becomes Layer II', parseBitRate);
  withCommonOptions(command).action(async (input: string, { json, threads, gop, cbr, ...options }: Options) => {
    const spec: TranscodeSpec = {
      type: 'transcode',
      input,
      ...options,
      gopLength: gop,
      vbr: cbr ? false : options.vbr,
    };
    await runAndReport<TranscodeSpec, TranscodeReport>(
      spec,
      { json, threads, force: options.force },
      describeTranscode,
    );
  });
}
