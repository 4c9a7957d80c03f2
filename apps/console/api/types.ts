import type { Asset, Report } from '../../api/contract.js';

export type * from '../../api/contract.js';

export type Video = NonNullable<Asset['video']>;
export type VideoAsset = Asset & { video: Video };
export type PictureReport = NonNullable<Report['pictures']>[number];
