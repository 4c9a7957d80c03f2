// The options that several jobs have.
import { option } from './schema.js';
import { choice, path, timecode, toggle, wholeNumber } from './values.js';

const MAX_PROGRAM_NUMBER = 65535;

/** A browser cannot load the table of formats, so a test holds these to it. */
export const MPEG_FORMATS = ['ts', 'mpg', 'm2v'] as const;

export const programNumber = wholeNumber(1, MAX_PROGRAM_NUMBER);

/** Every job has these, and so do the commands that only look at media. */
export const COMMON = {
  program: option(programNumber, 'the programme of a multiplex to use'),
  force: option(toggle, 'replace an output that exists', { local: true }),
};

/** The traits of a job's one input. */
export const VIDEO_INPUT = {
  required: true,
  argument: '<input>',
  asset: { field: 'assetId', kinds: ['video'] },
} as const;
export const MEDIA_INPUT = { ...VIDEO_INPUT, asset: { field: 'assetId', kinds: ['video', 'audio'] } } as const;

export const mpegOutput = option(path, `the file to write: .${MPEG_FORMATS.join(', .')}`, { required: true });

export const h261Output = option(path, 'the .h261 file to write', { required: true });

export const soft = option(toggle, 'the input has one signed byte for each bit, as a demodulator gives it', {
  local: true,
});

export const startTimecode = option(timecode, "the first frame's timecode, in place of the stream's own");

export const effort = choice('level', ['fast', 'normal', 'best']);

export const chroma = choice('format', ['420', '422']);

export const h261Size = option(choice('size', ['qcif', 'cif']), 'the picture size of an H.261 output');
