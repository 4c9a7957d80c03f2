// Whole requests, for OpenAPI. The examples of single fields stand in the schemas.
import type { JobRequest } from './jobs.schemas.js';

const assetId = '3f0c8a52-7d1e-4b6a-9c41-52e8d0a7b913';
const otherId = 'b7e41d09-52c3-4f8e-a6d1-0c9f3e27a845';

export const JOB_EXAMPLES: { [Type in JobRequest['type']]?: JobRequest & { type: Type } } = {
  transcode: { type: 'transcode', assetId, bitrate: 3_000_000 },
  logo: {
    type: 'logo',
    assetId,
    imageId: otherId,
    corner: 'top-right',
    from: '10:00:05:00',
    to: '10:00:30:00',
    fade: 12,
  },
  conform: { type: 'conform', edlId: otherId, reels: { A: assetId }, name: 'bulletin.ts', priority: 80 },
  decode: { type: 'decode', assetId },
  encode: { type: 'encode', assetId, audioId: otherId },
  repair: { type: 'repair', assetId },
  retime: { type: 'retime', assetId, rate: 50 },
  mosaic: { type: 'mosaic', assetIds: [assetId, otherId, assetId, otherId] },
  stuff: { type: 'stuff', assetId, bitrate: '128k' },
};
