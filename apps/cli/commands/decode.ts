import type { Command } from 'commander';
import type { DecodeReport, DecodeSpec } from '#jobs';
import { describeCorrections } from '../describe-corrections.js';
import { type CommonOptions, integerOption, withCommonOptions } from '../options.js';
import { runAndReport } from '../run-and-report.js';
import { describeDecodedSound, withSoundDecodeOptions } from '../sound.js';

type DecodeOptions = CommonOptions & Omit<DecodeSpec, 'type' | 'input'>;

const MAX_WIDTH = 1920;

function describe({ video, mole, sound }: DecodeReport): string[] {
  const pictures = video ? [`${video.frames} frames of ${video.width}x${video.height}`] : [];
  return [...pictures, ...describeCorrections(mole), ...describeDecodedSound(sound)];
}

export function define(command: Command): void {
  command
    .description('decode to baseband that carries the coding decisions (the MOLE)')
    .argument('<input>', 'the stream to decode')
    .requiredOption('-o, --output <file>', '.y4m, .v210, .wav, or - for Y4M on standard output')
    .option('--plain', "8-bit samples in the stream's own chroma format, with no MOLE")
    .option('--soft', 'the input has one signed byte for each bit, as a demodulator gives it')
    .option('--deblock', 'smooth the block edges of MPEG pictures')
    .option('--sdi', 'keep clear of the values that SDI reserves, as .v210 always does')
    .option('--side <file>', 'also write the decisions to a side file, for paths that lose the low bits')
    .option(
      '--width <n>',
      "720 brings a narrower picture to the studio's raster, reversibly",
      integerOption('--width', 1, MAX_WIDTH),
    )
    .option('--audio <file>', "also write the programme's sound to this WAV");
  withCommonOptions(withSoundDecodeOptions(command)).action(
    (input: string, { json, threads, ...options }: DecodeOptions) =>
      runAndReport<DecodeSpec, DecodeReport>(
        { type: 'decode', input, ...options },
        { json, threads, force: options.force },
        describe,
      ),
  );
}
