import type { Command } from 'commander';
import type { LogoReport, LogoSpec } from '#jobs';
import { withPlacementOptions } from '../logo-options.js';
import { type CommonOptions, integerOption, withCommonOptions } from '../options.js';
import { runAndReport } from '../run-and-report.js';

type Options = CommonOptions & Omit<LogoSpec, 'type' | 'input'>;

const MAX_FADE_FRAMES = 10_000;

function describe({ area, frames, from, slices }: LogoReport): string[] {
  return [
    `logo: ${area.width}x${area.height} at ${area.x},${area.y}, on ${frames} ${frames === 1 ? 'frame' : 'frames'} from ${from}`,
    `slices: ${slices.copied} copied, ${slices.rewritten} rewritten`,
  ];
}

export function define(command: Command): void {
  command
    .description('key a logo into MPEG video, and leave the other macroblocks as they are')
    .argument('<input>', 'MPEG-1 or MPEG-2 video, in any container')
    .requiredOption('-o, --output <file>', 'the file to write: .ts, .mpg or .m2v')
    .requiredOption('--image <file>', 'a PNG or SVG image');
  withPlacementOptions(command)
    .option('--from <timecode>', 'the first frame with the logo: a timecode, or a number counted from 0')
    .option('--to <timecode>', 'the first frame without it')
    .option('--fade <frames>', 'fade in and out over this many frames', integerOption('--fade', 0, MAX_FADE_FRAMES))
    .option('--start-timecode <timecode>', "the first frame's timecode, in place of the stream's own");
  withCommonOptions(command).action(async (input: string, options: Options) => {
    const { output, image, at, corner, opacity, height, pixels, matrix, from, to, fade, startTimecode, program } =
      options;
    const spec: LogoSpec = {
      type: 'logo',
      input,
      output,
      image,
      at,
      corner,
      opacity,
      height,
      pixels,
      matrix,
      from,
      to,
      fade,
      startTimecode,
      program,
    };
    await runAndReport<LogoSpec, LogoReport>(spec, options, describe);
  });
}
