import { resolve } from 'node:path';
import { text } from 'node:stream/consumers';
import { inputArguments, startTool } from '../../io/ffmpeg.js';
import { SOUND_DEMUXERS } from './demuxers.js';

async function run(program: 'ffmpeg' | 'ffprobe', args: string[], name: string): Promise<string> {
  const tool = startTool(program, args, name, 'decode its sound');
  const [output] = await Promise.all([text(tool.output), tool.ended()]);
  return output;
}

/**
 * Has ffmpeg write a file's first sound track as a 24-bit WAV that starts when the file does. False if it has no sound.
 */
export async function decodeForeignSound(path: string, wavPath: string, name = path): Promise<boolean> {
  const input = inputArguments(path, SOUND_DEMUXERS);
  const query = ['-select_streams', 'a:0', '-show_entries', 'stream=index', '-of', 'csv'];
  const streams = await run('ffprobe', [...input, ...query], name);
  if (!streams.trim()) return false;
  const fromStart = ['-map', '0:a:0', '-af', 'aresample=async=1:first_pts=0'];
  const coding = [...fromStart, '-c:a', 'pcm_s24le', '-rf64', 'auto', '-f', 'wav'];
  await run('ffmpeg', ['-nostdin', ...input, ...coding, `file:${resolve(wavPath)}`], name);
  return true;
}
