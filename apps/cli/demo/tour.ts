// The jobs that the demo runs, each through the HTTP API as any client would.
import { createReadStream } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { Readable } from 'node:stream';
import type {
  ConformReport,
  DecodeReport,
  EncodeReport,
  H261Report,
  LogoReport,
  RepairReport,
  Report,
  RetimeReport,
  TranscodeReport,
} from '#jobs';
import { formatBitRate, InputError } from '#support';
import type { Asset, Edl, IndexEntry, JobRequest } from '../../api/contract.js';
import { describeCorrections, describeH261, describeMacroblocks } from '../describe-reports.js';
import { LOGO } from './artwork.js';
import type { Client } from './client.js';
import { demoEdl, type Video } from './edit.js';

/** What the tour writes. */
export const FILES = {
  edl: 'edit.edl',
  conform: 'programme.ts',
  transcode: 'transcoded.ts',
  logo: 'branded.ts',
  pictures: 'baseband.y4m',
  sound: 'baseband.wav',
  encode: 'second-generation.ts',
  repair: 'repaired.ts',
  feed: 'feed.h261',
  mosaic: 'mosaic.h261',
  retime: 'retimed.ts',
};
const TRANSCODE_SHARE = 0.6;
/** The most that it asks for in SD and in HD: that share of a studio format would be more than Main Profile allows. */
const USUAL_BIT_RATES = { standard: 6e6, high: 18e6 };
const PACKET_BYTES = 188;
const LABEL_COLUMNS = 11;

type Reel = Asset & { video: Video };

/** Prints lines beside a label. */
export function say(label: string, ...lines: string[]): void {
  process.stdout.write(lines.map((line, n) => `${(n ? '' : label).padEnd(LABEL_COLUMNS)}${line}\n`).join(''));
}

export class Tour {
  private readonly warned = new Set<string>();

  constructor(
    private readonly api: Client,
    private readonly folder: string,
  ) {}

  /** Takes one clip or two. */
  async run(paths: string[]): Promise<void> {
    const [first, second = first] = await Promise.all(paths.map((path, n) => this.ingest(path, 'AB'[n])));
    const programme = await this.conform(first, second);
    await this.transcode(first.video.codec.startsWith('mpeg') ? first : programme);
    await this.brand(programme);
    await this.roundTrip(programme);
    const entry = await this.lookUp(programme);
    await this.repair(entry);
    await this.feeds(programme);
  }

  private async ingest(path: string, reel: string): Promise<Reel> {
    const { video, ...asset } = await this.api.ingest(createReadStream(path), { name: basename(path), reel });
    if (!video) throw new InputError(`${path}: has no moving pictures`);
    say(
      'ingest',
      `${path}: ${video.frames} frames of ${video.width}x${video.height} at ${formatBitRate(video.bitRate)}`,
    );
    return { ...asset, video };
  }

  /** Runs a job, saves its output, prints its report, and gives the output's id. */
  private async job<Result extends Report>(
    name: string,
    request: JobRequest,
    describe: (report: Result) => string[],
  ): Promise<string> {
    const { outputId, report } = await this.api.run<Result>({ ...request, name });
    const path = join(this.folder, name);
    await this.api.download(outputId, path);
    const notes = report.warnings.filter((warning) => !this.warned.has(warning) && this.warned.add(warning));
    say(
      request.type,
      path,
      ...describe(report),
      ...describeMacroblocks(report),
      ...notes.map((note) => `note: ${note}`),
    );
    return outputId;
  }

  private async conform(a: Reel, b: Reel): Promise<Reel> {
    const list = demoEdl({ A: a.video, B: b.video });
    await writeFile(join(this.folder, FILES.edl), list);
    const { id: edlId } = await this.api.call<Edl>(`/edls?name=${FILES.edl}`, Readable.from([list]));
    const id = await this.job<ConformReport>(
      FILES.conform,
      { type: 'conform', edlId, reels: { A: a.id, B: b.id } },
      (report) => [
        `${report.frames} frames from ${FILES.edl}: ${report.copiedFrames} copied, ${report.recodedFrames} recoded`,
      ],
    );
    return (await this.api.ingested(id)) as Reel;
  }

  private async transcode({ id: assetId, name, video }: Reel): Promise<void> {
    const usual = video.width > 720 ? USUAL_BIT_RATES.high : USUAL_BIT_RATES.standard;
    const bitrate = Math.min(usual, Number((TRANSCODE_SHARE * video.bitRate).toPrecision(2)));
    await this.job<TranscodeReport>(FILES.transcode, { type: 'transcode', assetId, bitrate }, (report) => [
      `${name}, from ${formatBitRate(report.sourceBitrate)} to ${formatBitRate(bitrate)}`,
    ]);
  }

