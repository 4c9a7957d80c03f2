import { readFile } from 'node:fs/promises';
import { Inject, Injectable } from '@nestjs/common';
import { Assets, type EdlRow, MediaStore } from '#catalog';
import type { VideoFacts } from '#jobs';
import { bindSources, type Edl, formatNotices, type Notice, readEdl, SourceFinder, sourceNames } from '#edl';
import { InputError, type Rational } from '#support';
import { parseFrameRate, standardFrameRate } from '#timecode';

const FAULTS_IN_DETAIL = 5;

/** A refusal that lists its faults by line. */
export function faultyEdl(name: string, notices: Notice[]): InputError {
  return Object.assign(new InputError(formatNotices(name, notices).slice(0, FAULTS_IN_DETAIL).join('\n')), {
    faults: notices,
  });
}

/** Reads lists against the catalogue's assets. */
@Injectable()
export class EdlReader {
  constructor(
    @Inject(Assets) private readonly assets: Assets,
    @Inject(MediaStore) private readonly media: MediaStore,
  ) {}

  /**
   * A CMX list states no rates. Its own is `rate`, or else its reels', MPEG first; each source's timecodes count at
   * that reel's.
   */
  async read(content: Uint8Array, rate?: Rational, chosen?: Record<string, string>): Promise<Edl> {
    const edl = readEdl(content, rate);
    if (edl.format !== 'cmx3600') return edl;
    const videos = new Map<string, VideoFacts>();
    for (const [reel, id] of (await this.bindReels(edl, chosen)).bound) {
      const video = (await this.assets.find(id))?.facts?.video;
      if (video) videos.set(reel, video);
    }
    const voters = [...videos.values()].filter(({ frameRate }) =>
      standardFrameRate(frameRate.numerator / frameRate.denominator),
    );
    const model = voters.find(({ codec }) => codec.startsWith('mpeg')) ?? voters.at(0);
    return readEdl(content, rate ?? model?.frameRate, (event) => videos.get(sourceNames(event)[0])?.frameRate);
  }

  async readStored(row: EdlRow, chosen?: Record<string, string>): Promise<Edl> {
    return this.read(await readFile(this.media.edl(row.id)), parseFrameRate(row.rate), chosen);
  }

  /** Finds an asset for each of a list's sources: among `chosen` first, then in the whole catalogue. */
  async bindReels(
    edl: Edl,
    chosen: Record<string, string> = {},
  ): Promise<{ bound: Map<string, string>; missing: string[] }> {
    const given = Object.entries(chosen);
    const finder = new SourceFinder(given);
    const open = edl.events.filter((event) => !finder.find(event));
    const rest = bindSources({ ...edl, events: open }, open.length ? await this.assets.sourceNames() : []);
    return { bound: new Map([...rest.bound, ...bindSources(edl, given).bound]), missing: rest.missing };
  }
}
