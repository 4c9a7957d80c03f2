import type { Command } from 'commander';
import { FORMATS } from '#container';
import {
  probe,
  type ProbedCoding,
  type ProbedTimecode,
  type ProbedTrack,
  type ProbedVideo,
  type ProbeReport,
} from '#jobs';
import { formatBitRate } from '#support';
import { formatFrameRate } from '#timecode';
import { type CommonOptions, withCommonOptions } from '../options.js';
import { printReport } from '../print-report.js';

/** The formats that are not headed by the name that messages give them. */
const HEADINGS: Partial<Record<ProbeReport['container'], string>> = {
  pes: 'PES file',
  mxf: 'MXF',
  mov: 'MOV or MP4',
  y4m: 'Y4M',
  wav: 'WAV',
  h261: 'H.261 stream',
  h264: 'H.264 stream',

  other: 'read by ffmpeg',
};
const headingOf = (kind: ProbeReport['container']): string => HEADINGS[kind] ?? FORMATS[kind].name.replace(/^an? /, '');

const CODECS: Record<ProbedVideo['codec'], string> = {
  mpeg1: 'MPEG-1',
  mpeg2: 'MPEG-2',
  h261: 'H.261',
  h264: 'H.264',
  baseband: '',
  other: '',
};
const TRACKS: Record<ProbedTrack['kind'], string> = {
  layer2: 'Layer II',
  ac3: 'AC-3',
  pcm: 'PCM',
  audio: 'other sound',
  subtitles: 'DVB subtitles',
  teletext: 'teletext',
  scte35: 'SCTE-35 cues',
  sections: 'data in sections',
  private: 'private data',
};
const FIELD_ORDERS = { progressive: 'progressive', tff: 'top field first', bff: 'bottom field first' };
export const TIMECODE_SOURCES: Record<ProbedTimecode['source'], string> = {
  gop: 'from the GOP headers',
  container: 'from the wrapper',
  given: 'from the given start',
  zero: 'counted from zero',
};
const MOST_RUNS = 4;

type Part = string | number | boolean | undefined;

const line = (label: string, ...parts: Part[]): string => `${label.padEnd(11)}${parts.filter(Boolean).join(', ')}`;

function describeCoding(coding: ProbedCoding): string[] {
  const { types } = coding;
  const { runs, source } = coding.timecode;
  const stated = coding.bitRate && formatBitRate(coding.bitRate);
  const cap = stated ? ` under ${stated}` : ', no rate stated';
  const average = `${formatBitRate(coding.averageBitRate)} on average${cap}`;
  const rate = coding.constantRate && stated ? `${stated} constant` : average;
  const spans = runs.slice(0, MOST_RUNS).map(({ first, last }) => `${first} to ${last}`);
  return [
    line('', coding.profile, rate, `buffer of ${coding.vbvBufferBits} bits`),
    line(
      '',
      `${types.I} I, ${types.P} P and ${types.B} B frames`,
      `GOPs of up to ${coding.longestGop}`,
      coding.fieldPictures && 'field pictures',
      coding.pulldown && 'pulldown',
    ),
    line(
      'timecode',
      ...spans,
      runs.length > MOST_RUNS && `${runs.length - MOST_RUNS} more runs`,
      TIMECODE_SOURCES[source],
    ),
  ];
}

function describeVideo({
  codec,
  width,
  height,
  chroma,
  bitDepth,
  frameRate,
  fieldOrder,
  sampleAspect,
  frames,
  coding,
}: ProbedVideo): string[] {
  const shape = `${width}x${height} ${[...chroma].join(':')} at ${formatFrameRate(frameRate)}`;
  const pixels = sampleAspect.numerator > 0 && `pixels ${sampleAspect.numerator}:${sampleAspect.denominator}`;
  const parts = [
    CODECS[codec],
    shape,
    bitDepth > 8 && `${bitDepth}-bit`,
    FIELD_ORDERS[fieldOrder],
    pixels,
    frames && `${frames} frames`,
  ];
  return [line('video', ...parts, coding?.pid && `PID ${coding.pid}`), ...(coding ? describeCoding(coding) : [])];
}

function describeTrack({ kind, pid, language, sampleRate, channels, bitRate }: ProbedTrack): string {
  const sound = [
    sampleRate && `${sampleRate} Hz`,
    channels === 1 ? 'mono' : channels && `${channels} channels`,
    bitRate && formatBitRate(bitRate),
  ];
  // A language code is whatever three bytes the stream holds.
  return line('track', TRACKS[kind], ...sound, language?.replace(/[^ -~]/g, '?'), pid && `PID ${pid}`);
}

function describe({
  container,
  sizeBytes,
  durationSeconds,
  programme,
  programmes = [],
  video,
  tracks,
}: ProbeReport): string[] {
  const others = programmes.length > 1 && `of ${programmes.map(({ number }) => number).join(', ')}`;
  return [
    line('file', headingOf(container), `${sizeBytes} bytes`, durationSeconds && `${durationSeconds.toFixed(2)} s`),
    ...(programme === undefined ? [] : [line('programme', programme, others)]),
    ...(video ? describeVideo(video) : []),
    ...tracks.map(describeTrack),
  ];
}

export function define(command: Command): void {
  withCommonOptions(
    command.description('say what a file holds').argument('<input>', 'any file that Molecast reads'),
  ).action(async (path: string, { json, program }: CommonOptions) => {
    const report = await probe(path, { program });
    printReport(report, json, () => describe(report));
  });
}
