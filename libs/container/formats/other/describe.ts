// What ffprobe says of a file in another format, without decoding it.
import { text } from 'node:stream/consumers';
import { parseTimecode } from '#timecode';
import { inputArguments, startTool } from '../../io/ffmpeg.js';
import { PICTURE_DEMUXERS, SOUND_DEMUXERS } from './demuxers.js';

const ENTRIES = 'stream=codec_type,duration:stream_disposition=attached_pic:stream_tags=timecode:format_tags=timecode';

interface Tagged {
  tags?: { timecode?: string };
}

interface Probed {
  streams?: (Tagged & { codec_type?: string; duration?: string; disposition?: { attached_pic?: number } })[];
  format?: Tagged;
}

export interface ForeignDescription {
  hasPictures: boolean;
  /** Of the pictures, or else of the sound; absent where the file does not say. */
  seconds?: number;
  timecode?: string;
}

export async function describeForeign(path: string, name: string): Promise<ForeignDescription> {
  const input = inputArguments(path, [...PICTURE_DEMUXERS, ...SOUND_DEMUXERS]);
  const tool = startTool('ffprobe', ['-show_entries', ENTRIES, '-of', 'json', ...input], name, 'read this format');
  const [json] = await Promise.all([text(tool.output), tool.ended()]);
  const { streams = [], format } = JSON.parse(json) as Probed;
  const video = streams.find((stream) => stream.codec_type === 'video' && !stream.disposition?.attached_pic);
  const timecode = [format, ...streams]
    .map((part) => part?.tags?.timecode)
    .find((label) => label && parseTimecode(label));
  return {
    hasPictures: video !== undefined,
    seconds: Number((video ?? streams.at(0))?.duration) || undefined,
    timecode,
  };
}
