import { type Command, Option } from 'commander';
import { UsageError } from '#support';
import { integerOption } from './options.js';

const MAX_LINES = 8192;

function parsePosition(text: string): { x: number; y: number } {
  const found = /^\s*(-?\d{1,5})\s*,\s*(-?\d{1,5})\s*$/.exec(text);
  if (!found) throw new UsageError(`--at takes a sample and a line, such as 592,32, not "${text}"`);
  return { x: Number(found[1]), y: Number(found[2]) };
}

function parseOpacity(text: string): number {
  const value = text.endsWith('%') ? Number(text.slice(0, -1)) / 100 : Number(text);
  if (!(value > 0 && value <= 1))
    throw new UsageError(`--opacity takes a number above 0 and up to 1, or a percentage, not "${text}"`);
  return value;
}

/** Adds the options of a `LogoPlacement`, but for its image. */
export function withPlacementOptions(command: Command): Command {
  const corners = ['top-left', 'top-right', 'bottom-left', 'bottom-right'];
  return command
    .option('--at <x,y>', "where the image's top left corner goes, in samples and lines", parsePosition)
    .addOption(
      new Option('--corner <corner>', 'a corner of the safe area (default: top-right)')
        .choices(corners)
        .conflicts('at'),
    )
    .option('--opacity <share>', "from 0 to 1, times the image's own alpha", parseOpacity)
    .option('--height <lines>', 'scale the image to this height', integerOption('--height', 1, MAX_LINES))
    .addOption(
      new Option('--pixels <kind>', 'square: keep its shape on screen; samples: one for each pixel').choices([
        'square',
        'samples',
      ]),
    )
    .addOption(
      new Option('--matrix <matrix>', "the video's colours, in place of what it states").choices(['bt601', 'bt709']),
    );
}