  private async brand({ id: assetId, video }: Reel): Promise<void> {
    const { id: imageId } = await this.api.ingest(Readable.from([LOGO]), { name: 'logo.svg' });
    const request: JobRequest = {
      type: 'logo',
      assetId,
      imageId,
      corner: 'top-right',
      height: Math.ceil(video.height / 9),
    };
    await this.job<LogoReport>(FILES.logo, request, ({ area, frames }) => [
      `${area.width}x${area.height} at ${area.x},${area.y}, on ${frames} frames of ${FILES.conform}`,
    ]);
  }

  private async roundTrip({ id, tracks }: Reel): Promise<void> {
    const assetId = await this.job<DecodeReport>(FILES.pictures, { type: 'decode', assetId: id }, ({ mole }) => [
      `${FILES.conform} as 10-bit 4:2:2, with the MOLE in its low bit`,
      ...describeCorrections(mole),
    ]);
    const hasLayer2 = tracks.find(({ kind }) => kind === 'audio')?.codec === 'layer2';
    const audioId = hasLayer2
      ? await this.job(FILES.sound, { type: 'decode', assetId: id, format: 'wav' }, () => [])
      : undefined;
    const again = await this.job<EncodeReport>(FILES.encode, { type: 'encode', assetId, audioId }, ({ sound }) =>
      sound ? [`sound: ${sound.cloned} of ${sound.frames} frames cloned`] : [],
    );
    await this.api.ingested(again);
    const [before, after] = await Promise.all(
      [id, again].map((asset) => this.api.digest(`/assets/${asset}/tracks/video`)),
    );
    say('', `its video is ${before === after ? '' : 'not '}the same bytes as that of ${FILES.conform}`);
  }

  /** Looks up the middle frame by its timecode, and gives the entry of the I frame that it decodes from. */
  private async lookUp({ id, name, video }: Reel): Promise<IndexEntry> {
    const find = (query: string): Promise<IndexEntry> => this.api.call(`/assets/${id}/index?${query}`);
    const { timecode } = await find(`frame=${video.frames >> 1}`);
    const { frame, type, offset, decodeFrom } = await find(`timecode=${timecode}`);
    const place = `frame ${frame}, of type ${type}, at byte ${offset}`;
    say('look-up', `${timecode} in ${name} is ${place}; it decodes from frame ${decodeFrom}`);
    return find(`frame=${decodeFrom}`);
  }

  /** Loses a packet from the middle of a frame, as a weak signal would. */
  private async repair({ packetOffset, sizeBytes }: IndexEntry): Promise<void> {
    const whole = await readFile(join(this.folder, FILES.conform));
    const pidAt = (at: number): number => whole.readUInt16BE(at + 1) & 0x1fff;
    let lost = packetOffset;
    for (let passed = 0; passed < sizeBytes / 2 - PACKET_BYTES;) {
      lost += PACKET_BYTES;
      if (pidAt(lost) === pidAt(packetOffset)) passed += PACKET_BYTES;
    }
    const received = Readable.from([whole.subarray(0, lost), whole.subarray(lost + PACKET_BYTES)]);
    const { id: assetId } = await this.api.ingest(received, { name: 'off-air.ts' });
    await this.job<RepairReport>(FILES.repair, { type: 'repair', assetId }, ({ damage }) => [
      `${FILES.conform}, less one packet`,
      ...damage.items.map(
        ({ timecode, macroblocks, cause }) => `${timecode}: ${macroblocks} macroblocks concealed (${cause})`,
      ),
    ]);
  }

  private async feeds({ id }: Reel): Promise<void> {
    const request: JobRequest = {
      type: 'retime',
      assetId: id,
      rate: 10,
      format: 'h261',
      size: 'qcif',
      bitrate: 64_000,
    };
    const feed = await this.job<RetimeReport>(FILES.feed, request, ({ h261 }) => (h261 ? describeH261(h261) : []));
    const mosaic = await this.job<H261Report>(
      FILES.mosaic,
      { type: 'mosaic', assetIds: [feed, feed, feed, feed] },
      describeH261,
    );
    await this.job<RetimeReport>(
      FILES.retime,
      { type: 'retime', assetId: mosaic, rate: 25 },
      ({ frames, interpolated }) => [
        `${FILES.mosaic} at 25 frames a second: ${interpolated} of ${frames} frames interpolated`,
      ],
    );
  }
}
