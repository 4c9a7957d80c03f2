// What is done to each kind of file. Everything goes through the jobs, as a user's file does.
import { mkdirSync } from 'node:fs';
import { ingest, type JobSpec, openIndex, previewConform, probe, readEdlFile, runJob, verify } from '#jobs';
import { resolveTimeline, writeCmx } from '#edl';
import { mutateIndex, mutateSoft, mutateSoundSide, mutateTransport, mutateVideoSide, mutateY4m } from './formats.js';
import { mutateBytes, mutateText, type Mutator } from './mutate.js';

/** A case's paths. */
export interface Files {
  input: string;
  seed(name: string): string;
  output(name: string): string;
}

type Action = (files: Files) => Promise<unknown> | void;

export interface Target {
  seeds: string[];
  mutate: Mutator;
  actions: Record<string, Action>;
}

function job(type: JobSpec['type'], output: string, more: (files: Files) => object = () => ({})): Action {
  return (files) => runJob({ type, input: files.input, output: files.output(output), ...more(files) }, { threads: 1 });
}

/**
 * What a repair must never leave. It does keep a header that is wrong but readable, as in its level or its order of
 * fields.
 */
const MENDABLE = /damaged|lost bytes|do not cover|temporal_reference/;

function repair(output: string, soft = false): Action {
  return async (files) => {
    await job('repair', output, () => ({ soft }))(files);
    const { faults } = await verify(files.output(output)).catch((error: Error) => {
      throw new Error(`the repaired stream cannot be read: ${error.message}`);
    });
    const fault = faults.find(({ check, message }) => check === 'syntax' && MENDABLE.test(message));
    if (fault) throw new Error(`the repaired stream is not legal: ${fault.message}`);
  };
}

const reels = (a: string, b: string): object => ({
  reels: { A: a, B: b },
  starts: { A: '00:00:00:00', B: '00:00:00:00' },
});

const ANY: Record<string, Action> = {
  probe: ({ input }) => probe(input),
  ingest({ input, output }) {
    mkdirSync(output('asset'));
    return ingest({ input, name: input, folder: output('asset') }, { progress: () => undefined });
  },
};

const MPEG: Record<string, Action> = {
  ...ANY,
  decode: job('decode', 'out.y4m'),
  deblock: job('decode', 'out.y4m', () => ({ deblock: true })),
  verify: ({ input }) => verify(input),
  repair: repair('out.m2v'),
  'repair to TS': repair('out.ts'),
  transcode: job('transcode', 'out.ts', () => ({ bitrate: 200_000 })),
  logo: job('logo', 'out.mpg', ({ seed }) => ({ image: seed('logo.svg'), at: { x: 8, y: 8 } })),
  conform: job('conform', 'out.ts', ({ input, seed }) => ({ edl: seed('list.edl'), ...reels(input, input) })),
};
const MULTIPLEX = { ...MPEG, sound: job('decode', 'out.wav') };

const LIST: Record<string, Action> = {
  read({ input }) {
    const edl = readEdlFile(input);
    if (edl.faults.length) return;
    resolveTimeline(edl);
    writeCmx(edl);
  },
  plan: ({ input, seed }) => previewConform({ edl: input, ...reels(seed('layer2.ts'), seed('plain.m2v')) }),
};

async function lookUp({ input }: Files): Promise<void> {
  const index = await openIndex(input);
  for (let frame = 0; frame < 14; frame++) index.find(index.find(frame).timecode);
}

const plain = job('decode', 'out.y4m', () => ({ plain: true }));
const encode = job('encode', 'out.m2v');
const encodeAtRate = job('encode', 'out.ts', () => ({ bitrate: 400_000 }));
const encodeRaw = job('encode', 'out.m2v', () => ({ rawSize: '96x64', rawRate: '25' }));
const retime = job('retime', 'out.y4m', () => ({ rate: 30 }));
const mosaic = job('mosaic', 'out.h261', ({ input, seed }) => ({ inputs: [input, seed('qcif.h261'), input, input] }));
const withSide = (output: string, samples: string): Action =>
  job('encode', output, ({ input, seed }) => ({ input: seed(samples), side: input }));

export const TARGETS: Record<string, Target> = {
  es: { seeds: ['plain.m2v', 'interlaced.m2v', 'mpeg1.m1v'], mutate: mutateBytes, actions: MPEG },
  ts: { seeds: ['layer2.ts', 'layer2.ts', 'mixed.ts'], mutate: mutateTransport, actions: MULTIPLEX },
  ps: { seeds: ['mpeg1.mpg', 'mpeg2.vob'], mutate: mutateBytes, actions: MULTIPLEX },
  mp2: {
    seeds: ['stereo.mp2', 'half-rate.mp2'],
    mutate: mutateBytes,
    actions: { ...ANY, decode: job('decode', 'out.wav') },
  },
  h261: { seeds: ['qcif.h261', 'qcif.h261', 'cif.h261'], mutate: mutateBytes, actions: { ...ANY, plain, mosaic } },
  h264: { seeds: ['slices.264', 'cropped.264'], mutate: mutateBytes, actions: { ...ANY, plain } },
  y4m: { seeds: ['plain.y4m'], mutate: mutateY4m, actions: { ...ANY, encodeAtRate, retime } },
  mole: { seeds: ['mole.y4m'], mutate: mutateY4m, actions: { encode, encodeAtRate } },
  v210: { seeds: ['mole.v210'], mutate: mutateBytes, actions: { encode: encodeRaw } },
  wav: {
    seeds: ['plain.wav', 'float.wav', 'mole.wav'],
    mutate: mutateBytes,
    actions: { ...ANY, encode: job('encode', 'out.mp2') },
  },
  index: { seeds: ['layer2.idx'], mutate: mutateIndex, actions: { lookUp } },
  'video-side': {
    seeds: ['video.side'],
    mutate: mutateVideoSide,
    actions: { encode: withSide('out.m2v', 'sided.y4m') },
  },
  'sound-side': {
    seeds: ['sound.side'],
    mutate: mutateSoundSide,
    actions: { encode: withSide('out.mp2', 'sided.wav') },
  },
  edl: { seeds: ['list.edl'], mutate: mutateText, actions: LIST },
  otio: { seeds: ['list.otio'], mutate: mutateText, actions: LIST },
  soft: {
    seeds: ['plain.m2v.soft', 'layer2.ts.soft', 'slices.264.soft'],
    mutate: mutateSoft,
    actions: { decode: job('decode', 'out.y4m', () => ({ soft: true })), repair: repair('out.m2v', true) },
  },
};
