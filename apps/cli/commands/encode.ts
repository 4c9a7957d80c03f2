import { type Command, Option } from 'commander';
import type { EncodeReport, EncodeSpec } from '#jobs';
import { formatBitRate, parseBitRate } from '#support';
import { describeCorrections } from '../describe-corrections.js';
import { describeH261 } from '../describe-h261.js';
import { type CommonOptions, integerOption, withCommonOptions } from '../options.js';
import { runAndReport } from '../run-and-report.js';
import { describeEncodedSound, withSoundEncodeOptions } from '../sound.js';

type EncodeOptions = CommonOptions & Omit<EncodeSpec, 'type' | 'input'>;

const MAX_GOP_FRAMES = 600;
const MAX_B_FRAMES = 7;

function describe({ video, mole, sound, h261 }: EncodeReport): string[] {
  const lines = h261 ? describeH261(h261) : [];
  if (video) {
    const rate = video.constantRate
      ? formatBitRate(video.bitRate)
      : `${formatBitRate(video.averageBitRate)} on average`;
    lines.push(`${video.frames} frames of ${video.width}x${video.height} at ${rate}`);
    lines.push(
      mole
        ? `${mole.guidedFrames} frames came with old decisions, and ${mole.identicalFrames} are their original bytes`
        : 'no MOLE',
    );
  }
  return [...lines, ...describeCorrections(mole), ...describeEncodedSound(sound)];
}

export function define(command: Command): void {
  command
    .description('encode baseband, as the same bytes wherever its MOLE has survived')
    .argument('<input>', '.y4m, .v210, .wav, anything that ffmpeg reads, or - for Y4M on standard input')
    .requiredOption('-o, --output <file>', '.ts, .mpg, .m2v, .mp2 or .h261')
    .option('--bitrate <rate>', "such as 3M or 3000k (default: the MOLE's)", parseBitRate)
    .option('--vbr', 'a variable rate, of which --bitrate is the average')
    .option('--max-bitrate <rate>', "a variable rate's ceiling (default: twice the average)", parseBitRate)
    .addOption(
      new Option('--effort <effort>', 'how hard to search where there is no MOLE').choices(['fast', 'normal', 'best']),
    )
    .addOption(
      new Option('--chroma <format>', "the chroma format (default: the MOLE's, or else the input's)").choices([
        '420',
        '422',
      ]),
    )
    .option(
      '--gop <frames>',
      'from one I frame to the next, where there is no MOLE',
      integerOption('--gop', 1, MAX_GOP_FRAMES),
    )
    .option(
      '--b-frames <n>',
      'B frames in a row, where there is no MOLE (default: 2)',
      integerOption('--b-frames', 0, MAX_B_FRAMES),
    )
    .option('--side <file>', 'take the decisions from this side file')
    .option('--audio <file>', "the programme's sound")
    .option('--mux-rate <rate>', 'pad a transport stream to this constant rate', parseBitRate)
    .option('--raw-size <WxH>', 'the picture size of v210 that has no MOLE')
    .option('--raw-rate <rate>', 'its frames a second')
    .addOption(new Option('--raw-fields <order>', 'its field order').choices(['tff', 'bff', 'progressive']))
    .addOption(new Option('--size <size>', 'the picture size of an H.261 output').choices(['qcif', 'cif']));
  withCommonOptions(withSoundEncodeOptions(command)).action(
    (input: string, { json, threads, ...options }: EncodeOptions) =>
      runAndReport<EncodeSpec, EncodeReport>(
        { type: 'encode', input, ...options },
        { json, threads, force: options.force },
        describe,
      ),
  );
}
