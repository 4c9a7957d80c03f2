// Masters made from the corpus's footage, first generations of them, and ffmpeg's measures of quality.
import { basename, join } from 'node:path';
import { cached, CORPUS, FFMPEG, quoted, shell } from './harness.js';

export interface Master {
  path: string;
  seconds: number;
  /** ffmpeg's options for coding it at a constant rate, in bits a second. */
  coding(bitRate: number): string;
}

/** ffmpeg's rate-distortion settings, which take several times as long as its default. */
export const SLOW = '-mbd rd -trellis 2 -cmp 2 -subcmp 2 -intra_vlc 1';
const SD_FRAMES = 192;
const HD_FRAMES = 96;
/** Plays a clip forwards and backwards by turns, at 50 pictures a second. */
const bounce = (n = 0): string =>
  `split[a${n}][b${n}];[b${n}]reverse[r${n}];[a${n}][r${n}]concat,loop=9:999,setpts=N/50/TB`;
const input = (clip: string): string => `-r 50 -i ${quoted(join(CORPUS, 'source', clip))}`;

function constantRate(bitRate: number, bufferBits: number): string {
  const rates = `-b:v ${bitRate} -minrate ${bitRate} -maxrate ${bitRate}`;
  return `-vsync 0 -c:v mpeg2video -g 12 -bf 2 ${rates} -bufsize ${bufferBits}`;
}

function interlaced(name: string, inputs: string, graph: string): Master {
  const finish = `tinterlace=interleave_top,setfield=tff,setsar=64/45' -frames:v ${SD_FRAMES} -r 25 -pix_fmt yuv420p`;
  const path = cached(`${name}.y4m`, (output) => `${FFMPEG} ${inputs} -filter_complex '${graph},${finish} ${output}`);
  return {
    path,
    seconds: SD_FRAMES / 25,
    coding: (bitRate) => `${constantRate(bitRate, 1_835_008)} -flags +ildct+ilme -top 1`,
  };
}

/** 576i25. */
export function standardMaster(clip: string): Master {
  return interlaced(clip.replace(/_.*/, ''), input(clip), `scale=720:576,${bounce()}`);
}

/** 576i25, and hard to code: four clips side by side. */
export function quadMaster(): Master {
  const clips = ['mobile_cif_pcm.264', 'foreman_cif_intra.264', 'flower_720p30.264', 'blocks_720p30.mp4'];
  const tiles = clips.map((_, n) => `[${n}]scale=${n % 2 ? 368 : 352}:288,${bounce(n)}[t${n}];`).join('');
  return interlaced(
    'quad',
    clips.map(input).join(' '),
    `${tiles}[t0][t1][t2][t3]xstack=4:layout=0_0|352_0|0_288|352_288`,
  );
}

/** 720p50. */
export function highMaster(clip: string): Master {
  const finish = `-frames:v ${HD_FRAMES} -r 50 -pix_fmt yuv420p`;
  const path = cached(
    `${clip.replace(/_.*/, '')}-hd.y4m`,
    (output) => `${FFMPEG} ${input(clip)} -filter_complex '${bounce()},setsar=1' ${finish} ${output}`,
  );
  return { path, seconds: HD_FRAMES / 50, coding: (bitRate) => constantRate(bitRate, 9_781_248) };
}

/** What ffmpeg makes of a master, or of a generation of it. It is made once and kept. */
export function peerCoding(master: Master, source: string, bitRate: number, slow: boolean): string {
  return cached(
    `${basename(source)}-${bitRate}${slow ? '-slow' : ''}.m2v`,
    (output) => `${FFMPEG} -i ${source} ${master.coding(bitRate)} ${slow ? SLOW : ''} -threads 1 ${output}`,
  );
}

/**
 * A transport stream of a master played over and over, with Layer II sound. One minute is coded, and any others are
 * copies.
 */
export function programme(master: Master, bitRate: number, minutes = 1): string {
  const name = `${basename(master.path, '.y4m')}-${bitRate}`;
  const sound = '-f lavfi -i anoisesrc=c=pink:a=0.3:r=48000:seed=1 -ac 2 -c:a mp2 -b:a 192k';
  const minute = cached(
    `${name}.ts`,
    (output) => `${FFMPEG} -stream_loop -1 -i ${master.path} ${sound} -t 60 ${master.coding(bitRate)} ${output}`,
  );
  if (minutes === 1) return minute;
  return cached(
    `${name}-${minutes}.ts`,
    (output) => `${FFMPEG} -stream_loop ${minutes - 1} -i ${minute} -c copy ${output}`,
  );
}

/** Of the luma, over all the frames. */
export function qualityOf(path: string, master: Master): { psnr: number; ssim: number } {
  const graph = '[0]settb=1,setpts=N[a];[1]settb=1,setpts=N,split[b][c];[a][b]psnr[d];[d][c]ssim';
  const log = shell(
    `ffmpeg -nostdin -i ${path} -i ${master.path} -filter_complex '${graph}' -vsync 0 -f null - 2>&1`,
  ).toString();
  return { psnr: Number(/PSNR y:(\S+)/.exec(log)?.[1]), ssim: Number(/SSIM Y:(\S+)/.exec(log)?.[1]) };
}
