// What the side file is worth after a light codec: the luma PSNR of a second generation against the master.
import { rmSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { type Master, peerCoding, quadMaster, qualityOf, standardMaster } from '../footage.js';
import { FFMPEG, MOLECAST, type Row, scratch, shell, type Suite } from '../harness.js';

const BIT_RATE = 5e6;
/** What `decode` gives each codec, and ffmpeg's options for it. */
const TAPES = [
  { name: 'ProRes 422', decoding: '', coding: '-c:v prores -profile:v 2 -flags +ildct' },
  { name: 'DV', decoding: '--plain', coding: '-c:v dvvideo -flags +ildct' },
];
const [SIDE, TAPE, PLAYED, OUTPUT] = ['side.mole', 'side.mov', 'side.y4m', 'side.m2v'].map(scratch);

function* rows(master: Master): Generator<Row> {
  const first = peerCoding(master, master.path, BIT_RATE, true);
  const second = (options: string): { psnr: number; text: string } => {
    shell(`${MOLECAST} encode ${PLAYED} ${options} --force -o ${OUTPUT}`);
    const { psnr } = qualityOf(OUTPUT, master);
    return {
      psnr,
      text: `${psnr.toFixed(2)} dB, ${(statSync(OUTPUT).size / statSync(first).size).toFixed(3)} of the size`,
    };
  };
  const firstPsnr = qualityOf(first, master).psnr.toFixed(2);
  for (const { name, decoding, coding } of TAPES) {
    const decode = `${MOLECAST} decode ${first} ${decoding} --side ${SIDE} --force -o - 2>/dev/null`;
    shell(`${decode} | ${FFMPEG} -i - ${coding} ${TAPE}`);
    shell(`${FFMPEG} -i ${TAPE} -vf setfield=tff -field_order tt -strict -1 ${PLAYED}`);
    const guided = second(`--side ${SIDE}`);
    const blind = second(`--bitrate ${BIT_RATE} --chroma 420`);
    const note = `${(guided.psnr - blind.psnr).toFixed(2)} dB better than without; first generation ${firstPsnr} dB`;
    yield { name: `${basename(master.path, '.y4m')} after ${name}`, ours: guided.text, peer: blind.text, note };
  }
  rmSync(PLAYED);
}

export const suite: Suite = function* () {
  yield* rows(quadMaster());
  yield* rows(standardMaster('bedroom_540p30.mp4'));
};
