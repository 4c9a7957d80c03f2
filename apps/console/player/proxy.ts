import { readSequenceHeader, VideoDecoder } from '#video';
import { assetUrl } from '../api/client.js';
import type { Asset, VideoAsset } from '../api/types.js';
import { Clock } from '../assets/clock.js';
import { displayAspect } from '../assets/describe.js';
import { fetchKernel } from '../browser/kernel.js';
import { perSecond } from '../common/format.js';
import type { Material, SoundPosition, SoundTrack } from './material.js';
import { UnitStore } from './unit-store.js';

export type PlayableAsset = VideoAsset & { proxy: NonNullable<Asset['proxy']> };

const PICTURES_IN_BLOCK = 8;
const SOUND_FRAMES_IN_BLOCK = 64;
const MOST_SD_LINES = 608;

/**
 * By raster. Each holds a kernel's memory, and proxy pictures do not depend on each other, so all proxies share them.
 */
const decoders = new Map<string, VideoDecoder>();
let kernelReady = false;

export function isPlayable(asset: Asset | undefined): asset is PlayableAsset {
  return !!asset?.video && !!asset.proxy?.frames;
}

/** An asset's browse proxy, decoded by the video kernel. */
export class ProxyMaterial implements Material {
  readonly frames: number;
  readonly framesPerSecond: number;
  readonly clock: Clock;
  readonly width: number;
  readonly height: number;
  readonly aspect: number;
  private readonly colourSpace: VideoColorSpaceInit;
  private readonly pictures: UnitStore;
  private readonly track: SoundTrack | undefined;

  constructor({ id, video, proxy }: PlayableAsset) {
    this.frames = proxy.frames;
    this.framesPerSecond = perSecond(video.frameRate);
    this.clock = Clock.of(video);
    this.width = proxy.width;
    this.height = proxy.height;
    this.aspect = displayAspect(video);
    // Only the matrix is applied, as in the service's own pictures of a frame, so that the two look alike.
    const matrix = video.height > MOST_SD_LINES ? 'bt709' : 'smpte170m';
    this.colourSpace = { matrix, primaries: 'bt709', transfer: 'iec61966-2-1', fullRange: false };
    this.pictures = new UnitStore(assetUrl(id, 'proxy'), proxy.frames, PICTURES_IN_BLOCK);
    const { sound } = proxy;
    this.track = sound
      ? { ...sound, units: new UnitStore(assetUrl(id, 'proxy/sound'), sound.frames, SOUND_FRAMES_IN_BLOCK) }
      : undefined;
  }

  has(frame: number): boolean {
    return kernelReady && !!this.pictures.peek(frame);
  }

  async load(frame: number): Promise<void> {
    await Promise.all([this.pictures.load(frame), fetchKernel('video')]);
    kernelReady = true;
  }

  paint(frame: number, context: CanvasRenderingContext2D): void {
    const data = this.pictures.peek(frame) as Uint8Array;
    const raster = `${this.width}x${this.height}`;
    const decoder = decoders.get(raster) ?? new VideoDecoder(readSequenceHeader(data));
    decoders.set(raster, decoder);
    const decoded = decoder.decode({ data });
    const layout = { codedWidth: this.width, codedHeight: this.height, colorSpace: this.colourSpace };
    const picture = new VideoFrame(decoded.samples(), { ...layout, format: 'I420', timestamp: 0 });
    decoded.release();
    context.drawImage(picture, 0, 0, context.canvas.width, context.canvas.height);
    picture.close();
  }

  soundAt(position: number): SoundPosition | undefined {
    return this.track && { track: this.track, seconds: position / this.framesPerSecond };
  }
}
