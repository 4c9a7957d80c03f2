// The PAT and the PMT: H.222.0 2.4.4.3 and 2.4.4.8.
import type { ProgrammeListing } from '../../model/media.js';
import { STREAM_TYPE } from '../../model/stream-types.js';
import { CRC_BYTES, sealSection, sectionCrc } from '../../payload/crc.js';
import { AES3_FORMAT } from '../../side/aes3.js';
import { findDescriptor, lengthAt, splitDescriptors } from './sections.js';

export const PAT_PID = 0;
export const DESCRIPTOR = {
  registration: 5,
  language: 0x0a,
  vbiData: 0x45,
  teletext: 0x56,
  subtitling: 0x59,
  ac3: 0x6a,
} as const;
const PAT_TABLE = 0;
const PMT_TABLE = 2;
const TABLE_HEADER_BYTES = 8;
const VBI_TELETEXT_DESCRIPTOR = 0x46;
/** DigiCipher II video, which is MPEG-2, as cable systems label it. */
const CABLE_VIDEO = 0x80;
const OTHER_VIDEO_TYPES = [0x10, 0x1b, 0x20, 0x21, 0x24, 0x33, 0x42, 0xd1, 0xea];
const OTHER_AUDIO_TYPES = [0x0f, 0x11, 0x1c, 0x87];
/** E-AC-3, DTS and AAC in DVB. */
const OTHER_AUDIO_DESCRIPTORS = [0x7a, 0x7b, 0x7c];
/** Private sections, and the four kinds of DSM-CC. */
const SECTION_TYPES = [0x05, 0x0a, 0x0b, 0x0c, 0x0d];

export interface ListedStream {
  pid: number;
  streamType: number;
  descriptors: Uint8Array;
}

export interface ProgramMap {
  number: number;
  pcrPid: number;
  descriptors: Uint8Array;
  streams: ListedStream[];
}

export type StreamKind = ProgrammeListing['streams'][number]['kind'];

const pidField = (bytes: Uint8Array, at: number): number => ((bytes[at] & 0x1f) << 8) | bytes[at + 1];

function isCurrentTable(section: Uint8Array, tableId: number): boolean {
  return (
    section[0] === tableId &&
    section.length >= TABLE_HEADER_BYTES + CRC_BYTES &&
    (section[5] & 1) === 1 &&
    sectionCrc(section) === 0
  );
}

/** Each programme's PMT PID, by programme number; undefined if the section is not a sound PAT. */
export function parsePat(section: Uint8Array): Map<number, number> | undefined {
  if (!isCurrentTable(section, PAT_TABLE)) return undefined;
  const programmes = new Map<number, number>();
  for (let at = TABLE_HEADER_BYTES; at + 4 <= section.length - CRC_BYTES; at += 4) {
    const number = (section[at] << 8) | section[at + 1];
    if (number !== 0) programmes.set(number, pidField(section, at + 2));
  }
  return programmes;
}

export function parsePmt(section: Uint8Array): ProgramMap | undefined {
  if (!isCurrentTable(section, PMT_TABLE)) return undefined;
  const body = section.subarray(0, section.length - CRC_BYTES);
  let at = 12 + lengthAt(body, 10);
  const descriptors = body.subarray(12, at);
  const streams: ListedStream[] = [];
  while (at + 5 <= body.length) {
    const end = at + 5 + lengthAt(body, at + 3);
    streams.push({ streamType: body[at], pid: pidField(body, at + 1), descriptors: body.subarray(at + 5, end) });
    at = end;
  }
  return { number: (body[3] << 8) | body[4], pcrPid: pidField(body, 8), descriptors, streams };
}

function table(tableId: number, extension: number, body: number[]): Uint8Array {
  const length = 5 + body.length + CRC_BYTES;
  const header = [tableId, 0xb0 | (length >> 8), length & 0xff, extension >> 8, extension & 0xff, 0xc1, 0, 0];
  return sealSection(Uint8Array.from([...header, ...body, 0, 0, 0, 0]));
}

const pidBytes = (pid: number): number[] => [0xe0 | (pid >> 8), pid & 0xff];
const descriptorLoop = (bytes: Uint8Array): number[] => [0xf0 | (bytes.length >> 8), bytes.length & 0xff, ...bytes];

export function buildPat(programmeNumber: number, pmtPid: number): Uint8Array {
  const transportStreamId = 1;
  return table(PAT_TABLE, transportStreamId, [programmeNumber >> 8, programmeNumber & 0xff, ...pidBytes(pmtPid)]);
}

export function buildPmt({ number, pcrPid, descriptors, streams }: ProgramMap): Uint8Array {
  const entries = streams.flatMap((stream) => [
    stream.streamType,
    ...pidBytes(stream.pid),
    ...descriptorLoop(stream.descriptors),
  ]);
  return table(PMT_TABLE, number, [...pidBytes(pcrPid), ...descriptorLoop(descriptors), ...entries]);
}

const text = (bytes: Uint8Array): string => String.fromCharCode(...bytes);

/** Whether there is a registration descriptor with this format_identifier. */
export function hasRegistration(descriptors: Uint8Array, format: string): boolean {
  return splitDescriptors(descriptors).some(
    (bytes) => bytes[0] === DESCRIPTOR.registration && text(bytes.subarray(2, 6)) === format,
  );
}

export function languageOf(descriptors: Uint8Array): string | undefined {
  const tags = [DESCRIPTOR.language, DESCRIPTOR.subtitling, DESCRIPTOR.teletext];
  const codes = tags.map((tag) => text(findDescriptor(descriptors, tag)?.subarray(0, 3) ?? new Uint8Array(0)));
  return codes.find((code) => /^[a-z]{3}$/i.test(code));
}

function privateKind(descriptors: Uint8Array): StreamKind {
  const has = (tag: number): boolean => findDescriptor(descriptors, tag) !== undefined;
  if (has(DESCRIPTOR.ac3) || hasRegistration(descriptors, 'AC-3')) return 'ac3';
  if (has(DESCRIPTOR.subtitling)) return 'subtitles';
  if (has(DESCRIPTOR.teletext) || has(VBI_TELETEXT_DESCRIPTOR) || has(DESCRIPTOR.vbiData)) return 'teletext';
  if (hasRegistration(descriptors, AES3_FORMAT)) return 'pcm';
  return OTHER_AUDIO_DESCRIPTORS.some(has) ? 'audio' : 'private';
}

/** What a PMT entry carries. `programmeDescriptors` tells Blu-ray's use of the private stream types from cable's. */
export function streamKind({ streamType, descriptors }: ListedStream, programmeDescriptors: Uint8Array): StreamKind {
  if (streamType === STREAM_TYPE.mpeg1Video || streamType === STREAM_TYPE.mpeg2Video) return 'video';
  if (streamType === STREAM_TYPE.mpeg1Audio || streamType === STREAM_TYPE.mpeg2Audio) return 'layer2';
  if (streamType === STREAM_TYPE.ac3) return 'ac3';
  if (streamType === STREAM_TYPE.privatePes) return privateKind(descriptors);
  if (streamType >= CABLE_VIDEO && streamType <= STREAM_TYPE.scte35 && hasRegistration(programmeDescriptors, 'HDMV')) {
    return 'audio';
  }
  if (streamType === CABLE_VIDEO) return 'video';
  if (streamType === STREAM_TYPE.scte35) return 'scte35';
  if (OTHER_VIDEO_TYPES.includes(streamType)) return 'other video';
  if (OTHER_AUDIO_TYPES.includes(streamType)) return 'audio';
  return SECTION_TYPES.includes(streamType) ? 'sections' : 'private';
}
